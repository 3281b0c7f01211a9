"""Every input row is counted once in meta.input_use, and one that is not used gives a warning."""

import math

import pytest

import cohortdb
from cohortdb import sql
from cohortdb.engine import compute, input_use, inputs
from cohortdb.engine.checkpoints import Checkpoints
from cohortdb.engine.settings import Settings
from cohortdb.methods.models import model
from cohortdb.sql import connections, tables
from support import fill, rows, total

PEOPLE = "geo,year,sex,age,n; A,2020,F,30,1000; B,2020,F,30,1000; A,2010,F,30,900"
MORTALITY = """
    geo, year, sex, education, rate, scenario
    A,   2000,    ,     , 0.01,
    A,   2010,    ,     , 0.02,
    A,   2030,    ,     , 0.03,
    A,   2040,    ,     , 0.04,
    B,       ,    ,     , 0.05,
    B,       ,   F,     , 0.06,
    B,       ,   M,     , 0.07,
    b,       ,    ,     , 0.08,
    B,       ,   F,     , 0.09, other
"""
ACCOUNT = "select status, row_count, examples from meta.input_use where run = ? and table_name = ? order by all"


def counts(entries, table):
    found = {}
    for each in (each for each in entries if each.table_name == f"input.{table}"):
        found[each.status] = found.get(each.status, 0) + each.row_count
    return found


def given_in(db, name="cohort"):
    with connections.reading(db.path) as con:
        return inputs.current(con, model(name).tables)


def account(db, name="cohort", **settings):
    """Of a run that is prepared and not carried out."""
    with compute.context(given_in(db, name), Settings(name, 2020, 2022, **settings), 1) as run:
        model(name).prepare(run)
        return run.use.account()


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    db = cohortdb.open(tmp_path_factory.mktemp("use") / "use.duckdb")
    fill(db, population=PEOPLE, mortality=MORTALITY, scenario="scenario; other")
    fill(db, employment="rate,scenario; 0.9,; 0.5,other")
    return db, {run.scenario: run for run in db.run("cohort", 2020, 2022, scenario="baseline,other", threads=1)}


def test_each_row_has_one_status(ran):
    assert rows(ran[0], ACCOUNT, "cohort", "input.mortality") == [
        ("outside", 1, ["geo=B, sex=F, rate=0.09, scenario=other"]),
        ("outside", 2, ["geo=A, year=2000, rate=0.01", "geo=A, year=2040, rate=0.04"]),
        ("overridden", 1, ["geo=B, rate=0.05"]),
        ("unused", 1, ["geo=b, rate=0.08"]),
        ("used", 4, ["geo=A, year=2010, rate=0.02", "geo=A, year=2030, rate=0.03", "geo=B, sex=F, rate=0.06"]),
    ]
    assert [row[:2] for row in rows(ran[0], ACCOUNT, "cohort", "input.population")] == [("outside", 1), ("used", 2)]


def test_a_row_that_a_scenario_gives_again_is_overridden(ran):
    assert ("overridden", 1, ["geo=B, sex=F, rate=0.06"]) in rows(ran[0], ACCOUNT, "cohort_other", "input.mortality")


def test_an_unused_row_gives_a_warning_that_names_it(ran):
    (warning,) = (each for each in ran[1]["baseline"].warnings if "not used" in each)
    assert warning.startswith("input.mortality: 1 row is not used (geo=b, rate=0.08). No population has their area.")


def test_a_table_that_is_not_read_is_named_only_for_the_scenario_with_rows_in_it(ran):
    db, runs = ran
    assert not any("employment" in each for each in runs["baseline"].warnings)
    assert any("input.employment" in each and "cohort model does not read" in each for each in runs["other"].warnings)
    assert [row[:2] for row in rows(db, ACCOUNT, "cohort_other", "input.employment")] == [("outside", 1), ("unused", 1)]


def test_a_row_that_nobody_claims_is_unused(ran):
    with compute.context(given_in(ran[0]), Settings("cohort", 2020, 2022), 1) as run:
        assert counts(run.use.account(), "mortality") == {"unused": 8, "outside": 1}
        assert counts(run.use.account(), "population") == {"unused": 3}


def test_the_account_survives_a_checkpoint_and_a_table_prepared_for_another_scenario(ran):
    given, shared, found = given_in(ran[0]), {"scenarios": 2}, []
    settings = Settings("cohort", 2020, 2021)
    for _ in range(2):
        with (
            compute.prepared(model("cohort"), given, settings, 1, lambda *_: None, shared) as replicate,
            Checkpoints(ran[0].path, given, settings) as kept,
        ):
            kept.put(1, replicate(1))
            found.append(input_use.from_rows(kept.all()[0].rows[input_use.TABLE]))
            kept.clear()
    assert found[0] == found[1]
    assert counts(found[1], "mortality") == {"used": 4, "overridden": 1, "outside": 3, "unused": 1}


def test_rows_for_a_trait_or_a_table_that_the_run_lacks_are_unused(db):
    fill(
        db,
        population=PEOPLE,
        mortality="education,rate; ,0.01; low,0.02",
        emigration="geo,birth_group,rate; A,,0.01; A,foreign,0.2",
        destination="geo,destination,share; A,world,1; B,world,1",
        mobility_convergence="birth_group,target,start_year,years; native,0.1,2020,10",
        migration_schedule="sex,age,share; F,30,1",
        productivity="education,weight; low,1",
    )
    found = {each.table_name.removeprefix("input."): each for each in account(db) if each.status == "unused"}
    assert {name: each.row_count for name, each in found.items()} == dict.fromkeys(
        ["mortality", "emigration", "destination", "mobility_convergence", "migration_schedule", "productivity"], 1
    )
    assert found["destination"].examples == ["geo=B, destination=world, share=1.0"]
    assert "Nobody's education is given" in found["mortality"].reason


