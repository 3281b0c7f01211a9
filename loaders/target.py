"""The table that a file is to fill."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from cohortdb.errors import InputError
from cohortdb.loaders.labels import fold
from cohortdb.sql import identifier, literal, tables
from cohortdb.sql.tables import Column, Table

AREAS = ("geo", "origin", "destination")
_NUMBER_TYPES = ("double", "integer", "bigint")


@dataclass
class Target:
    table: Table
    is_declared: bool
    """False for a table of the user's own, whose columns come from the file."""
    fields: dict[str, str]
    """For each column that the file gives, the file's name for it."""
    kinds: dict[str, str]
    """What each of them holds: area, birthplace, year, sex, age, education, number or text."""
    summed: list[str] = field(default_factory=list)
    """Keys of the file that the table lacks, and that the user asked to sum over."""
    flags: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    is_additive: bool = False

    @property
    def keys(self) -> list[str]:
        """The keys that the file gives."""
        given = [key for key in (*self.table.keys, *self.summed) if key in self.fields]
        return given + ["last_year"] * ("last_year" in self.kinds and "last_year" not in given and bool(given))

    @property
    def value(self) -> str | None:
        return self.table.value if self.table.value in self.fields else None

    @property
    def figures(self) -> list[str]:
        """The columns of numbers that the file gives."""
        return [column for column in self.fields if self.kinds[column] == "number"]

    def of_kind(self, *kinds: str) -> list[str]:
        return [key for key in self.keys if self.kinds[key] in kinds]

    def column(self, name: str) -> Column:
        declared = (column for column in self.table.columns if column.name == name)
        return next(declared, Column(name, "varchar", ""))


def table_name(text: str) -> str:
    """A table's name without its schema, in the spelling of the input table that it means, if any."""
    name = re.sub(r"(?i)^input\.", "", text.strip())
    if not name or re.match(r"(?i)(output|meta)\.", name):
        raise InputError(f"--table {text!r} will not do: loads go to the schema input. Name a table without a schema.")
    return next((known for known in tables.inputs() if fold(known) == fold(name)), name)


def kind_of(column: Column) -> str:
    if column.is_age_label:
        return "age"
    if column.name in ("year", "last_year", "sex", "birthplace"):
        return column.name.removeprefix("last_")
    if column.name.endswith("education") and column.codes:
        return "education"
    return "area" if column.name in AREAS else "number" if column.type in _NUMBER_TYPES else "text"


def in_words(columns: Iterable[str]) -> str:
    """An expression that names a row by some of its columns, as in `geo=AT, year=2020`."""
    parts = [f"{literal(column + '=')} || {identifier(column)}" for column in columns]
    return f"concat_ws(', ', {', '.join(parts) or 'null'})"


def with_defaults(table: Table, given: Collection[str]) -> str:
    """A list to select: the `given` columns, and the table's others with their defaults."""
    absent = [column for column in table.columns if column.name not in given]
    return ", ".join(["*", *(f"{c.default or 'null'}::{c.type} as {identifier(c.name)}" for c in absent)])
