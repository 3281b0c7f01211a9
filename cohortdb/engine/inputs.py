"""The inputs of a run: taken from the user's file, put in a working database, and kept once per digest."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import Connection, identifier, tables

if TYPE_CHECKING:
    import pyarrow as pa

    from cohortdb.checks.residuals import Measurement


@dataclass(frozen=True)
class Inputs:
    rows: Mapping[str, "pa.Table"]
    """By the input table's short name."""
    digests: Mapping[str, str]
    measured: dict[tuple[str, ...], dict[str, "Measurement"]] = field(default_factory=dict, compare=False)
    """What the checks of these rows have found, by the scenarios whose own rows were among them."""

    @property
    def digest(self) -> str:
        return _fingerprint(sorted(self.digests.items()))

    def install(self, work: Connection) -> None:
        for name, rows in self.rows.items():
            if rows.num_rows:
                sql.insert(work, f"input.{name}", rows)

    def store(self, con: Connection, run: str) -> None:
        for name, rows in self.rows.items():
            stored, digest = tables.inputs()[name].stored_name, self.digests[name]
            if rows.num_rows and not sql.value(con, f"select exists (from {stored} where digest = ?)", digest):
                sql.insert(con, stored, rows, digest=digest)
            con.execute("insert into meta.run_input values (?, ?, ?, ?)", [run, name, digest, rows.num_rows])


def current(con: Connection, names: Iterable[str], instead: Mapping[str, "pa.Table"] | None = None) -> Inputs:
    """The named input tables as they stand, or for some the rows given `instead`."""
    rows = {name: _read(con, name) for name in names} | dict(instead or {})
    return Inputs(rows, {name: digest(con, name, table) for name, table in rows.items()})


def stored(con: Connection, run: str) -> Inputs:
    """The inputs that a run used."""
    digests = dict(con.execute("select table_name, digest from meta.run_input where run = ?", [run]).fetchall())
    query = "select * exclude (digest) from {} where digest = ? order by rowid"
    rows = {
        name: sql.arrow(con, query.format(tables.inputs()[name].stored_name), version)
        for name, version in digests.items()
    }
    return Inputs(rows, digests)


def digest(con: Connection, name: str, rows: "pa.Table") -> str:
    """A fingerprint of rows. Their order counts only in a table without keys, such as input.change."""
    if not rows.num_rows:
        return _fingerprint((name, [(0, None, None)]))
    columns = [identifier(column) for column in rows.column_names]
    position = [] if tables.inputs()[name].keys else ["row_number() over ()"]
    with con.cursor() as cursor:
        cursor.register("given", rows)
        hashed = f"select md5_number(row({', '.join(columns + position)})::varchar) as hash from given"
        # Unsigned 128-bit numbers would be summed as doubles, whose sum depends on the order.
        halves = "sum((hash >> 64)::ubigint), sum((hash & 18446744073709551615)::ubigint)"
        sums = cursor.execute(f"select count(*), {halves} from ({hashed})")
        return _fingerprint((name, sums.fetchall()))


def forget_unused(con: Connection) -> None:
    """Delete the stored versions that no run refers to."""
    for name, table in tables.inputs().items():
        used = "select digest from meta.run_input where table_name = ?"
        con.execute(f"delete from {table.stored_name} where digest not in ({used})", [name])


def _read(con: Connection, name: str) -> "pa.Table":
    """A table's declared columns, also if an analyst has made it anew with fewer columns or other types."""
    table = tables.inputs()[name]
    try:
        present = {column.lower() for column in sql.column(con, f"describe {table.name}")}
        selected = (
            f"{name if column.name in present else 'null'}::{column.type} as {name}"
            for column, name in zip(table.columns, map(identifier, table.column_names), strict=True)
        )
        return sql.arrow(con, f"select {', '.join(selected)} from {table.name}")
    except (duckdb.CatalogException, duckdb.ConversionException) as error:
        raise InputError(f"Cannot read {table.name}: {str(error).splitlines()[0]}") from None


def _fingerprint(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]
