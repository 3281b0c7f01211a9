"""Seals: a digest of each stored result's rows, in meta.seal, by which any later change of them is seen.

A table is sealed in parts, such as the rows of each run. Rows that no seal covers count as added.
"""

from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

import duckdb

from cohortdb import sql
from cohortdb.sql import Connection, digests, literal, tables

_NULL = "(null)"


class Finding(NamedTuple):
    table: str
    part: str
    problem: str | None
    """None if the rows are as they were sealed."""
    is_migrated: bool = False


@cache
def keys() -> dict[str, str | None]:
    """The tables that only cohortdb writes, each with the column that tells its parts apart."""
    found: dict[str, str | None] = {table.stored_name: "digest" for table in tables.inputs().values()}
    for name, table in tables.declared().items():
        if table.schema == "output" or name in ("meta.run_input", "meta.previous_total"):
            found[name] = "run" if "run" in table.column_names else None
    return found | {"output.base_actor": "year", "meta.fit_residual": "table_name", "meta.fit_weight": "table_name"}


def of_runs() -> list[str]:
    return [name for name, key in keys().items() if key == "run"]


def seal(con: Connection, table: str, part: object = "", *, is_migrated: bool = False) -> None:
    """Seal a part of a table as it is now, or a whole table if it has no parts or is one of the user's."""
    sql.delete(con, "meta.seal", table_name=table, part=str(part))
    if count := sql.count(con, _rows(con, table, str(part))):
        columns = sql.columns(con, _quoted(con, table))
        digest = digests.of_rows(con, _rows(con, table, str(part), columns), ordered=_is_ordered(table))
        found = {"columns": columns, "row_count": count, "digest": digest, "is_migrated": is_migrated}
        sql.insert_row(con, "meta.seal", {"table_name": table, "part": str(part), **found})


def seal_run(con: Connection, run: str) -> None:
    """Its rows, and the stored inputs that are new with it. Seals whose rows have been deleted with it go."""
    for table in of_runs():
        seal(con, table, run)
    for table, digest in inputs_of(con, run):
        if not sql.has_rows(con, "meta.seal", table_name=table, part=digest):
            seal(con, table, digest)
    sql.run(con, "schema/seals:forget_unused")


def seal_migrated(con: Connection) -> None:
    """Seal all that a database of format 1 holds."""
    fitted = [table for table in sql.column(con, "schema/seals:fitted") if is_users(table)]
    for table in [*keys(), *fitted]:
        for part in _parts(con, table):
            seal(con, table, part, is_migrated=True)


def is_users(table: str) -> bool:
    """Whether a fit's table is one of the user's own. The input tables are there to be edited, and are not sealed."""
    return table not in keys() and table not in tables.declared()


def inputs_of(con: Connection, run: str) -> list[tuple[str, str]]:
    used = sql.read(con, "meta.run_input", run=run).to_pylist()
    return [(f"meta.input_{row['table_name']}", row["digest"]) for row in used if row["table_name"] in tables.inputs()]


def all_parts(con: Connection) -> set[tuple[str, str]]:
    """Every table and part that has rows or a seal."""
    sealed = {(table, part) for table, part in sql.rows(con, "schema/seals:sealed")}
    return sealed | {(table, part) for table in keys() for part in _parts(con, table)}


def examine(con: Connection, parts: Collection[tuple[str, str]]) -> Iterator[Finding]:
    """What has become of those of the parts that have rows or a seal. A dropped table of the user's is passed over."""
    seals = {(row["table_name"], row["part"]): row for row in sql.read(con, "meta.seal").to_pylist()}
    for table, part in sorted(parts):
        was = seals.get((table, part))
        if not sql.rows(con, "engine/lookups:table", name=table):
            yield from [Finding(table, part, "the table is gone")] * (not is_users(table))
            continue
        needed = {*(was["columns"] if was else ()), keys().get(table)} - {None}
        if lost := needed.difference(sql.columns(con, _quoted(con, table))):
            yield Finding(table, part, f"the column {min(map(str, lost))} is gone")
            continue
        count = sql.count(con, _rows(con, table, part))
        digest = was and digests.of_rows(con, _rows(con, table, part, was["columns"]), ordered=_is_ordered(table))
        if was is None and count:
            yield Finding(table, part, f"{count:,} rows are there that cohortdb did not store")
        elif was is not None:
            sizes = "rows were changed" if count == was["row_count"] else f"{was['row_count']:,} rows are now {count:,}"
            yield Finding(table, part, None if digest == was["digest"] else sizes, was["is_migrated"])


def _parts(con: Connection, table: str) -> list[str]:
    key = keys().get(table)
    try:
        return [_NULL if each is None else str(each) for each in sql.distinct(con, table, key)] if key else [""]
    except duckdb.ProgrammingError:
        return [""]


def _rows(con: Connection, table: str, part: str, columns: Collection[str] = ()) -> str:
    key = keys().get(table)
    where = f" where {key} is not distinct from {literal(None if part == _NULL else part)}" if key else ""
    return f"(select {sql.names(*columns) or '*'} from {_quoted(con, table)}{where})"


def _quoted(con: Connection, table: str) -> str:
    found = sql.rows(con, "engine/lookups:table", name=table) if is_users(table) else []
    return str(sql.table(*found[0])) if found else table


def _is_ordered(table: str) -> bool:
    """The order of an input table without keys has a meaning."""
    return any(each.stored_name == table and not each.keys for each in tables.inputs().values())
