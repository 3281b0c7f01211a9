"""States of the disk and of the file. Each ends in a result or a plain message, and nothing stored is lost."""

import errno
import io
import os
import re
import shutil
import sqlite3
import stat
import subprocess
import sys
import tempfile
import urllib.request
from contextlib import closing, nullcontext
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest

import cohortdb
from cohortdb import BusyError, InputError, StorageError
from cohortdb.loaders import download
from cohortdb.sql import connections, files
from support import contents, files_up_to, fill, rows, value

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")

POPULATION = "geo,year,sex,age,n\nA,2020,F,30,1000\n"
RECIPES = (Path(__file__).parents[2] / "docs" / "scheduling.md").read_text()
NOISE = "select hash(range) as n from range(200000)"
INSTALLS = "select current_setting('autoinstall_known_extensions')"


@pytest.fixture
def csv(tmp_path):
    (tmp_path / "population.csv").write_text(POPULATION)
    return tmp_path / "population.csv"


def hidden(folder):
    return sorted(folder.glob(".cohortdb-*"))


def python(script, *arguments, **options):
    return subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, **options)


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT, errno.EFBIG])
def test_a_lack_of_room_is_found_however_it_is_wrapped(number):
    words, wrapped = os.strerror(number), RuntimeError("could not save")
    wrapped.__cause__ = OSError(number, "in another language")
    told = duckdb.TransactionException(f'Failed to commit: Could not write file "a": {words}')
    for error in (wrapped.__cause__, wrapped, told, shutil.Error([("a", "b", f"[Errno {number}] {words}")])):
        with pytest.raises(StorageError, match=f"no room to write here .{words}"), files.writing_to("here"):
            raise error


def test_a_name_is_not_taken_for_a_lack_of_room(tmp_path):
    with pytest.raises(InputError, match="Cannot write here: No such file"), files.writing_to("here"):
        (tmp_path / "File too large" / "a").touch()


def test_a_failed_draft_leaves_the_old_file(csv):
    def write():
        with files.replacing(csv) as draft:
            draft.write_text("half")
            raise KeyError

    with pytest.raises(KeyError):
        write()
    assert (csv.read_text(), hidden(csv.parent)) == (POPULATION, [])


def test_the_cache_is_where_the_environment_says(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", "/shared")
    monkeypatch.setenv("COHORTDB_CACHE", "/own")
    assert files.cache_folder() == Path("/own")
    monkeypatch.delenv("COHORTDB_CACHE")
    assert files.cache_folder() == Path("/shared/cohortdb")


def test_a_later_call_clears_dead_folders_and_no_others(db, tmp_path, monkeypatch):
    system = tmp_path / "system"
    system.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(system))
    fill(db)
    killed = """
import os, pathlib, sys
from cohortdb.sql import files
with files.scratch() as folder, files.replacing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("half")
    os.kill(os.getpid(), 9)
"""
    with files.scratch(db.path) as live:
        python(killed, tmp_path / "out.csv", env=os.environ | {"TMPDIR": str(system)})
        (tmp_path / ".cohortdb-mine" / "content").mkdir(parents=True)
        assert (len(hidden(tmp_path)), len(hidden(system))) == (3, 1)
        with connections.writing(db.path), connections.workspace():
            pass
        assert (set(hidden(tmp_path)), hidden(system)) == ({live.parent, tmp_path / ".cohortdb-mine"}, [])
    assert (tmp_path / ".cohortdb-mine" / "content").is_dir()


def cut_short(path):
    os.truncate(path, path.stat().st_size - 300_000)


def corrupt(path):
    """Spoils a block of the table `noise`, which opening the file does not read."""
    with duckdb.connect(path, read_only=True) as con:
        (block,) = con.execute("select max(block_id) from pragma_storage_info('noise')").fetchone()
    with path.open("rb+") as file:
        file.seek(3 * 4096 + block * 2**18 + 100)
        file.write(b"spoilt")


@pytest.mark.parametrize("damage", [cut_short, corrupt])
def test_a_damaged_database_is_named_and_not_published(db, cli, tmp_path, damage):
    fill(db).sql(f"create table noise as {NOISE}")
    copy = db.publish(tmp_path / "copy.duckdb")
    good = copy.read_bytes()
    damage(db.path)
    for command, *rest in [
        ("publish", copy),
        ("sql", "select sum(n) from noise"),
        ("sql", "create table more as from noise"),
        ("export", "noise", tmp_path / "out.csv"),
    ]:
        status, _, message = cli(command, db.path, *rest)
        assert (status, f"{db.path} is damaged" in message) == (2, True), message
    assert (copy.read_bytes() == good, hidden(tmp_path)) == (True, [])


