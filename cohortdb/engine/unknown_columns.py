"""Columns that a user has added to an input table, and that no method knows."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cohortdb.engine import input_use
from cohortdb.errors import WARNING
from cohortdb.sql import tables

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass
class UnknownColumns:
    notes: dict[str, list[str]] = field(default_factory=dict)
    """Warnings, by the input table's short name."""
    left_out: list[input_use.Entry] = field(default_factory=list)

    def remove(self, table: tables.Table, rows: "pa.Table") -> "pa.Table":
        """The rows in the declared columns, without those that were meant for a subgroup the table cannot tell apart.

        Those are the rows that name a key of other input tables, such as religion, beside rows that do not, in a table
        where a key left out means 'for all'.
        """
        for column in (name for name in rows.column_names if name not in table.column_names):
            if rows[column].null_count == rows.num_rows:
                continue
            if rows[column].null_count and _has_rows_for_all(table) and _is_a_key_elsewhere(column):
                reason = (
                    f"They name a {column}, but this table has no such key, so they would hold for everyone. Delete "
                    f"them. The keys are {', '.join(table.keys)}."
                )
                named = rows.filter(rows[column].is_valid())
                self.left_out.append(input_use.entry(table.name, input_use.unused(reason), named))
                rows = rows.filter(rows[column].is_null())
            else:
                self.notes.setdefault(table.short_name, []).append(
                    f"{WARNING}{table.name} has a column {column} that cohortdb does not know. Each row is read as if "
                    f"it were not there, and so holds for every {column}. Drop the column; remarks can go in `source`."
                )
        return rows.select([name for name in rows.column_names if name in table.column_names])


def _has_rows_for_all(table: tables.Table) -> bool:
    return table.value not in (None, "n") and bool({*table.keys} - {*table.required, "scenario"})


def _is_a_key_elsewhere(column: str) -> bool:
    return any(column.lower() in table.keys for table in tables.inputs().values())
