"""Kills, stops, full disks and other people's connections."""

import json
import os
import random
import shutil
import signal
import threading
import time
from contextlib import contextmanager

import duckdb
import processes
import pytest
import stand_in

import cohortdb
from cohortdb import BusyError, InputError
from cohortdb.engine import checkpoints, compute
from cohortdb.jobs import lock
from support import fill, output, rows, value

pytestmark = pytest.mark.usefixtures("without_gx")
SCENARIO = """insert into input.scenario (scenario) values ('low');
insert into input.change (scenario, table_name, expression) values ('low', 'fertility', 'rate / 2')"""


def in_process(forks, project, *options, **limits):
    log = project.folder / "job.log"
    log.write_text("")
    child = forks.Process(target=processes.command, args=(["job", project.file, *options], log), kwargs=limits)
    child.start()
    return child, log


@contextmanager
def held_by_analyst(forks, path):
    holding, release = forks.Event(), forks.Event()
    analyst = forks.Process(target=processes.hold, args=(path, holding, release))
    analyst.start()
    try:
        assert holding.wait(120)
        yield analyst, release
    finally:
        release.set()
        analyst.join()


def state(path):
    """The inputs, and the rows that each run has in any table."""
    with duckdb.connect(path, read_only=True) as con:
        found = {
            "inputs": con.execute(
                "select f::varchar from input.fertility f union all select c::varchar from input.change c order by 1"
            ).fetchall()
        }
        for table in ("output.population", "output.balance", "output.component", "output.indicator", "meta.run_input"):
            for run, content in con.execute(
                f"select run, list(t::varchar order by t) from {table} t group by run"
            ).fetchall():
                found.setdefault(run, {})[table] = content
        assert {run for (run,) in con.execute("select run from meta.run").fetchall()} == found.keys() - {"inputs"}
    return found


def test_twenty_kills_leave_whole_runs_and_the_next_call_finishes(project, forks):
    stand_in.judge(by_gx=True)
    fill(
        project.db, population="geo,year,sex,age,n;A,2020,F,30,1000", mortality="rate;0.01", fertility="age,rate;30,0.1"
    )
    project.db.run("cohort", 2020, 2021, name="earlier")
    project.steps(
        {"do": "sql", "query": f"update input.fertility set rate = rate * 0.9; {SCENARIO}"},
        project.RUN | {"scenario": "baseline,low", "threads": 1},
        {"do": "publish", "path": "copy.duckdb"},
    )
    start, before, copy = project.db.path.read_bytes(), state(project.db.path), project.folder / "copy.duckdb"
    project.call()
    expected = state(project.db.path)
    assert expected.keys() == {"inputs", "earlier", "main_baseline", "main_low"}

    def call_afresh(cpu_seconds):
        shutil.rmtree(f"{project.db.path}.work", ignore_errors=True)
        copy.unlink(missing_ok=True)
        project.db.path.write_bytes(start)
        child, log = in_process(forks, project, cpu_seconds=cpu_seconds, with_gx=True)
        child.join()
        return child.exitcode, log

    duration = float(call_afresh(0)[1].with_suffix(".cpu").read_text())
    draws, phases = random.Random(10), set()
    for twentieth in range(20):
        moment = duration * (twentieth + draws.random()) / 20
        while (ended := call_afresh(moment))[0] == 0:  # this call was quicker than the first
            moment *= 0.9
        status, log = ended
        assert status == -signal.SIGPROF, log.read_text()
        found = state(project.db.path)
        assert found["earlier"] == before["earlier"]
        assert found["inputs"] in (before["inputs"], expected["inputs"])
        assert all(found[run] == expected[run] for run in found.keys() - {"inputs"})
        assert not copy.exists() or state(copy) == expected
        phases.add(log.read_text().count("\n"))
        project.call()
        assert state(project.db.path) == state(copy) == expected
    assert len(phases) >= 4


