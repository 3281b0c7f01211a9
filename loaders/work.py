"""One file on its way into a table: what the steps of a load share.

The steps work on two tables of a private database. `cells` has the rows that are to be loaded, and `totals` those
that were set aside as control totals. Beside the target's columns both have `_line` and `_place`, which say where
in the file a row stood, and an `_id`. DuckDB's rowid will not do for that: it can change after a delete.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from cohortdb import sql
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import Source
from cohortdb.loaders.target import Target
from cohortdb.results import LoadReport
from cohortdb.sql import Connection, identifier, literal


@dataclass
class Work:
    con: Connection
    source: Source
    target: Target
    options: Options
    report: LoadReport
    places: list[tuple[str, str | None]] = field(default_factory=list)
    """For each `_place`, the sheet's name and, in a wide table, the column's heading."""
    found: dict[str, set[str | None]] = field(default_factory=dict)
    """The labels that each column has, once they are in cohortdb's vocabulary."""
    filtered: set[str] = field(default_factory=set)
    """The file's columns on which the user filters."""
    scale: float = 1.0

    @property
    def figure(self) -> str:
        return identifier(self.target.value or "")

    def field(self, name: str) -> str:
        """The column of the view `long` that holds one of the file's columns."""
        return f"f{self.source.fields.index(name)}"

    def where(self, line: int, place: int, column: str | None = None) -> str:
        """A row's or a cell's position in the file, in words."""
        sheet, heading = self.places[place]
        is_across = any(column in found for s in self.source.sheets for found in s.across.values())
        shown = heading if heading and (column in (None, "value") or is_across) else column
        parts = [f"sheet {sheet!r}" if sheet else "", f"row {line}", f"column {shown!r}" if shown else ""]
        return ", ".join(filter(None, parts))

    def cell_words(self) -> str:
        """An expression that names a row by its keys."""
        parts = [f"{literal(key + '=')} || {identifier(key)}" for key in self.target.keys]
        return f"concat_ws(', ', {', '.join(parts) or 'null'})"

    def cell(self, *without: str) -> str:
        """An expression for a row's keys, apart from some, as one value."""
        keys = [identifier(key) for key in self.target.keys if key not in without]
        return f"struct_pack({', '.join(f'k{i} := {key}' for i, key in enumerate(keys)) or 'k := 0'})"

    def labelled(self, key: str, scope: str = "0") -> str:
        """A query of `cells` as the steps that work along one key read it."""
        return (
            f"select _id as id, {self.cell(key)} as cell, {identifier(key)} as label, {self.figure} as figure, "
            f"{scope} as scope from cells"
        )

    def store(self, name: str, columns: str, rows: Sequence[Iterable[object]]) -> None:
        """Make a small table from Python's rows. `columns` is as in `create table`."""
        self.con.execute(f"create or replace temp table {name} ({columns})")
        if rows:
            arrays = [pa.array(column) for column in zip(*rows, strict=True)]
            self.con.from_arrow(pa.table(arrays, [f"c{i}" for i in range(len(arrays))])).insert_into(name)

    def drop(self, condition: str, reason: str) -> int:
        rows: int = sql.value(self.con, f"delete from cells where {condition}")
        self.report.count_aside(reason, rows)
        return rows

    def set_aside(self, verdicts: str) -> None:
        """Move rows to `totals`. `verdicts` is a table of their `id`, `reason`, and the `detail` and its `parts`."""
        self.con.execute(
            "insert into totals by name select cells.*, v.reason as _reason, v.detail as _detail, v.parts as _parts "
            f"from cells inner join {verdicts} v on cells._id = v.id;"
            f"delete from cells where _id in (select id from {verdicts})"
        )

    def set_aside_wholes(self, key: str, parts: Sequence[tuple[int, str, str | None, str]], scoped: str = "") -> None:
        """Set aside the labels of `key` that are made of others. `parts` lists scope, whole, part and reason."""
        if parts:
            self.store("whole_parts", "scope bigint, whole varchar, part varchar, reason varchar", parts)
            sql.run(self.con, "load/sum_parts", into="verdicts", bind={"scoped": scoped or self.labelled(key)})
            self.set_aside("verdicts")
