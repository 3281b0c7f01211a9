"""Loads and fits are computed once, while others can read the database."""

import processes
import pytest

from cohortdb import InputError
from cohortdb.engine import routine
from support import rows

pytestmark = pytest.mark.usefixtures("without_gx")
MARGIN = {"do": "sql", "query": "create table margin as select geo, 2 * sum(n) as n from input.population group by geo"}
SEED = {"do": "sql", "query": "create table seed as select geo, sex, n from input.population"}
FIT = {"do": "fit", "seed": "seed", "margins": "margin", "into": "fitted"}
LOAD = {"do": "load", "path": "data/population.csv"}
FITTED = "select sex, round(n, 6) from fitted order by sex"


@pytest.fixture
def computing(monkeypatch):
    """Takes a function to call whenever a task computes, and returns the list of its answers."""

    def watch(look):
        answers, judged = [], routine.Computation._judged
        monkeypatch.setattr(routine.Computation, "_judged", lambda *given: (answers.append(look()), judged(*given))[1])
        return answers

    return watch


def test_another_process_reads_the_old_tables_during_a_first_call_and_a_rebuild(project, forks, computing):
    with forks.Pool(1) as analyst:
        persons = computing(lambda: analyst.apply(processes.persons, [project.db.path]))
        project.steps(LOAD, SEED, MARGIN, FIT).call()
        project.data("population.csv", "geo,year,sex,age,n\nA,2020,F,30,10\nA,2020,M,30,30\n")
        assert project.call() == [1, 2, 3, 4]
    assert persons == [None, None, 2000, 2000]
    assert rows(project.db, FITTED) == [("F", 20), ("M", 60)]
    assert not list(project.folder.glob(".cohortdb-*"))


def test_a_table_that_changes_meanwhile_is_fitted_afresh_and_files_are_written_once(project, computing):
    project.db.sql("create table margin as select 'A' as geo, 8 as n")
    seed = "create table seed as select 'A' as geo, unnest(['F', 'M']) as sex, 1 as n"
    written = f"copy seed to '{project.folder}/parts' (partition_by sex, append)"
    edits = ["update margin set n = 20"]
    computed = computing(lambda: edits and project.db.sql(edits.pop()))
    project.steps({"do": "sql", "query": f"{seed}; {written}"}, FIT).call()
    assert len(computed) == 2
    assert rows(project.db, FITTED) == [("F", 10), ("M", 10)]
    assert len(list(project.folder.glob("parts/sex=F/*"))) == 1


def test_a_fit_that_fails_is_computed_once_and_the_steps_before_it_are_stored(project, computing):
    tables = "create table seed as select 'A' as geo, 0 as n; create table margin as select 'A' as geo, 8 as n"
    computed = computing(lambda: None)
    with pytest.raises(InputError, match=r"^Step 2 \(fit fitted\): (?!Step)"):
        project.steps({"do": "sql", "query": tables}, FIT).call()
    assert len(computed) == 1
    assert rows(project.db, "from margin") == [("A", 8)]