def unused_in(entries):
    return {each.table_name: each.examples for each in entries if each.status == "unused"}


def test_an_area_without_a_population_at_the_start_is_unused_unless_another_stands_for_it(db):
    others = "; late,2021,F,30,5; part,2019,F,30,5; whole,2019,F,30,5"
    fill(db, population=PEOPLE + others, mortality="rate; 0.01", region="geo,parent; part,A; B,whole")
    assert unused_in(account(db)) == {"input.population": ["geo=late, year=2021, sex=F, age=30, n=5.0"]}
    assert unused_in(account(db, areas=("A", "B"))) == {}


def test_rates_of_a_country_or_its_region_are_unused_if_the_other_is_projected_without_any(db):
    fill(db, population=PEOPLE, region="geo,parent; part,A; B,whole; whole,", mortality="geo,rate; ,0.01; whole,0.02")
    fill(db, fertility="geo,age,rate; ,30,0.1; part,30,0.2", sex_ratio="geo,ratio; A,1; part,1.1")
    assert unused_in(account(db)) == {
        "input.mortality": ["geo=whole, rate=0.02"],
        "input.fertility": ["geo=part, age=30, rate=0.2"],
    }


@pytest.mark.slow
def test_the_regional_model_names_what_it_passes_over(db):
    sizes = [("N", 2020, 9000), ("A", 2020, 3000), ("B", 2020, 6000), ("M", 2020, 9000), ("C", 2019, 9000)]
    people = "".join(f"; {geo},{year},{sex},0-89,,{n}" for geo, year, n in sizes for sex in "FM")
    fill(db, population="geo,year,sex,age,religion,n" + people, region="geo,parent; A,N; B,N; C,M")
    fill(db, mortality="rate; 0.0125", fertility="geo,age,rate; N,20-39,0.08; M,20-39,0.08; A,20-39,0.1")
    assert not db.run("cohort", 2020, 2021, threads=1)[0].warnings
    db.sql("update input.population set n = n / 2 where geo = 'B'")
    db.sql("insert into input.population select * replace ('r' as religion) from input.population where geo = 'B'")
    (run,) = db.run("regional", 2020, 2021, threads=1)
    found = "select table_name, status, row_count from meta.input_use where run = 'regional' and table_name = ?"
    assert sorted(rows(db, found, "input.fertility")) == [
        ("input.fertility", "outside", 2),
        ("input.fertility", "unused", 1),
    ]
    assert ("input.population", "unused", 2) in rows(db, found, "input.population")
    for words in ("geo=A, age=20-39", "it is not broken down", "(geo=B): the rows without religion"):
        assert sum(words in warning for warning in run.warnings) == 1


def test_a_row_for_a_subgroup_in_an_added_column_does_not_hold_for_everyone(db):
    fill(db, population="geo,year,sex,age,religion,n; A,2020,F,30,good,1000; A,2020,F,30,poor,1000")
    fill(db, mortality="rate; 0.01")
    db.sql("alter table input.mortality add column religion varchar")
    db.sql("insert into input.mortality (geo, religion, rate) values ('A', 'poor', 0.1)")
    (run,) = db.run("cohort", 2020, 2022, threads=1)
    assert total(db, year=2022) == pytest.approx(2000 * math.exp(-0.02))
    assert any("religion=poor" in each and "no such key" in each for each in run.warnings)
    assert [row[:2] for row in rows(db, ACCOUNT, run.name, "input.mortality")] == [("unused", 1), ("used", 1)]
    db.delete_runs(run.name)
    assert rows(db, "from meta.input_use") == []


@pytest.mark.parametrize("name", tables.inputs())
def test_an_unknown_column_of_any_table_gives_a_warning_once_it_is_filled(work, name):
    con = work()
    for remark, warnings in ((None, 0), ("checked", 1)):
        given = sql.arrow(con, f"from input.{name} where false union all by name select ?::varchar as remark", remark)
        read = inputs.current(con, [name], {name: given})
        assert read.rows[name].num_rows == 1
        assert sum("column remark" in note for note in read.account([])[1]) == warnings


def test_a_fit_accounts_for_its_tables(given):
    db = given(people="sex,n; F,10; M,10", survey="sex,smokes; F,yes; F,no; M,no; M,")
    db.impute("people", donors="survey", variable="smokes", order=["sex"], minimum=1, into="imputed")
    assert rows(db, "select run, table_name, status, row_count from meta.input_use order by all") == [
        ("fit:main.imputed", "main.people", "used", 2),
        ("fit:main.imputed", "main.survey", "outside", 1),
        ("fit:main.imputed", "main.survey", "used", 3),
    ]


def test_a_step_of_flows_accounts_for_its_tables(db):
    flows = "A,B,2020,10; B,A,2020,10; A,unknown,2020,10"
    fill(db, known_flow=f"origin,destination,year,n; {flows}", flow_covariate="geo,covariate,value; A,size,1")
    fill(
        db,
        flow_profile="direction,geo,year,sex,n; immigration,A,2020,F,5; immigration,A,2020,M,5; immigration,b,2020,F,5",
    )
    made = db.flows("disaggregate")
    assert rows(db, "select run, table_name, status, row_count from meta.input_use order by all") == [
        ("flows-complete", "input.flow_covariate", "overridden", 1),
        ("flows-complete", "input.known_flow", "outside", 1),
        ("flows-complete", "input.known_flow", "used", 2),
        ("flows-disaggregate", "input.flow_profile", "unused", 1),
        ("flows-disaggregate", "input.flow_profile", "used", 2),
    ]
    assert any("geo=b" in each for each in made.warnings)
