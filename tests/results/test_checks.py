"""Every check can fail: on a changed row, on NaN and on an empty table."""

import shutil

import pytest

import cohortdb
from cohortdb import CheckError, checks, sql
from cohortdb.checks import projection
from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.methods import cohort
from cohortdb.methods.models import model
from cohortdb.sql import connections, tables
from support import fill, rows, total, value

TABLES = {
    "population": "geo,year,sex,age,education,n; A,2020,F,20-39,low,2000; A,2020,M,10,low,900; B,2020,F,30,high,1000",
    "mortality": "rate; 0.02",
    "fertility": "age,rate; 20-39,0.1",
    "immigration": "geo,sex,age,n; A,F,25,50",
    "emigration": "rate; 0.05",
    "destination": "geo,destination,share; A,B,0.5; A,world,0.5; B,A,1",
    "participation": "age,rate; 20-64,0.8",
    "observed": "geo,year,component,n; A,2020,births,300",
}
# For each check: the table that it reads, a column of figures, and a change that it must notice.
FAULTS = {
    "input_keys_unique": ("input.mortality", None, "insert into input.mortality from input.mortality"),
    "input_keys_complete": ("input.population", None, "update input.population set sex = null where geo = 'B'"),
    "input_values_in_range": ("input.fertility", "rate", "update input.fertility set rate = 1.5"),
    "destination_shares_sum_to_one": (
        "input.destination",
        "share",
        "update input.destination set share = 0.999 where geo = 'B'",
    ),
    "population_complete": ("output.population", None, "delete from output.population where age = 99 and year = 2021"),
    "counts_not_negative": (
        "output.population, output.component",
        "n",
        "update output.population set n = -1 where age = 99",
    ),
    "balance_closes": ("output.balance", "deaths", "update output.balance set deaths = deaths + 0.01"),
    "indicators_match_tables": (
        "output.indicator",
        "value",
        "update output.indicator set value = value * 1.001 where indicator = 'lfdr'",
    ),
    "cohorts_close": (
        "output.population, output.component",
        "n",
        "update output.population set age = 51 - age where year = 2022 and age in (25, 26)",
    ),
    "moves_out_equal_moves_in": (
        "output.move",
        "moves_in",
        "update output.move set moves_in = moves_in + 1 where geo = 'A'",
    ),
    "control_totals_met": (
        "output.control_total",
        "n",
        "update output.component set n = n + 1 where component = 'immigrants'",
    ),
    "base_population_matches_input": (
        "output.population",
        "n",
        "update output.population set n = n + 0.01 where year = 2020 and age = 10",
    ),
    "events_follow_rates": ("output.component", "n", "update output.event set kind = 'death' where kind = 'birth'"),
    "breakdowns_add_up": (
        "output.breakdown",
        "n",
        "delete from output.breakdown where dimension = 'education'",
    ),
    "only_working_ages_active": (
        "output.breakdown",
        "n",
        "update output.breakdown set category = 'active' where age = 10",
    ),
    "calibrated_totals_met": (
        "output.calibration_target",
        "n",
        "update output.event set n = n * 1.2 where kind = 'birth'",
    ),
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    db = fill(cohortdb.open(tmp_path_factory.mktemp("checks") / "original.duckdb"), **TABLES)
    db.run("micro", 2020, 2023, actors=4000)
    return db


@pytest.fixture
def copy(original, db):
    shutil.copy(original.path, db.path)
    return db


@pytest.fixture(scope="module")
def sound(original):
    """A working database with the run's inputs and output, and its checks by name."""
    with connections.reading(original.path) as con, connections.workspace() as work:
        given = inputs.stored(con, "micro")
        given.install(work)
        for table in tables.results():
            sql.insert(work, table.name, compute.output_of(con, table, "micro"))
        listed = [
            *projection.input_checks(work, given.rows),
            *model("micro").checks(work, Settings("micro", 2020, 2023)),
        ]
        yield work, {check.name: check for check in listed}


def passes(work, check, *statements):
    work.begin()
    try:
        for statement in statements:
            work.execute(statement)
        return checks.judge(checks.measured(work, [check]), "test")[0].passed
    finally:
        work.rollback()


def test_every_check_is_tried_here(sound):
    assert sound[1].keys() == FAULTS.keys()


@pytest.mark.parametrize("name", FAULTS)
def test_a_check_fails_on_a_fault_on_nan_and_on_nothing(sound, name):
    work, check = sound[0], sound[1][name]
    read, column, fault = FAULTS[name]
    assert passes(work, check)
    assert not passes(work, check, fault)
    if column:
        assert not passes(work, check, f"update {read.split(',')[0]} set {column} = 'nan'")
    if not name.startswith("input_"):
        assert not passes(work, check, *(f"delete from {table}" for table in read.split(",")))


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("events_follow_rates", "update output.component set age = age + 30 where component = 'births'"),
        ("events_follow_rates", "update output.balance set births = 3 * births, deaths = deaths + 2 * births"),
        ("events_follow_rates", "delete from output.heaviest_actor"),
        ("indicators_match_tables", "delete from output.indicator where indicator = 'e0_m'"),
        ("indicators_match_tables", "update output.indicator set value = 99 where indicator = 'e0_f'"),
        ("indicators_match_tables", "update output.indicator set value = 99 where indicator = 'tfr'"),
        ("indicators_match_tables", "update output.breakdown set category = 'active' where category = 'inactive'"),
        ("breakdowns_add_up", "delete from output.breakdown where category = 'high' and year = 2023"),
    ],
)
def test_an_edit_that_keeps_the_books_balanced_fails(sound, name, edit):
    assert not passes(sound[0], sound[1][name], edit)