def test_a_run_goes_on_from_its_last_whole_replicate(project, monkeypatch):
    project.db.load(project.folder / "data")
    settings = {"model": "micro", "start": 2020, "end": 2021, "step": 1, "actors": 200, "replicates": 4}
    put, computed = checkpoints.Checkpoints.put, []

    def put_then_fail(kept, replicate, piece):
        put(kept, replicate, piece)
        computed.append(replicate)
        if computed == [1, 2, 3]:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoints.Checkpoints, "put", put_then_fail)
    with pytest.raises(KeyboardInterrupt):
        project.db.run(**settings, name="resumed")
    (damaged,) = project.folder.glob("job.duckdb.work/*/2.zip")
    damaged.write_bytes(damaged.read_bytes()[:100] + bytes(50) + damaged.read_bytes()[150:])
    project.db.run(**settings, name="resumed")
    assert computed == [1, 2, 3, 2, 4]
    project.db.run(**settings, name="whole")
    tables = ("population", "replicate_population", "balance", "indicator")
    assert output(project.db, "resumed", tables=tables) == output(project.db, "whole", tables=tables)
    assert not (project.folder / "job.duckdb.work").exists()


def test_a_held_database_is_waited_for_and_finished_work_is_kept(project, forks, cli, monkeypatch):
    project.steps(project.LOAD).call()
    project.steps(project.LOAD, project.RUN)
    with held_by_analyst(forks, project.db.path) as (analyst, release):
        status, out, err = cli("job", project.file, "--wait", 0.3)
        assert status == 75
        assert "Waiting up to 0.3 s" in out
        assert f"PID {analyst.pid}" in err
        assert "results are kept" in err
        monkeypatch.setattr(compute, "prepared", None)
        threading.Timer(1, release.set).start()
        assert project.call(wait=100) == [2]
    assert value(project.db, "select status from meta.run") == "done"


def test_a_second_job_is_refused_and_told_who_holds_the_database(project):
    project.steps({"do": "sql", "query": "select 1"})
    with lock.alone(project.db.path, "nightly"), pytest.raises(BusyError, match=rf"job nightly \(PID {os.getpid()}"):
        project.call(wait=0.1)
    assert project.call() == [1]


def test_readers_of_the_copy_block_nothing_and_keep_their_version(project, forks):
    publish, copy = {"do": "publish", "path": "copy.duckdb"}, cohortdb.open(project.folder / "copy.duckdb")
    project.steps({"do": "sql", "query": "create table a as select ${n}"}, publish, head="arguments.n = 1").call()
    with held_by_analyst(forks, copy.path), duckdb.connect(copy.path, read_only=True) as earlier:
        assert project.call({"n": 2}) == [1, 2]
        assert earlier.execute("from a").fetchall() == [(1,)]
    assert rows(copy, "from a") == [(2,)]
    assert copy.path.stat().st_mode & 0o222 == 0
    with pytest.raises(InputError, match="left alone"):
        project.db.publish(project.file)


def test_sigterm_stops_a_query_and_stores_nothing_of_its_step(project, forks):
    endless = "create table b as select 1; select max(md5(range::varchar)) from range(10000000000000)"
    project.steps({"do": "sql", "query": "create table a as select 1"}, {"do": "sql", "query": endless})
    child, log = in_process(forks, project, "--log-format", "json", cpu_seconds=10)
    while child.is_alive() and '"step": 2' not in log.read_text():
        time.sleep(0.05)
    time.sleep(0.5)
    child.terminate()
    child.join()
    assert child.exitcode == 143
    assert json.loads(log.read_text().splitlines()[-1])["event"] == "stopped"
    assert rows(project.db, "select table_name from duckdb_tables() where schema_name = 'main'") == [("a",)]


@pytest.mark.parametrize(
    "step",
    [
        {"do": "sql", "query": "create table b as select md5(range::varchar) from range(200000)"},
        {"do": "publish", "path": "copy.duckdb"},
        {"do": "run", "model": "cohort", "start": 2020, "end": 2021},
    ],
    ids=lambda step: step["do"],
)
def test_a_full_disk_gives_a_plain_error_and_leaves_the_database_whole(project, forks, step):
    fill(
        project.db, population="geo,year,sex,age,n;A,2020,F,30,1000", mortality="rate;0.01", fertility="age,rate;30,0.1"
    )
    before = state(project.db.path)
    child, log = in_process(forks, project.steps(step), file_size=3000)
    child.join()
    assert child.exitcode == 74, log.read_text()
    assert "There is no room to write" in log.read_text()
    assert "Traceback" not in log.read_text()
    assert state(project.db.path) == before
    assert not list(project.folder.rglob("*draft*"))
    assert project.call() == [1]
