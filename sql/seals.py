"""Seals: a digest of each stored result's rows, in meta.seal, by which any later change of them is seen.

A table is sealed in parts, such as the rows of each run. Rows that no seal covers count as added.
"""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import duckdb

from cohortdb import sql
from cohortdb.sql import Connection, digests, literal, tables

if TYPE_CHECKING:
    import pyarrow as pa

_NULL = "(null)"


class Seal(NamedTuple):
    columns: list[str]
    """Without the one that tells the parts apart."""
    row_count: int
    digest: str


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


def of_result(table: str, rows: "pa.Table") -> Seal:
    """The seal of rows that are yet to be stored for a run, so that the user's database is not held meanwhile."""
    import pyarrow as pa

    def as_stored(column: tables.Column) -> "pa.ChunkedArray":
        given = rows[column.name] if column.name in rows.column_names else pa.nulls(len(rows))
        return given if pa.types.is_dictionary(given.type) else given.cast(column.arrow_type)

    stored = pa.table({each.name: as_stored(each) for each in tables.declared()[table].columns if each.name != "run"})
    return Seal(stored.column_names, *digests.of_batches(stored.to_batches()))


def seal(con: Connection, table: str, part: object = "", *, is_migrated: bool = False, digest: str = "") -> None:
    """Seal a part of a table as it is now, or a whole table if it has no parts or is one of the user's.

    A table of the user's has the `digest` by which results are found to be out of date, which the caller may know.
    """
    sql.delete(con, "meta.seal", table_name=table, part=str(part))
    columns = [name for name in sql.columns(con, _named(con, table)) if name != keys().get(table)]
    _record(con, str(part), {table: _as_it_is(con, table, str(part), columns, digest)}, is_migrated=is_migrated)


def seal_run(con: Connection, run: str, results: Mapping[str, Seal]) -> None:
    """Record the seals of its `results`, and seal its list of inputs and those of them that are new with it."""
    _record(con, run, results)
    seal(con, "meta.run_input", run)
    sealed = set(sql.rows(con, "schema/seals:sealed"))
    for table, digest in inputs_of(con, run):
        if (table, digest) not in sealed and sql.has_rows(con, table):
            seal(con, table, digest)


def forget_run(con: Connection, run: str) -> None:
    sql.delete(con, "meta.seal", table_name=of_runs(), part=run)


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
    present, columns_of = sql.column(con, "engine/lookups:tables"), cache(lambda name: sql.columns(con, name))
    for table, part in sorted(parts):
        was = seals.get((table, part))
        if table.lower() not in present:
            yield from [Finding(table, part, "the table is gone")] * (not is_users(table))
            continue
        needed = {*(was["columns"] if was else ()), keys().get(table)} - {None}
        if lost := needed.difference(columns_of(_named(con, table))):
            yield Finding(table, part, f"the column {min(map(str, lost))} is gone")
            continue
        now = _as_it_is(con, table, part, was["columns"]) if was else None
        count = now.row_count if now else sql.count(con, _rows(con, table, part))
        if was is None and count:
            yield Finding(table, part, f"{count:,} rows are there that cohortdb did not store")
        elif was and now:
            sizes = "rows were changed" if count == was["row_count"] else f"{was['row_count']:,} rows are now {count:,}"
            yield Finding(table, part, None if now.digest == was["digest"] else sizes, was["is_migrated"])


def _as_it_is(con: Connection, table: str, part: str, columns: list[str], digest: str = "") -> Seal:
    rows = _rows(con, table, part, columns)
    if is_users(table):
        return Seal(columns, sql.count(con, rows), digest or digests.of_rows(con, rows))
    is_ordered = any(each.stored_name == table and each.is_ordered for each in tables.inputs().values())
    return Seal(columns, *digests.of_batches(sql.batches(con, f"from {rows}"), ordered=is_ordered))


def _record(con: Connection, part: str, made: Mapping[str, Seal], *, is_migrated: bool = False) -> None:
    if found := [{"table_name": table, **each._asdict()} for table, each in made.items() if each.row_count]:
        columns = {name: [row[name] for row in found] for name in found[0]}
        sql.insert(con, "meta.seal", columns, part=part, is_migrated=is_migrated)


def _parts(con: Connection, table: str) -> list[str]:
    key = keys().get(table)
    try:
        return [_NULL if each is None else str(each) for each in sql.distinct(con, table, key)] if key else [""]
    except duckdb.ProgrammingError:
        return [""]


def _rows(con: Connection, table: str, part: str, columns: Collection[str] = ()) -> str:
    key = keys().get(table)
    where = f" where {key} is not distinct from {literal(None if part == _NULL else part)}" if key else ""
    return f"(select {sql.names(*columns) or '*'} from {_named(con, table)}{where})"


def _named(con: Connection, table: str) -> str:
    return sql.quoted(con, table) if is_users(table) else table
