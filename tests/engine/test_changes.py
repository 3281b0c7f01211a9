"""Scenarios as rows: what they inherit, replace and change, and what they may not say."""

import pytest
from scipy.special import expit, logit

from cohortdb import InputError
from support import contents, fill, prepared, rows

TABLES = {
    "population": "geo,year,sex,age,n; A,2020,F,30,1000; B,2020,F,30,1000",
    "mortality": "year,rate; 2020,0.01; 2030,0.02",
    "fertility": "age,rate; 20-39,0.1",
    "immigration": """geo,year,sex,age,birthplace,education,n; A,2020,F,20,X,low,100; A,2030,F,20,X,low,200
        A,2020,F,20,Y,high,300; A,2030,F,20,Y,high,200""",
    "scenario": "scenario,parent; one,; two,one",
}


def change(db, *changes):
    for row in changes:
        db.sql("insert into input.change (scenario, table_name, condition, expression) values (?, ?, ?, ?)", row)


def by_year(db, table, where, scenario="one"):
    value = "n" if table == "immigration" else "rate"
    query = f"select sum({value}) from prepared.{table} where {where} and year < 2031 group by year order by year"
    return [found for (found,) in prepared(db, query, end=2031, scenario=scenario)]


WOMEN_IN_A = "geo = 'A' and sex = 'F' and age = 30"


def test_changes_apply_to_filled_years_and_cells_parents_first(db):
    change(
        fill(db, **TABLES),
        ("two", "mortality", "year = 2025", "rate * 10"),
        ("one", "mortality", "geo = 'A' and year >= 2025 and age >= 30", "rate + 0.1"),
        ("one", "mortality", None, "rate * 2"),
    )
    assert by_year(db, "mortality", WOMEN_IN_A, "two")[4:7] == pytest.approx([0.028, 2.3, 0.232])
    assert by_year(db, "mortality", WOMEN_IN_A, "baseline")[4:7] == pytest.approx([0.014, 0.015, 0.016])
    db.sql("update input.change set position = 1 where condition is null")
    assert by_year(db, "mortality", WOMEN_IN_A)[5] == pytest.approx(0.13)


def test_a_scenarios_rows_replace_its_parents(db):
    fill(fill(db, **TABLES), mortality="scenario,geo,year,rate; one,,2030,0.03; two,,2030,0.05; two,B,,0.5")
    assert [by_year(db, "mortality", WOMEN_IN_A, name)[5] for name in ("baseline", "one")] == pytest.approx(
        [0.015, 0.02]
    )
    db.sql("update input.mortality set year = 2020 where geo = 'B'")
    assert by_year(db, "mortality", WOMEN_IN_A, "two")[5] == pytest.approx(0.03)
    assert by_year(db, "mortality", "geo = 'B' and sex = 'F' and age = 30", "two")[5] == 0.5


def test_a_change_may_set_another_column_of_a_table_of_persons(db):
    fill(
        db, **TABLES, change="scenario,table_name,column_name,condition,expression; one,immigration,geo,year > 2024,'B'"
    )
    assert by_year(db, "immigration", "geo = 'B'") == pytest.approx([400] * 6)


@pytest.mark.parametrize(
    ("table", "condition", "expression", "words"),
    [
        ("fertility", None, "(select max(rate) from input.mortality)", "not allowed"),
        ("fertility", "geo in (select geo from input.population)", "0", "not allowed"),
        ("fertility", None, "0; drop table input.population", "exactly one expression"),
        ("fertility", "true) or (true", "0", "cannot read"),
        ("fertility", None, "len(read_text('notes.txt'))", "not allowed"),
        ("fertility", None, "random()", "not allowed"),
        ("fertility", None, "avg(rate) over ()", "not allowed"),
        ("fertility", None, "$1", "not allowed"),
        ("fertility", "country = 'A'", "0", "no column country"),
        ("fertility", None, "fertility.rate", "no column fertility.rate"),
        ("fertilty", None, "0", "no such table"),
        ("fertility", "age = 25", "rate - 1", r"age=25\): rate is -0.9"),
        ("fertility", "age = 25", "rate / 0", "rate is inf"),
        ("fertility", None, "null", "gives NULL"),
        ("fertility", None, "'high'", "Could not convert"),
    ],
)
def test_a_bad_change_is_refused(db, table, condition, expression, words):
    change(fill(db, **TABLES), ("one", table, condition, expression))
    with pytest.raises(InputError, match=words):
        prepared(db, "select 1", scenario="two")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"scenario": "scenario,parent; one,two; two,one"}, "cycle: two -> one -> two"),
        ({"scenario": "scenario,parent; two,three"}, "no scenario three, the parent of two"),
        ({"change": "scenario,table_name,expression; tow,fertility,0"}, "unknown scenario, tow"),
        ({"change": "scenario,table_name,column_name,expression; two,mortality,geo,'B'"}, "geo is a key"),
    ],
)
def test_a_bad_scenario_is_refused_and_changes_nothing(db, cli, tables, words):
    before = contents(fill(db, **TABLES | tables))
    status, _, message = cli("run", db.path, "--model", "cohort", "--start", 2020, "--end", 2021, "--scenario", "two")
    assert (status, words in message) == (2, True)
    assert contents(db) == before


