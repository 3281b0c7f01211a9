"""Listing, comparing, repeating and deleting runs."""

import shutil

import pytest

import cohortdb
from support import fill, output, rows, value

pytestmark = pytest.mark.usefixtures("without_gx")


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory):
    db = cohortdb.open(tmp_path_factory.mktemp("runs") / "runs.duckdb")
    fill(
        db, population="geo,year,sex,age,n;A,2020,F,30,9000", mortality="rate;0.01", fertility="age,rate;30,0.1;41,0.1"
    )
    db.run("cohort", 2020, 2021, name="old")
    db.sql("update input.mortality set rate = 0.11; update input.fertility set age = '42' where age = '41'")
    db.run("cohort", 2020, 2022, name="new")
    return db.path


@pytest.fixture
def db(db, two_runs):
    shutil.copy(two_runs, db.path)
    return db


def test_runs_are_listed_and_compared(db, cli):
    failed = "select count(*) from meta.check_result where run = ? and not passed"
    listed = [[run, end, value(db, failed, run)] for run, end in (("old", 2021), ("new", 2022))]
    assert db.runs()[["run", "end_year", "warnings"]].to_numpy().tolist() == listed
    assert listed[0][2] < listed[1][2]
    assert db.diff_runs("old", "new").fillna("").to_numpy().tolist() == [
        ["settings", "changed", "end", "2021", "2022"],
        ["input.mortality", "changed", "every key left out", "rate=0.01", "rate=0.11"],
        ["input.fertility", "added", "age=42", "", "rate=0.1"],
        ["input.fertility", "removed", "age=41", "rate=0.1", ""],
    ]
    assert "input.fertility: 1 added, 1 removed" in cli("runs", db.path, "diff", "old", "new").out
    assert "same settings and inputs" in cli("runs", db.path, "diff", "old", "old").out
    db.sql("delete from meta.run_input where run = 'old' and table_name = 'fertility'")
    assert db.diff_runs("old", "new").to_numpy().tolist()[-1][1:] == ["read by one run", "all", "not read", "2 rows"]
    assert len(cli("runs", db.path).out.splitlines()) == 4


def test_a_large_revision_is_a_warning_even_when_the_earlier_run_is_gone(db):
    db.delete_runs("old")
    (revision,) = [result for result in db.check("new") if result.name == "large_revision"]
    assert (revision.passed, revision.severity) == (False, "warning")
    # Survival falls by the factor exp(-0.1); the year's children, a tenth of the total, are exposed for less of it.
    assert revision.observed == pytest.approx(-0.095, abs=0.003)


def test_a_run_is_repeated_from_its_stored_inputs(db, cli):
    db.sql("delete from input.population")
    assert cli("runs", db.path, "repeat", "old").status == 0
    assert output(db, "old_repeat") == output(db, "old")


def test_old_runs_are_deleted_with_the_inputs_that_only_they_used(db, cli):
    assert db.delete_runs(older_than=1) == []
    assert cli("runs", db.path, "delete", "--keep", 1).out == "Deleted old.\n"
    assert rows(db, "select distinct run from output.population") == [("new",)]
    assert value(db, "select rate from meta.input_mortality") == 0.11
    assert value(db, "select count(*) from meta.input_population") == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ["delete"],
        ["delete", "old", "gone"],
        ["delete", "old", "--keep", 1],
        ["diff", "old"],
        ["--keep", 0],
        ["repeat", "old", "--name", "new"],
    ],
)
def test_an_unclear_request_changes_nothing(db, cli, arguments):
    assert cli("runs", db.path, *arguments).status == 2
    assert value(db, "select count(*) from meta.run") == 2
