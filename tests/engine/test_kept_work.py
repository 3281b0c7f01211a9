"""An analyst opens a kept working database in a plain client, and runs any step again."""

from pathlib import Path

import duckdb
import pytest

import cohortdb
from cohortdb import InputError
from support import fill, output

ISLAND = {
    "population": "geo,year,sex,age,n;A,2020,F,30-34,1000;B,2020,M,30-34,1000",
    "mortality": "rate;0.01",
    "fertility": "age,rate;30-39,0.1",
    "emigration": "geo,rate;A,0.05",
    "destination": "geo,destination,share;A,B,1",
}


def steps_run_again(file):
    """The steps' names, having seen each give the tables that it gave in the run. The last goes first."""
    with duckdb.connect(file) as con:
        steps = con.execute("select step, made, statement from cohortdb_work.step order by position desc").fetchall()
    for step, made, statement in steps:
        with duckdb.connect(file) as con:
            if "random_uniform(" not in statement:
                con.execute(statement).fetchall()
        if "random_uniform(" in statement:  # one of cohortdb's own functions
            cohortdb.open(file).sql(statement)
        with duckdb.connect(file) as con:
            for table, kept in made.items():
                assert (
                    con.sql(f"from {table} order by all").fetchall() == con.sql(f"from {kept} order by all").fetchall()
                ), step
    return {step for step, *_ in steps}


@pytest.mark.parametrize("model", ["cohort", "micro"])
def test_every_step_of_a_run_can_be_run_again(db, tmp_path, model):
    fill(db, **ISLAND).run(model, 2020, 2022, name="kept", actors=200, keep_work=tmp_path / "work.duckdb")
    db.run(model, 2020, 2022, name="plain", actors=200)
    assert output(db, "kept") == output(db, "plain")
    assert {"prepare", model, "results"} <= {
        step.partition("/")[0] for step in steps_run_again(tmp_path / "work.duckdb")
    }


def test_every_step_of_a_nested_run_can_be_run_again(db, tmp_path):
    people = "geo,year,sex,age,birthplace,n;A,2020,F,30,A,900;A,2020,M,30,B,100"
    fill(db, population=people, mortality=ISLAND["mortality"], fertility=ISLAND["fertility"]).run("cohort", 2020, 2021)
    db.run("background", 2020, 2021, keep_work=tmp_path / "work.duckdb")
    assert any(step.startswith("background/") for step in steps_run_again(tmp_path / "work.duckdb"))


def test_every_step_of_a_fit_can_be_run_again(given, cli, tmp_path):
    db = given(seed="a,b,n; x,p,1; x,q,2; y,p,3; y,q,4", rows="a,n; x,5; y,5", columns="b,n; p,4; q,6")
    arguments = ["--seed", "seed", "--margin", "rows", "--margin", "columns", "--into", "fitted"]
    assert cli("fit", db.path, *arguments, "--keep-work", tmp_path / "work.duckdb").status == 0
    assert len(steps_run_again(tmp_path / "work.duckdb")) > 3


def test_every_step_of_flows_can_be_run_again(db, cli, tmp_path):
    db.load(Path(__file__).parents[2] / "examples" / "mimosa")
    assert cli("flows", db.path, "complete", "--reference", "SE", "--keep-work", tmp_path / "work.duckdb").status == 0
    assert len(steps_run_again(tmp_path / "work.duckdb")) > 3


def test_the_work_of_a_run_that_is_refused_is_kept_and_only_kept_work_is_replaced(db, tmp_path):
    fill(db, population=ISLAND["population"], mortality="geo,rate;A,0.01", fertility=ISLAND["fertility"])
    for _ in range(2):
        with pytest.raises(InputError, match="mortality"):
            db.run("cohort", 2020, 2021, keep_work=tmp_path / "work.duckdb")
    assert steps_run_again(tmp_path / "work.duckdb")
    (notes := tmp_path / "notes.txt").write_text("mine")
    for file in (db.path, notes):
        with pytest.raises(InputError, match="left alone"):
            db.run("cohort", 2020, 2021, keep_work=file)
    assert notes.read_text() == "mine"
