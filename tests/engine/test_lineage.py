"""A result is out of date when what it was made from has changed, and only then."""

import lzma
import shutil
from pathlib import Path

import pytest

import cohortdb
from support import fill, rows, total

JOB = """
database = "test.duckdb"
step = [
    { do = "run", name = "nation", model = "cohort", start = 2020, end = 2022 },
    { do = "run", name = "groups", model = "background", start = 2020, end = 2022 },
]
"""


@pytest.fixture(scope="module")
def nested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nested")
    fill(
        cohortdb.open(folder / "test.duckdb"),
        population="geo,year,sex,age,birthplace,n;A,2020,F,30,A,900;A,2020,F,30,B,100;A,2020,M,30,A,1000",
        mortality="rate;0.01",
        fertility="age,rate;30-39,0.1",
    )
    (folder / "job.toml").write_text(JOB)
    cohortdb.job(folder / "job.toml")
    return folder


@pytest.fixture
def db(db, nested):
    shutil.copytree(nested, db.path.parent, dirs_exist_ok=True)
    return db


def stale(db):
    return dict(db.runs()[["run", "stale"]].to_numpy().tolist())


def test_a_job_computes_a_nested_run_again_when_its_unnamed_parent_has_changed(db):
    db.sql("update input.mortality set rate = 0.2")
    assert [step.status for step in cohortdb.job(db.path.with_name("job.toml"))] == ["done", "done"]
    assert total(db, run="groups", year=2022) == pytest.approx(total(db, run="nation", year=2022))
    assert stale(db) == {"nation": "", "groups": ""}


def test_runs_check_and_the_report_agree_on_what_is_out_of_date(db, cli):
    assert stale(db) == {"nation": "", "groups": ""}
    assert "changed since" not in db.report().read_text()
    db.sql("update input.mortality set rate = 0.2")
    assert stale(db) == {"nation": "input.mortality", "groups": "the run nation"}
    db.run("cohort", 2020, 2022, name="nation", replace=True)
    assert stale(db) == {"nation": "", "groups": "the run nation"}
    assert "changed since: the run nation" in db.report().read_text()
    status, _, out = cli("check", db.path)
    assert (status, out.count("up_to_date")) == (0, 1)
    assert "the run groups, because of the run nation" in out


def test_a_parent_made_again_alike_or_a_table_that_is_not_read_changes_nothing(db):
    db.run("cohort", 2020, 2022, name="nation", replace=True)
    fill(db, flow_area="geo;A")
    assert stale(db) == {"nation": "", "groups": ""}


def test_only_the_rows_of_its_own_line_of_scenarios_mark_a_run(db):
    fill(db, scenario="scenario,parent;a,;b,a;c,", mortality="scenario,rate;a,0.02")
    db.run("cohort", 2020, 2021, name="b", scenario="b")
    fill(db, change="scenario,table_name,expression;c,fertility,rate * 2")
    assert set(stale(db).values()) == {""}
    db.sql("update input.mortality set rate = 0.03 where scenario = 'a'")
    assert stale(db) == {"nation": "", "groups": "", "b": "input.mortality"}


def test_a_run_is_out_of_date_with_the_fit_that_made_its_input(db):
    db.sql("create table seed as from input.population; create table margin as select 'A' as geo, 3000 as n")
    db.fit("seed", "margin", "input.population", replace=True)
    db.run("cohort", 2020, 2021, name="fitted")
    assert stale(db)["fitted"] == ""
    db.sql("update margin set n = 4000")
    assert stale(db)["fitted"] == "input.population"


def test_a_fit_whose_table_has_been_written_anew_or_dropped_marks_nothing(db):
    db.sql("create table seed as from input.population; create table margin as select 'A' as geo, 3000 as n")
    db.fit("seed", "margin", "input.population", replace=True)
    db.fit("seed", "margin", "gone")
    db.sql("update margin set n = 4000; drop table gone; update input.population set n = 5")
    db.run("cohort", 2020, 2021, name="later")
    assert stale(db)["later"] == ""
    assert [result.passed for result in db.check() if (result.run, result.name) == ("input", "up_to_date")] == [True]


@pytest.mark.parametrize(
    ("make", "mine", "table"),
    [
        (lambda db: db.load("table:mine", "fertility", replace=True), "'30-39' as age, 0.2 as rate", "fertility"),
        (lambda db: db.base(margins="mine", governing="mine", actors=10), "'A' as geo, 3000 as n", "population"),
    ],
    ids=["load", "base"],
)
def test_a_run_is_out_of_date_with_the_load_or_the_base_that_made_its_input(db, make, mine, table):
    db.sql(f"create table mine as select {mine}")
    make(db)
    db.run("cohort", 2020, 2021, name="later")
    assert stale(db)["later"] == ""
    db.sql("delete from mine")
    assert stale(db)["later"] == f"input.{table}"


@pytest.mark.parametrize("is_remade", [False, True])
def test_a_deleted_parent_still_tells_whether_its_child_is_out_of_date(db, is_remade):
    db.sql("update input.mortality set rate = 0.2")
    if is_remade:
        db.run("cohort", 2020, 2022, name="nation", replace=True)
    db.delete_runs("nation")
    assert stale(db) == {"groups": "the run nation"}
    db.sql("update input.mortality set rate = 0.01")
    assert stale(db) == {"groups": "the run nation" * is_remade}


def test_a_users_check_sees_the_records_in_meta(db):
    for table in ("run_input", "check_result", "run"):
        db.add_check(table, f"from meta.{table}", severity="warning")
    assert [result.passed for result in db.check("nation") if result.name.startswith("user:")] == [False] * 3


def test_runs_of_format_1_get_their_record(tmp_path):
    path = tmp_path / "old.duckdb"
    path.write_bytes(lzma.decompress((Path(__file__).parents[1] / "formats" / "1.duckdb.xz").read_bytes()))
    db = cohortdb.open(path)
    assert set(stale(db).values()) == {""}
    db.sql("update input.fertility set rate = 0.2")
    assert set(stale(db).values()) == {"input.fertility"}
    assert rows(db, "from meta.format") == [(2,)]
