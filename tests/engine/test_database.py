"""The file: its comments, its format and who can open it."""

import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from cohortdb import BusyError, InputError
from cohortdb.sql import definition
from support import contents, fill, rows, value

POPULATION = "geo,year,sex,age,n; A,2020,F,30,1000"


def test_every_table_view_column_and_macro_has_a_comment(db):
    fill(db)
    uncommented = """
        select table_name from duckdb_tables() where comment is null
        union all select view_name from duckdb_views() where not internal and comment is null
        union all select table_name || '.' || column_name from duckdb_columns() where not internal and comment is null
        union all select function_name from duckdb_functions() where not internal and comment is null
    """
    assert rows(db, uncommented) == []
    assert {"input", "output", "meta"} == {name for (name,) in rows(db, "select schema_name from duckdb_tables()")}


def test_a_newer_format_is_refused_and_left_alone(db, cli):
    fill(db, population=POPULATION).sql("update meta.format set version = version + 1")
    before = contents(db)
    status, _, message = cli("sql", db.path, "delete from input.population")
    assert status == 2
    assert "newer cohortdb" in message
    assert contents(db) == before


@pytest.fixture
def next_format(db, tmp_path, monkeypatch):
    """Fills `db` in today's format, then gives the path of a migration to the next."""
    fill(db, population=POPULATION)
    path = tmp_path / f"{definition.current_format() + 1}.sql"
    monkeypatch.setattr(definition, "MIGRATIONS", tmp_path)
    return path


def test_an_older_format_is_migrated_on_opening(db, next_format):
    next_format.write_text("alter table input.population add column note varchar default 'kept';")
    assert db.sql("select n, note from input.population").to_numpy().tolist() == [[1000, "kept"]]
    assert value(db, "from meta.format") == int(next_format.stem)


def test_a_failed_migration_changes_nothing(db, next_format):
    before = contents(db)
    next_format.write_text("delete from input.population; select error('broken');")
    with pytest.raises(InputError, match="broken"):
        db.sql("select 1")
    assert contents(db) == before


def test_a_database_held_by_another_process_is_busy(db, cli):
    fill(db, population=POPULATION)
    hold = "import duckdb, sys; con = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); sys.stdin.read()"
    with subprocess.Popen(
        [sys.executable, "-c", hold, db.path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        assert cli("sql", db.path, "select count(*) from input.population").status == 0
        status, _, message = cli("sql", db.path, "delete from input.population")
    assert status == 75
    assert str(holder.pid) in message


def test_a_connection_of_the_same_process_is_shared_or_named(db):
    fill(db, population=POPULATION)
    with duckdb.connect(db.path):
        assert db.sql("select n from input.population").n.tolist() == [1000]
    with duckdb.connect(db.path, read_only=True), pytest.raises(BusyError, match="this process"):
        db.sql("delete from input.population")


def test_statements_that_write_are_stored_together_or_not_at_all(db):
    fill(db, population=POPULATION)
    with pytest.raises(InputError, match="nowhere"):
        db.sql("delete from input.population; select * from nowhere")
    assert value(db, "select count(*) from input.population") == 1


@pytest.mark.parametrize(("name", "words"), [("notes.txt", "Cannot open"), ("data.csv", "not a database")])
def test_a_file_that_is_no_database_is_refused(tmp_path, cli, name, words):
    (tmp_path / name).write_text("a,b\n1,2\n")
    status, _, message = cli("sql", tmp_path / name, "select 1")
    assert (status, words in message) == (2, True)
    assert (tmp_path / name).read_text() == "a,b\n1,2\n"


def test_a_missing_database_is_not_created_by_a_query(db, cli):
    assert cli("sql", db.path, "select 1").status == 2
    assert not db.path.exists()


def test_duckdb_1_4_reads_every_table_and_view(db):
    old = Path(sys.prefix) / "duckdb-1.4"
    if not old.is_dir():
        pytest.skip("DuckDB 1.4 is installed by `make test`")
    fill(db, population=POPULATION)
    script = """
import duckdb, sys
con = duckdb.connect(sys.argv[1], read_only=True)
for schema, name in con.sql("select table_schema, table_name from information_schema.tables").fetchall():
    con.sql(f"from {schema}.{name} limit 10").fetchall()
print(duckdb.__version__[:3], *con.sql("select sum(n), max(first_age(age)) from input.population").fetchone())
"""
    environment = os.environ | {"PYTHONPATH": str(old)}
    printed = subprocess.check_output([sys.executable, "-c", script, db.path], env=environment, text=True)
    assert printed.split() == ["1.4", "1000.0", "30"]
