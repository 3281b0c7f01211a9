"""A real scheduler and two worker processes, on loopback."""

import socket
import subprocess
import sys

import pytest

from cohortdb import InputError
from cohortdb.methods.cohort import planning
from support import fill, output

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("without_gx")
TABLES = ("population", "replicate_population", "balance", "component", "indicator", "breakdown")


@pytest.fixture
def db(db):
    return fill(
        db,
        population="geo,year,sex,age,n;A,2020,F,30,1000;A,2020,M,30,1000",
        mortality="rate;0.05",
        fertility="age,rate;30-39,0.2",
        scenario="scenario;low",
        change="scenario,table_name,expression;low,fertility,rate / 2",
    )


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and its workers, each with a folder and a log of its own."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=0, protocol="tcp://", **options) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--nthreads", "1"]
        command += ["--no-nanny", "--no-dashboard", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        command += [
            "--preload",
            "import logging; logging.basicConfig(); logging.getLogger('cohortdb').setLevel('INFO')",
        ]
        workers = {}
        try:
            for name in "ab":
                (folder := tmp_path / name).mkdir()
                with (folder / "log").open("w") as log:
                    workers[name] = subprocess.Popen([*command, "--name", name], cwd=folder, stderr=log)
            local.wait_for_workers(2, timeout=120)
            yield local, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_run_that_loses_a_worker_gives_the_local_tables(db, cluster, tmp_path):
    local, workers = cluster
    settings = {
        "model": "micro",
        "start": 2020,
        "end": 2022,
        "step": 1,
        "actors": 300,
        "replicates": 4,
        "scenario": "*",
    }
    db.run(**settings, name="here")
    killed = []

    def kill_a_busy_worker(_task, _done, _total):
        busy = [worker.name for worker in list(local.scheduler.workers.values()) if worker.processing]
        if busy and not killed:
            killed.append(busy[0])
            workers[busy[0]].kill()

    db.run(**settings, name="there", scheduler=local.scheduler_address, progress=kill_a_busy_worker)
    assert killed
    for scenario in ("baseline", "low"):
        assert output(db, f"there_{scenario}", tables=TABLES) == output(db, f"here_{scenario}", tables=TABLES)
    assert output(db, "there_low") != output(db, "there_baseline")
    assert [(tmp_path / name / "log").read_text().count("bytes of inputs") for name in workers] == [1, 1]
    assert not any(name.startswith("cohortdb") for name in local.scheduler.worker_plugins)


def test_blocks_of_trajectories_give_the_local_tables(db, monkeypatch):
    for name, size in (("_MOST_UNDIVIDED", 0), ("_MOST_KEPT", 0), ("_MOST_IN_BLOCK", 2)):
        monkeypatch.setattr(planning, name, size)
    db.sql("delete from input.mortality")
    db.sql("insert into input.mortality (trajectory, age, rate) select range, '0+', range / 50 from range(1, 5)")
    db.run("cohort", 2020, 2022, name="here")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    told = []
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", **options) as local:
        address = local.scheduler_address
        db.run("cohort", 2020, 2022, name="there", scheduler=address, progress=lambda *news: told.append(news[1:]))
    assert told == [(1, 2), (2, 2)]
    tables = ("population", "component", "replicate_total", "population_quantile")
    assert output(db, "there", tables=tables) == output(db, "here", tables=tables)


def test_the_memory_limit_holds_on_a_worker(db):
    """The caller needs no room for actors that it does not simulate, so only a worker can refuse them."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", **options) as local,
        pytest.raises(InputError, match=r"--memory-limit allows 1\.2 GB") as refusal,
    ):
        db.run("micro", 2020, 2025, actors=5_000_000, memory_limit="1.2GB", scheduler=local.scheduler_address)
    assert "replicate" in [entry.name for entry in refusal.traceback]


@pytest.mark.parametrize("scheme", ["tcp", "nonsense"])
def test_an_unreachable_scheduler_is_a_plain_error(db, cli, scheme):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{closed.getsockname()[1]}"
        status, _, err = cli(
            "run", db.path, "--model", "cohort", "--start", 2020, "--end", 2021, "--scheduler", address
        )
    assert status == 2
    assert f"Cannot reach a Dask scheduler at {address}" in err