def test_check_sees_a_row_that_was_changed_afterwards(copy, cli):
    assert cli("check", copy.path).status == 0
    copy.sql("update output.population set n = n + 5 where geo = 'B' and year = 2021 and sex = 'F' and age = 31")
    status, _, message = cli("check", copy.path, "--run", "micro")
    assert status == 1
    assert "cohorts_close failed in 2 of 12 cells" in message
    assert "geo=B, year=2020, sex=F, age=31 (5)" in message
    failed = dict(rows(copy, "select name, round(observed, 6) from meta.check_result where not passed"))
    assert failed.keys() == {"cohorts_close", "indicators_match_tables", "results_unchanged"}
    assert failed["cohorts_close"] == 5
    assert "age=31" in (copy.report_folder / "checks/micro/index.html").read_text()


def test_check_sees_a_changed_input_and_judges_a_run_by_its_own(copy):
    copy.sql("update input.mortality set rate = -1")
    with pytest.raises(CheckError, match=r"input: input_values_in_range .*input.mortality"):
        copy.check()
    assert [result.name for result in copy.check("micro") if not result.passed] == ["up_to_date"]


def test_check_sees_an_emptied_population(copy):
    copy.sql("delete from input.population")
    with pytest.raises(CheckError, match="no population"):
        copy.check()


def test_a_run_that_fails_its_checks_is_recorded_but_not_published(copy, cli, monkeypatch):
    finish = cohort.results.finish

    def lose_people(run, **options):
        finish(run, **options)
        run.con.execute("update output.population set n = n / 2 where year = 2021")

    monkeypatch.setattr(cohort.results, "finish", lose_people)
    before = total(copy)
    assert (
        cli(
            "run", copy.path, "--model", "cohort", "--start", 2020, "--end", 2022, "--name", "micro", "--replace"
        ).status
        == 1
    )
    assert total(copy) == before
    assert rows(copy, "select model, status from meta.run order by 1") == [("cohort", "failed"), ("micro", "done")]
    assert value(copy, "select count(*) from meta.check_result where not passed") > 0


def test_names_are_not_overwritten_and_inputs_are_kept_once(copy, cli):
    arguments = ("run", copy.path, "--model", "cohort", "--start", 2020, "--end", 2021)
    assert cli(*arguments, "--name", "micro").status == 2
    copy.sql("update input.mortality set rate = 0.03")
    assert [cli(*arguments).status, cli(*arguments).status] == [0, 0]
    assert rows(copy, "select run from meta.run order by 1") == [("cohort",), ("cohort_2",), ("micro",)]
    assert rows(copy, "select rate from meta.input_mortality order by 1") == [(0.02,), (0.03,)]
    assert value(copy, "select count(*) from meta.input_population") == 3


def test_names_stay_text_in_sql_and_in_the_data_docs(db):
    hostile = "<script>alert('x')</script>\"; drop table x; --"
    fill(db, mortality="rate; 0.1").sql(
        "insert into input.population (geo, year, sex, age, n) values (?, 2020, 'F', '30', 10)", [hostile]
    )
    (run,) = db.run("micro", 2020, 2021, actors=10, name=f"../{hostile}")
    assert total(db, geo=hostile, year=2020) == 10
    db.sql("update output.balance set deaths = -1")
    with pytest.raises(CheckError):
        db.check(run.name)
    pages = "".join(page.read_text() for page in run.data_docs.parent.rglob("*.html"))
    assert "alert(" in pages
    assert "<script>alert" not in pages
    assert run.data_docs.is_relative_to(db.report_folder / "checks")
