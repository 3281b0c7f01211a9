"""One file on its way into a table: what the steps of a load share.

The steps work on two tables of a private database. `cells` has the rows that are to be loaded, and `totals` those
that were set aside as control totals. Beside the target's columns both have `_line` and `_place`, which say where
in the file a row stood, and an `_id`. DuckDB's rowid will not do for that: it can change after a delete.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from cohortdb import sql
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import Source, Statement
from cohortdb.loaders.target import Target
from cohortdb.results import LoadReport
from cohortdb.sql import Connection, identifier
from cohortdb.sql.executor import query_of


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
    meant: dict[str, dict[str, str | None]] = field(default_factory=dict)
    """For each column, what the file's texts became."""
    filtered: set[str] = field(default_factory=set)
    """The file's columns on which the user filters."""
    scale: float = 1.0
    rounded_to: float = 0.0
    """The last digit of the file's counts, before they are scaled."""
    blank: set[str] = field(default_factory=set)
    """The file's columns that are blank in some rows."""
    oldest_age: int = 0
    """Where the file's last age group begins, if a filter on ages may have left it out."""
    parents: dict[str, str] = field(default_factory=dict)
    """The area that each area is part of, where the file shows it."""
    loaded_wholes: dict[str, list[str]] = field(default_factory=dict)
    """For the key of the areas, those that are loaded beside their regions."""
    said: list[Statement] = field(default_factory=list)
    """What the file says of its figures."""
    ground: Statement | None = None
    """The title, footnote or name that the scale comes from, if it does. The figures must bear it out."""
    probability: Statement | None = None
    """What calls the figures probabilities of dying, if they are to become rates."""

    @property
    def figure(self) -> str:
        return identifier(self.target.value or "")

    def note(self, words: str) -> None:
        self.report.notes.append(words)

    def warn(self, words: str) -> None:
        self.report.warnings.append(words)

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

    def cell(self, *without: str) -> str:
        """An expression for a row's keys, apart from some, as one value."""
        keys = [identifier(key) for key in self.target.keys if key not in without]
        return f"struct_pack({', '.join(f'k{i} := {key}' for i, key in enumerate(keys)) or 'k := 0'})"

    def labelled(self, key: str, scope: str = "0", beside: Sequence[str] = ()) -> str:
        """A query of `cells` as the steps along one key read it. Keys `beside` only describe that one."""
        return (
            f"select _id as id, {self.cell(key, *beside)} as cell, {identifier(key)} as label, "
            f"{self.figure} as figure, {scope} as scope from cells"
        )

    def run(self, step: str, key: str | None = None, **expressions: str | list[str]) -> list[tuple[Any, ...]]:
        """A step's rows. It is given `$figure` and `$keys`, and if it works along a key, `$key` and `labelled`."""
        names = {"figure": [self.target.value or ""], "keys": self.target.keys, "key": [key or ""]}
        parts = {name: sql.names(*columns) for name, columns in names.items()}
        parts |= {name: sql.expressions(given) for name, given in expressions.items()}
        return sql.rows(self.con, step, bind={"labelled": self.labelled(key)} if key else None, **parts)

    def store(self, name: str, rows: Iterable[tuple[object, ...]], **types: str) -> None:
        """Make a small table from Python's rows, given Arrow's type for each column."""
        columns = pa.struct((column, pa.type_for_alias(kind)) for column, kind in types.items())
        sql.store(self.con, name, pa.Table.from_struct_array(pa.array(list(rows), columns)))

    def view(self, name: str, source: str) -> None:
        sql.execute(self.con, f"create or replace temp view {name} as {query_of(source)}")

    def first(self, relation: str, cell: str, *parameters: object) -> list[tuple[Any, ...]]:
        """The line, the place and the expression `cell` of the row that comes first in the file, if there is one."""
        return sql.rows(self.con, f"select _line, _place, {cell} from {relation} order by all limit 1", *parameters)

    def total(self, condition: str) -> float:
        return sql.value(self.con, f"select fsum({self.figure}) from cells where {condition}") or 0.0

    def relabel(self, key: str, label: str | None, condition: str, table: str = "cells") -> int:
        return int(sql.value(self.con, f"update {table} set {identifier(key)} = ? where {condition}", label))

    def drop(self, condition: str, reason: str) -> None:
        self.report.count_aside(reason, sql.delete(self.con, f"cells where {condition}"))

    def set_aside_wholes(self, key: str, parts: Sequence[tuple[int, str, str | None, str]], scoped: str = "") -> None:
        """Set aside the labels of `key` that are made of others. `parts` lists scope, whole, part and reason."""
        if parts:
            self.store("whole_parts", parts, scope="int64", whole="string", part="string", reason="string")
            sql.run(self.con, "load/sum_parts", into="verdicts", bind={"scoped": scoped or self.labelled(key)})
            self.run("load/totals:set_aside")