@pytest.mark.parametrize("name", ["output", "Input", "meta", "main", "temp", "system", "memory", "information_schema"])
def test_a_database_may_have_the_name_of_a_schema(tmp_path, csv, name):
    db = cohortdb.open(tmp_path / f"{name}.duckdb")
    db.load(csv)
    db.load(csv)
    assert db.runs().empty
    assert db.export("input.population", tmp_path / "out.csv") == 1
    (tmp_path / "copies").mkdir()
    copy = cohortdb.open(db.publish(tmp_path / "copies" / db.path.name))
    assert copy.sql("select n from input.population").n.tolist() == [1000]


def test_a_users_schema_may_have_the_name_of_the_database(db):
    fill(db, population=POPULATION)
    assert db.sql("select n from test.input.population").n.tolist() == [1000]
    with duckdb.connect(db.path) as own:
        db.sql("create schema test; create table test.mine as select 7 as n; create view test.seen as from test.mine")
        assert own.execute("from test.test.mine").fetchall() == [(7,)]
    assert db.sql("from test.seen").n.tolist() == [7]


def test_the_log_of_a_deleted_database_is_not_replayed(db, csv):
    fill(db)
    python(
        "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); c.sql('drop schema meta cascade'); os._exit(0)",
        db.path,
    )
    assert Path(f"{db.path}.wal").stat().st_size
    db.path.unlink()
    db.load(csv)
    assert value(db, "select n from input.population") == 1000
    assert db.runs().empty


@pytest.mark.parametrize("size", [0, 20_000])
@pytest.mark.parametrize("name", ["out.csv", "out.csv.gz", "out.parquet", "out.xlsx"])
def test_an_export_without_room_keeps_the_old_file(db, cli, tmp_path, name, size):
    fill(db)
    (tmp_path / name).write_text("old")
    with files_up_to(size):
        status, _, message = cli("export", db.path, f"{NOISE} limit 5000", tmp_path / name)
    assert (status, "no room" in message) == (74, True), message
    assert ((tmp_path / name).read_text(), hidden(tmp_path)) == ("old", [])


def test_a_workbook_whose_rows_fit_may_still_lack_room(db, tmp_path):
    fill(db)
    with files_up_to(2000), pytest.raises(StorageError):
        db.export("select 1", tmp_path / "out.xlsx")


@pytest.mark.parametrize("found_before", [True, False])
def test_a_temporary_folder_without_room(db, csv, cli, monkeypatch, found_before):
    fill(db)
    monkeypatch.setattr(tempfile, "tempdir", tempfile.gettempdir() if found_before else None)
    with files_up_to(0):
        assert cli("load", db.path, csv).status == 74


def test_a_new_database_without_room_does_not_appear(db, cli, csv):
    with files_up_to(500_000):
        assert cli("load", db.path, csv).status == 74
    assert list(csv.parent.iterdir()) == [csv]


def test_a_checkpoint_without_room_loses_nothing(db, cli, tmp_path, caplog):
    fill(db)
    with files_up_to(200_000):
        assert cli("sql", db.path, f"create table noise as {NOISE}").status == 74
        db.sql("create table small as select 7")
        assert "only in" in caplog.text
        assert cli("publish", db.path, tmp_path / "copy.duckdb").status == 74
    assert rows(cohortdb.open(db.publish(tmp_path / "copy.duckdb")), "from small") == [(7,)]


