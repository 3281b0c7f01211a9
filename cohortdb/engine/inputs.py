"""The inputs of a run: taken from the user's file, put in a working database, and kept once per digest."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import duckdb

from cohortdb import sql
from cohortdb.engine import input_use, lineage
from cohortdb.engine.unknown_columns import UnknownColumns
from cohortdb.errors import InputError
from cohortdb.sql import Connection, digests, tables

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class Inputs:
    rows: Mapping[str, "pa.Table"]
    """By the input table's short name."""
    digests: Mapping[str, str]
    unknown: UnknownColumns = field(default_factory=UnknownColumns, compare=False)

    @property
    def digest(self) -> str:
        return digests.of_value(sorted(self.digests.items()))

    @property
    def sources(self) -> lineage.Sources:
        return {lineage.Item("table", f"input.{name}"): digest for name, digest in self.digests.items()}

    def install(self, work: Connection) -> None:
        for name, rows in self.rows.items():
            if rows.num_rows:
                sql.insert(work, f"input.{name}", rows)

    def account(
        self, entries: Iterable[input_use.Entry], names: Collection[str] | None = None
    ) -> tuple[list[input_use.Entry], list[str]]:
        """A ledger's entries with the rows that never reached it, and all warnings, for the named tables or for all."""
        names = self.rows if names is None else names
        left_out = [each for each in self.unknown.left_out if each.table_name.removeprefix("input.") in names]
        whole = [*entries, *left_out]
        return whole, [
            *(note for name in names for note in self.unknown.notes.get(name, ())),
            *input_use.warnings(whole),
        ]

    def store(self, con: Connection, run: str) -> None:
        for name, rows in self.rows.items():
            stored, digest = tables.inputs()[name].stored_name, self.digests[name]
            if rows.num_rows and not sql.has_rows(con, stored, digest=digest):
                sql.insert(con, stored, rows, digest=digest)
        counts = [self.rows[name].num_rows for name in self.digests]
        used = {"table_name": [*self.digests], "digest": [*self.digests.values()], "row_count": counts}
        sql.insert(con, "meta.run_input", used, run=run)


def current(con: Connection, names: Iterable[str], instead: Mapping[str, "pa.Table"] | None = None) -> Inputs:
    """The named input tables as they stand, or for some the rows given `instead`."""
    import pyarrow as pa

    rows, found, unknown = dict(instead or {}), {}, UnknownColumns()
    for name in names:
        table = tables.inputs()[name]
        try:
            if name not in rows and sql.has_rows(con, table.name):
                rows[name] = sql.read(con, lineage.relation(con, table.name))
        except (duckdb.CatalogException, duckdb.ConversionException) as error:
            raise InputError(f"Cannot read {table.name}: {str(error).splitlines()[0]}") from None
        if name not in rows:
            rows[name] = pa.schema((column.name, column.arrow_type) for column in table.columns).empty_table()
            found[name] = digests.of_no_rows(name)
            continue
        with sql.cursor(con) as cursor:
            cursor.register("given", rows[name])
            found[name] = lineage.table_digest(cursor, table.name, "given")
        rows[name] = unknown.remove(table, rows[name])
    return Inputs(rows, found, unknown=unknown)


def stored(con: Connection, run: str) -> Inputs:
    """The inputs that a run used."""
    used = {row["table_name"]: row["digest"] for row in sql.read(con, "meta.run_input", run=run).to_pylist()}
    rows = {
        name: sql.arrow(con, "engine/lookups:stored_input", stored=_copies(name), digest=digest)
        for name, digest in used.items()
    }
    return Inputs(rows, used)


def forget_unused(con: Connection) -> None:
    """Delete the stored versions that no run refers to, and their seals."""
    for name, table in tables.inputs().items():
        if sql.has_rows(con, table.stored_name):
            sql.run(con, "engine/lookups:forget_unused", stored=_copies(name), name=name)
    sql.run(con, "schema/seals:forget_unused")


def _copies(name: str) -> sql.Parts:
    return sql.table("meta", f"input_{name}")
