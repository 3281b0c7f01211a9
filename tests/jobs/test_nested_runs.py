"""A run is computed again when its parent has changed, however it found that parent, and only then."""

import pytest

from cohortdb import InputError
from support import fill, rows, total

pytestmark = pytest.mark.usefixtures("without_gx")
NATION = {"do": "run", "model": "cohort", "start": 2020, "end": 2021}
GROUPS = NATION | {"model": "background", "name": "groups"}


@pytest.fixture
def db(project):
    return fill(
        project.db,
        population="geo,year,sex,age,birthplace,n;A,2020,F,30,A,900;A,2020,F,30,B,100;A,2020,M,30,A,1000",
        mortality="rate;0.01",
        fertility="age,rate;30-39,0.1",
    )


def test_a_nested_run_follows_the_latest_of_the_jobs_unnamed_runs(project, db):
    project.steps(NATION, GROUPS).call()
    db.sql("update input.mortality set rate = 0.2")
    assert project.call(dry_run=True) == project.call() == [1, 2]
    assert total(db, run="groups", year=2021) == pytest.approx(total(db, run="cohort_2", year=2021))
    db.delete_runs("cohort")
    assert project.call() == []
    db.delete_runs("groups")
    assert project.call(dry_run=True) == [2]


def test_a_parent_outside_the_job_counts_when_it_differs_or_is_gone(project, db):
    db.run("cohort", 2020, 2021, name="nation")
    project.steps(GROUPS).call()
    db.run("cohort", 2020, 2021, name="nation", replace=True)
    db.sql("update input.mortality set rate = 0.2")
    assert project.call() == []
    db.run("cohort", 2020, 2021, name="nation", replace=True)
    assert project.call(dry_run=True) == project.call() == [1]
    assert total(db, run="groups", year=2021) == pytest.approx(total(db, run="nation", year=2021))
    db.delete_runs("nation")
    with pytest.raises(InputError, match="Name a run with --within"):
        project.call()


def test_a_run_that_the_job_deletes_itself_is_not_made_again(project, db):
    project.steps(project.RUN | {"keep_work": "kept/work.duckdb"}, {"do": "delete_runs", "runs": "main"}).call()
    assert (project.folder / "kept/work.duckdb").is_file()
    assert project.steps(project.RUN, {"do": "delete_runs", "runs": "main"}).call() == []
    assert rows(db, "from meta.run") == []


def test_a_run_follows_the_one_whose_calibration_it_takes(project, db):
    micro = {"model": "micro", "start": 2020, "end": 2021, "step": 1, "actors": 100}
    fill(db, calibration="component,factor;deaths,2").run(**micro, name="fitted")
    project.steps({"do": "run", "name": "main", "calibration": "fitted", **micro}).call()
    db.sql("update input.calibration set factor = 3")
    db.run(**micro, name="fitted", replace=True)
    assert project.call() == [1]
    factors = "select distinct factor from output.calibration where run = 'main' and component = 'deaths'"
    assert rows(db, factors) == [(3,)]
    assert project.call() == []