@pytest.mark.parametrize("rows_printed", [1, 50_000])
def test_printing_without_room(db, tmp_path, rows_printed):
    command = [sys.executable, "-m", "cohortdb", "sql", fill(db).path, f"from range({rows_printed})", "--format", "csv"]
    with (tmp_path / "printed").open("w") as file, files_up_to(0):
        done = subprocess.run(command, stdout=file, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (74, 1), done.stderr


def test_a_report_without_room(db, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTDB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("vl_convert.javascript_bundle", lambda: " " * 50_000)
    fill(db, population=POPULATION)
    with files_up_to(10_000):
        status, _, message = cli("report", db.path)
    assert (status, "report" in message) == (74, True), message


def test_a_download_without_room_is_not_blamed_on_the_service(tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTDB_CACHE", str(tmp_path))
    monkeypatch.setattr(urllib.request.OpenerDirector, "open", lambda *_, **__: io.BytesIO(b"OBS_VALUE\n" * 9000))
    with files_up_to(1000), pytest.raises(StorageError):
        download.fetch("demo_pjan", {}, refresh=False)


def test_an_empty_file_is_not_busy_whatever_its_folder(tmp_path, cli):
    path = tmp_path / "Havelock" / "Could not set lock.duckdb"
    path.parent.mkdir()
    for content in (b"", b"12345678DUCK"):
        path.write_bytes(content)
        assert cli("sql", path, "select 1").status == 2


def test_a_sqlite_file_never_reaches_duckdb(db, cli, monkeypatch):
    with closing(sqlite3.connect(db.path)) as con:
        con.execute("create table a (n)")
    monkeypatch.setattr(duckdb, "connect", lambda *_, **__: pytest.fail("DuckDB was asked"))
    status, _, message = cli("sql", db.path, "select 1")
    assert (status, "not a database" in message) == (2, True)


def test_no_connection_of_ours_installs_extensions(db):
    holds = [connections.writing(db.path, create=True), connections.reading(db.path), connections.writing(db.path)]
    for hold in [*holds, connections.workspace(), connections.in_memory()]:
        with hold as con:
            assert con.execute(INSTALLS).fetchall() == [(False,)]


def test_a_users_connection_keeps_its_settings_and_its_lock(db, tmp_path):
    fill(db)
    with duckdb.connect(db.path) as own:
        before = own.execute(INSTALLS).fetchall()
        assert db.sql(INSTALLS).to_numpy().tolist() == [[False]]
        own.execute("create table mine as select 7")
        assert rows(cohortdb.open(db.publish(tmp_path / "copy.duckdb")), "from mine") == [(7,)]
        assert own.execute(INSTALLS).fetchall() == before
        assert "Conflicting lock" in python("import duckdb, sys; duckdb.connect(sys.argv[1])", db.path).stderr
    with connections.writing(db.path), duckdb.connect(db.path) as own:
        assert own.execute("from mine").fetchall() == [(7,)]


def test_the_message_of_windows_for_a_busy_file(db, cli, monkeypatch):
    def connect(*_, **__):
        raise duckdb.IOException(
            'IO Error: Cannot open file "a.duckdb": The process cannot access the file because it is being used by '
            "another process.\r\n\nFile is already open in \nC:\\duckdb.exe (PID 4242)"
        )

    fill(db)
    monkeypatch.setattr(duckdb, "connect", connect)
    status, _, message = cli("sql", db.path, "select 1")
    assert (status, "PID 4242" in message) == (75, True)


def test_a_copy_is_replaced_on_windows_unless_it_is_open(db, tmp_path, monkeypatch):
    def replace_as_windows(draft, target):
        if is_open or not target.stat().st_mode & stat.S_IWUSR:
            raise PermissionError(errno.EACCES, "Access is denied")
        shutil.move(draft, target)

    copy = cohortdb.open(fill(db).publish(tmp_path / "copy.duckdb"))
    fill(db, population=POPULATION)
    monkeypatch.setattr(Path, "replace", replace_as_windows)
    is_open = True
    with pytest.raises(BusyError, match="open in another program"):
        db.publish(copy.path)
    assert rows(copy, "from input.population") == []
    is_open = False
    db.publish(copy.path)
    assert contents(copy) == contents(db)
    assert not copy.path.stat().st_mode & stat.S_IWUSR


@pytest.mark.parametrize(("status", "is_retried"), [(1, False), (2, False), (74, True), (75, True), (143, True)])
def test_the_airflow_recipe_retries_only_what_may_pass(monkeypatch, status, is_retried):
    airflow = SimpleNamespace(DAG=lambda *_, **__: nullcontext(), task=lambda **_: lambda f: f)
    monkeypatch.setitem(sys.modules, "airflow.sdk", airflow)
    monkeypatch.setitem(sys.modules, "airflow.exceptions", SimpleNamespace(AirflowFailException=LookupError))
    monkeypatch.setattr(subprocess, "run", lambda command: subprocess.CompletedProcess(command, status))
    with pytest.raises(subprocess.CalledProcessError if is_retried else LookupError):
        exec(re.search(r"(?s)```python\n(.*?)```", RECIPES)[1], {})


def test_the_systemd_recipe_has_a_time_that_every_day_has():
    assert re.search("OnCalendar=.*", RECIPES)[0].endswith(" UTC")
