"""A database of every released format opens whole, and has today's schema afterwards."""

import lzma
from pathlib import Path

import duckdb
import pytest

import cohortdb
from cohortdb.sql import definition, identifier
from support import fill, rows

COLUMNS = """
    select schema_name || '.' || table_name, list(column_name order by column_name),
        list(data_type order by column_name)
    from duckdb_columns() where not internal and schema_name != 'main' group by 1 order by 1
"""
MACROS = "select function_name, parameters from duckdb_functions() where not internal order by all"


def answers(db, queries):
    with duckdb.connect(db.path, read_only=True) as con:
        return [con.execute(query).fetchall() for query in queries]


@pytest.mark.parametrize("version", range(1, definition.current_format() + 1))
def test_a_released_format_opens_whole(db, tmp_path, version):
    db.path.write_bytes(lzma.decompress(Path(__file__).with_name(f"{version}.duckdb.xz").read_bytes()))
    tables = {name for (name,) in rows(db, "select schema_name || '.' || table_name from duckdb_tables()")} - {
        "meta.format"
    }
    listed = {name: ", ".join(map(identifier, columns)) for name, columns, _ in rows(db, COLUMNS) if name in tables}
    queries = [f"select {columns} from {name} order by all" for name, columns in listed.items()]
    before = answers(db, queries)
    assert db.sql("from main.own").note.tolist() == ["a table of the user"]
    assert answers(db, queries) == before
    new = fill(cohortdb.open(tmp_path / "new.duckdb"))
    assert rows(db, COLUMNS) == rows(new, COLUMNS), "The schema has changed: see 'Changing the format' in the docs."
    assert rows(db, MACROS) == rows(new, MACROS)
    assert not any(result.blocks for result in db.check())


@pytest.mark.parametrize("is_held", [False, True])
def test_an_older_copy_that_is_read_only_or_held_by_a_reader_is_read_and_left_as_it_is(db, is_held):
    content = lzma.decompress(Path(__file__).with_name("1.duckdb.xz").read_bytes())
    db.path.write_bytes(content)
    db.path.chmod(0o644 if is_held else 0o444)
    with duckdb.connect(db.path if is_held else ":memory:", read_only=is_held):
        assert db.runs()["run"].tolist() == ["cohort", "cohort_fertile", "micro"]
    assert db.path.read_bytes() == content
