"""Creating a database's tables, views and macros, and migrating an older database to the current format."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

from cohortdb import sql
from cohortdb.sql import Connection, executor, identifier, literal, seals, tables
from cohortdb.sql.on_demand import Unmade

MIGRATIONS = sql.FOLDER / "schema" / "migrations"
"""Holds `N.sql` for each format N after the first: the statements that turn format N - 1 into it."""

_SCHEMAS = ("input", "output", "meta")
_OBJECT = re.compile(r"(?m)^create or replace (?:view|macro)\s+([\w.]+)")


def current_format() -> int:
    return max((int(path.stem) for path in MIGRATIONS.glob("*.sql")), default=1)


def stored_format(con: Connection) -> int | None:
    """The format of a database, or None if cohortdb has not set it up."""
    if not sql.has_rows(con, "duckdb_tables() where schema_name = 'meta' and table_name = 'format'"):
        return None
    version: int | None = sql.value(con, "select max(version) from meta.format")
    return version


def create(con: Connection) -> None:
    """Set up a user's database."""
    _create_schemas(con)
    _create_missing_tables(con, adopting=True)
    _create_objects(con)
    _comment_on_views(con)
    sql.execute(con, "insert into meta.format values (?)", [current_format()])


def create_workspace(con: Connection, *, numbered: bool = False) -> None:
    """Set up a private working database: the same tables and macros, and the macros that only our steps use.

    Each is made on demand, until `make_all`. If it is `numbered`, the tables of results have the column `replicate`.
    """
    _create_schemas(con)
    executor.unmade[con] = Unmade(_working_objects(numbered))


def make_all(con: Connection) -> None:
    """Make all that a working database still lacks, for SQL that the executor does not see or cannot read."""
    if (lacking := executor.unmade.get(con)) is not None:
        lacking.make_all(con)


def complete_workspace(con: Connection) -> None:
    """Make a working database one that `cohortdb sql` opens."""
    _create_objects(con)
    _create_missing_tables(con)
    sql.insert_row(con, "meta.format", {"version": current_format()})


def migrate(con: Connection, stored: int) -> None:
    """Bring a database from format `stored` to the current one. The caller holds a transaction."""
    _create_missing_tables(con)
    for version in range(stored + 1, current_format() + 1):
        sql.run(con, MIGRATIONS / f"{version}.sql")
    _create_objects(con)
    _comment_on_views(con)
    if stored == 1:
        seals.seal_migrated(con)
    sql.execute(con, "update meta.format set version = ?", [current_format()])


@cache
def _working_objects(numbered: bool) -> dict[str, str]:
    """The statement that makes each table, view and macro, by its name."""
    found = {name: _create_table(table) for name, table in tables.declared().items()}
    for table in tables.results() if numbered else ():
        if "replicate" not in table.column_names:
            number = tables.Column("replicate", "integer", "")
            found[table.name] = _create_table(replace(table, columns=(*table.columns, number)))
    scripts = [*map(sql.text, _object_files()), sql.written(sql.text("schema/working_macros"), {"units": sql.UNITS})]
    for statement in (statement for script in scripts for statement in executor.split(script)):
        if made := _OBJECT.search(statement):  # the others are comments, which only the user's database needs
            found[made[1]] = statement[made.start() :]
    return found


def _object_files() -> list[Path]:
    return sorted((sql.FOLDER / "schema" / "objects").glob("*.sql"))


def _create_missing_tables(con: Connection, *, adopting: bool = False) -> None:
    """When `adopting`, a table of the user's own in the place of one of ours is an error."""
    present = () if adopting else sql.column(con, "engine/lookups:tables")
    for table in [*tables.declared().values(), *map(_stored_versions, tables.inputs().values())]:
        if table.name not in present:
            sql.execute(con, ";".join([_create_table(table), *_comments(table)]))


def _create_schemas(con: Connection) -> None:
    sql.execute(con, ";".join(f"create schema if not exists {schema}" for schema in _SCHEMAS))


def _create_objects(con: Connection) -> None:
    """Create or replace the stored macros and views, in the order of their files' names."""
    for path in _object_files():
        sql.run(con, path)


def _comment_on_views(con: Connection) -> None:
    """Give a view's column that has no comment of its own the comment of the declared column of that name."""
    comments = {column.name: column.comment for table in tables.declared().values() for column in table.columns}
    comments |= tables.shared_comments()
    for schema, view, name in sql.run(con, "schema/uncommented_view_columns").fetchall():
        if name in comments:
            sql.execute(
                con, f"comment on column {schema}.{identifier(view)}.{identifier(name)} is {literal(comments[name])}"
            )


def _stored_versions(table: tables.Table) -> tables.Table:
    return replace(
        table,
        name=table.stored_name,
        comment=f"The versions of {table.name} that runs have used, each stored once. See meta.run_input.",
        columns=(tables.shared_column("digest"), *(replace(column, default=None) for column in table.columns)),
    )


def _create_table(table: tables.Table) -> str:
    columns = (
        f"{identifier(column.name)} {column.type}" + (f" default {column.default}" if column.default else "")
        for column in table.columns
    )
    return f"create table {table.name} ({', '.join(columns)})"


def _comments(table: tables.Table) -> list[str]:
    return [f"comment on table {table.name} is {literal(table.comment)}"] + [
        f"comment on column {table.name}.{identifier(column.name)} is {literal(column.comment)}"
        for column in table.columns
    ]