def test_scenarios_are_listed_and_run_by_pattern(db, cli):
    change(fill(db, **TABLES), ("two", "fertility", "geo = 'Atlantis'", "rate * 2"))
    assert cli("scenarios", db.path).out.splitlines() == [
        "baseline", "one (from baseline)", "two (from one)", "    fertility: rate * 2 where geo = 'Atlantis'",
    ]  # fmt: skip
    status, _, printed = cli(
        "run", db.path, "--model", "cohort", "--start", 2020, "--end", 2021, "--scenario", "t*,baseline"
    )
    assert (status, "changed no row" in printed) == (0, True)
    assert rows(db, "select run, scenario from meta.run order by 1") == [("cohort", "baseline"), ("cohort_two", "two")]


def helper(db, call):
    fill(db, **TABLES).sql(f"insert into input.change by name from {call}")


def test_linear_convergence(db):
    helper(db, "converge('one', 'fertility', 0.2, 2024, 2028, condition := 'age = 30')")
    assert by_year(db, "fertility", "geo = 'A' and age = 30") == pytest.approx(
        [0.1] * 5 + [0.125, 0.15, 0.175] + [0.2] * 3
    )


def test_logit_convergence(db):
    helper(db, "converge('one', 'fertility', 'age / 60', 2020, 2030, condition := 'age = 30', curve := 'logit')")
    assert by_year(db, "fertility", "geo = 'A' and age = 30")[5] == pytest.approx(expit(logit(0.1) / 2))


@pytest.mark.parametrize(("persistence", "factors"), [(0, [3, 1, 1, 1, 1]), (4, [3, 2.5, 2, 1.5, 1])])
def test_a_shock(db, persistence, factors):
    helper(db, f"shock('one', 'fertility', 2021, 3, persistence := {persistence})")
    assert by_year(db, "fertility", "geo = 'A' and age = 30")[:6] == pytest.approx(
        [0.1 * factor for factor in (1, *factors)]
    )


@pytest.mark.parametrize(("persistence", "arrivals"), [(0, [140, 1000, 160, 170]), (2, [140, 1150, 660, 170])])
def test_a_migration_event(db, persistence, arrivals):
    helper(db, f"migration_event('one', 'X', 2025, 1000, persistence := {persistence})")
    assert by_year(db, "immigration", "birthplace = 'X'")[4:8] == pytest.approx(arrivals)


def test_a_new_composition_keeps_the_volume(db):
    helper(db, "recompose('one', 'education', map {'low': 0.1, 'high': 0.9}, 2025)")
    assert by_year(db, "immigration", "education = 'low'")[4:] == pytest.approx([140] + [40] * 6)
    assert by_year(db, "immigration", "true") == pytest.approx([400] * 11)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("converge('one', 'fertility', 0, 2030, 2020)", "must come after"),
        ("converge('one', 'fertility', 0, 2020, 2030, curve := 'cubic')", "linear or logit"),
        ("migration_event('one', 'Z', 2025, 10)", "nobody arrives from Z"),
        ("recompose('one', 'education', map {'medium': 1}, 2025)", "has education medium"),
    ],
)
def test_a_helper_names_a_bad_argument(db, call, words):
    with pytest.raises(InputError, match=words):
        helper(db, call)


def test_zero_migration_splits_direct_from_indirect_effects(db):
    fill(
        db,
        population=TABLES["population"],
        mortality="rate; 0",
        fertility="age,rate; 20-39,0.1",
        scenario="scenario; closed",
    )
    fill(db, immigration="geo,sex,age,n; A,F,25,100").sql(
        "insert into input.change by name from zero_migration('closed', 2020)"
    )
    db.run("cohort", 2020, 2024, scenario="*")
    # 100 women a year live 800 years in four, and bear 80 children.
    effects = (
        "select total, direct, indirect from migration_effects('cohort', 'cohort_closed')"
        " where geo = 'A' and year = 2024"
    )
    assert rows(db, effects) == [pytest.approx((480, 400, 80))]
