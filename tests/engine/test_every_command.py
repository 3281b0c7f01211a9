"""Every command against every state of the disk and the file. An error that is not ours would fail the test."""

import ctypes
import os
import shlex
import shutil
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest
import typer

import cohortdb
from cohortdb.cli import app
from support import files_up_to, fill

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")]

READING = ["runs DB", "runs DB diff first first", "scenarios DB", "sql DB 'from output.population'"]
WRITING_FILES = ["export DB output.population OUT.csv", "publish DB OUT.duckdb", "report DB --out OUT"]
WRITING = [
    "load DB population.csv --replace",
    "run DB --model cohort --start 2020 --end 2021 --name second",
    "runs DB repeat first",
    "check DB",
    "add-check DB mine 'select 1 as cell, 0 as residual'",
    "fit DB --seed people --margin margin --into fitted",
    "reweight DB --records people --weight n --step margin --into weighted",
    "impute DB --table margin --donors people --variable faith --order sex --minimum 1 --into imputed",
    "flows DB decompose --table known_flow --into parts",
    "base DB --margin margin",
    "job job.toml --database DB",
    "sql DB 'create table more as from output.population'",
    "runs DB delete first",
]
EVERY = [*READING, *WRITING_FILES, *WRITING]
DEMO, TEMPLATE = "demo DB", "template population --out OUT_example.csv"
LONG = "n" * 300


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    db = fill(
        cohortdb.open(tmp_path_factory.mktemp("original") / "a.duckdb"),
        population="geo,year,sex,age,n; A,2020,F,30,1000; A,2020,M,30,1000",
        mortality="age,rate; 0+,0.01",
        fertility="age,rate; 30-39,0.1",
        known_flow="origin,destination,year,n; A,B,2020,60; B,A,2020,20",
    )
    db.sql("create table people as from (values ('F', 'x', 1), ('M', 'y', 1)) t(sex, faith, n)")
    db.sql("create table margin as select sex, 1000 as n from people")
    db.run("cohort", 2020, 2021, name="first")
    return db.path


@pytest.fixture
def folder(original, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(original, "a.duckdb")
    Path("population.csv").write_text(
        "geo,year,sex,age,n\nA,2020,F,31,1000\nA,2020,M,31,1000\nA,2020,F,30,0\nA,2020,M,30,0\n"
    )
    Path("job.toml").write_text('[[step]]\ndo = "sql"\nquery = "create table made as from output.population"\n')
    yield tmp_path
    tmp_path.chmod(0o700)


@pytest.fixture
def outcomes(cli, folder):
    """Runs commands, and gives those whose status or message is not as expected."""

    def unexpected(commands, statuses, db="a.duckdb", out="out", words=""):
        found = {}
        for command in commands:
            try:
                status, _, message = cli(*(w.replace("DB", db).replace("OUT", out) for w in shlex.split(command)))
            except Exception as error:
                status, message = None, repr(error)
            if status not in statuses or (status and words not in message):
                found[command] = (status, message[-300:])
        return found

    return unexpected


@contextmanager
def unprivileged():
    """Permissions bind root only without its capabilities. Another user might not be able to read Python itself."""
    if os.geteuid():
        yield
        return
    libc, header, held = ctypes.CDLL(None), (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
    assert libc.capget(header, held) == 0
    assert libc.capset(header, (ctypes.c_uint32 * 6)(0, *held[1:])) == 0
    try:
        yield
    finally:
        libc.capset(header, held)


def test_no_command_is_left_out():
    assert {command.split()[0] for command in [*EVERY, DEMO, TEMPLATE]} == set(typer.main.get_command(app).commands)


@pytest.mark.parametrize("name", ["output.duckdb", "a 'b' c?d=[e].f.duckdb"])
def test_every_command_works_whatever_the_name(outcomes, name):
    Path("a.duckdb").rename(name)
    assert outcomes(EVERY, [0], db=name) == {}


@pytest.mark.parametrize("mode", [0o666, 0o444, 0])
def test_a_read_only_folder(outcomes, folder, mode):
    Path("a.duckdb").chmod(mode)
    folder.chmod(0o555)
    with unprivileged():
        assert outcomes(READING, [0 if mode else 2]) | outcomes([*WRITING_FILES, *WRITING, TEMPLATE], [2]) == {}


@pytest.mark.parametrize("path", [LONG, f"{LONG}/a", "job.toml/a", "loop/a"], ids=lambda path: path[-10:])
def test_a_path_that_cannot_be(outcomes, path):
    Path("loop").symlink_to("loop")
    reading = [f"load DB {path}.csv", f"load DB {path} --table population", f"job {path}.toml"]
    keeping = [f"{WRITING[1]} --keep-work {path}"]
    assert outcomes(EVERY, [2], db=path) | outcomes([*WRITING_FILES, TEMPLATE, *reading, *keeping], [2], out=path) == {}


@pytest.mark.parametrize("name", ["empty", "folder", "loop", "."])
def test_what_is_no_database(outcomes, name):
    Path("empty").touch()
    Path("folder").mkdir()
    Path("loop").symlink_to("loop")
    assert outcomes(EVERY, [2], db=name) == {}


def test_a_database_that_is_cut_short(outcomes):
    os.truncate("a.duckdb", 300_000)
    assert outcomes([*EVERY, DEMO], [2], words="a.duckdb is damaged") == {}


def test_a_database_whose_rows_are_corrupt(outcomes):
    with duckdb.connect("a.duckdb", read_only=True) as con:
        tables = con.execute("select schema_name || '.' || table_name from duckdb_tables()").fetchall()
        query = "select block_id from pragma_storage_info(?) where block_id >= 0"
        blocks = {block for table in tables for (block,) in con.execute(query, table).fetchall()}
    with Path("a.duckdb").open("rb+") as file:
        for block in blocks:
            file.seek(3 * 4096 + block * 2**18 + 100)
            file.write(b"spoilt")
    assert outcomes(EVERY, [0, 2], words="a.duckdb is damaged") == {}
    assert not Path("out.duckdb").exists()


@pytest.mark.parametrize(("size", "statuses"), [(0, [74]), (20_000, [0, 74])])
def test_no_room(outcomes, size, statuses):
    with files_up_to(size):
        found = outcomes(READING, [0, 74]) | outcomes([*WRITING_FILES, *WRITING, TEMPLATE], statuses)
    assert found == {}
    assert outcomes(["publish DB OUT.duckdb"], [0]) == {}


def test_a_job_may_create_a_schema_with_the_name_of_its_database(outcomes):
    Path("job.toml").write_text('[[step]]\ndo = "sql"\nquery = "create schema a; create table a.t as select 1"\n')
    assert outcomes(["job job.toml --database DB", "export DB a.t OUT.csv"], [0]) == {}
