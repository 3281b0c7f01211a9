"""The tables of a database, as declared in schema/tables/*.toml.

A declaration drives the table's definition, its comments, the rules for its rows and its preparation for a run.
A column is described in schema/columns.toml, and a table's own `column.NAME` entry adds to or overrides that.
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cohortdb.sql import FOLDER

if TYPE_CHECKING:
    import pyarrow as pa

_ARROW_TYPES = {"varchar": "string", "integer": "int32", "bigint": "int64", "ubigint": "uint64", "boolean": "bool"}


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    comment: str
    codes: tuple[str, ...] = ()
    """The only values allowed, if there is such a list."""
    minimum: float | None = None
    maximum: float | None = None
    is_age_label: bool = False
    default: str | None = None
    """A SQL expression."""

    @property
    def arrow_type(self) -> "pa.DataType":
        """For the plain types that inputs and results have."""
        import pyarrow as pa

        return pa.type_for_alias(_ARROW_TYPES.get(self.type, self.type))


@dataclass(frozen=True)
class Table:
    name: str
    """With its schema, as in `input.population`."""
    comment: str
    columns: tuple[Column, ...]
    keys: tuple[str, ...] = ()
    """The columns that no two rows may share."""
    required: tuple[str, ...] = ()
    """The columns that may not be NULL."""
    value: str | None = None
    """The column that holds the figure."""

    @property
    def schema(self) -> str:
        return self.name.partition(".")[0]

    @property
    def short_name(self) -> str:
        return self.name.partition(".")[2]

    @property
    def column_names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def is_ordered(self) -> bool:
        """The order of the rows has a meaning only in an input table without keys."""
        return self.schema == "input" and not self.keys

    @property
    def stored_name(self) -> str:
        """For an input table, where runs keep the versions of it that they used."""
        return f"meta.input_{self.short_name}"


@cache
def declared() -> dict[str, Table]:
    """Every declared table, by its name with schema."""
    return {
        f"{schema}.{name}": _table(f"{schema}.{name}", entry)
        for path in sorted((FOLDER / "schema" / "tables").glob("*.toml"))
        for schema, entries in _read(path).items()
        for name, entry in entries.items()
    }


@cache
def inputs() -> dict[str, Table]:
    """The input tables, by their short names."""
    return {table.short_name: table for table in declared().values() if table.schema == "input"}


def results() -> list[Table]:
    """The output tables whose rows belong to a run."""
    return [table for table in declared().values() if table.schema == "output" and "run" in table.column_names]


def shared_column(name: str, **overrides: Any) -> Column:
    entry = _read(FOLDER / "schema" / "columns.toml").get(name, {}) | overrides
    return Column(name=name, **entry | {"codes": tuple(entry.get("codes", ()))})


def shared_comments() -> dict[str, str]:
    return {name: entry["comment"] for name, entry in _read(FOLDER / "schema" / "columns.toml").items()}


def _table(name: str, entry: dict[str, Any]) -> Table:
    names = entry["columns"] + (["source", "flag"] if name.startswith("input.") else [])
    return Table(
        name=name,
        comment=entry["comment"],
        columns=tuple(shared_column(column, **entry.get("column", {}).get(column, {})) for column in names),
        keys=tuple(entry.get("keys", ())),
        required=tuple(entry.get("required", ())),
        value=entry.get("value"),
    )


@cache
def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))
