"""What the steps require of their inputs, and the words for what they refuse or note."""

from collections.abc import Mapping, Sequence
from typing import Any

from cohortdb import sql
from cohortdb.sql import Connection, identifier, rules, tables

_LISTED = 12


def enforce(con: Connection, name: str) -> None:
    """Refuse an input table that breaks its rules, which rows written by SQL may do, or whose periods overlap."""
    table = tables.inputs()[name]
    if not sql.has_rows(con, table.name):
        return
    rules.enforce(con, table)
    if "last_year" in table.column_names:
        series = ", ".join(identifier(key) for key in table.keys if key != "year")
        overlaps = (
            f"select {rules.cell(table)} as cell, 'another row covers some of these years; keep one' as problem "
            f"from {table.name} "
            f"qualify year <= lag(coalesce(last_year, year)) over (partition by {series} order by year)"
        )
        rules.refuse(con, overlaps, table.name)


def refuse(con: Connection, step: str, origin: str, bind: Mapping[str, str] | None = None, **parameters: Any) -> None:
    """Raise an InputError if a step finds any `cell` with a `problem`."""
    sql.run(con, f"flows/{step}", into="problems", bind=bind, **parameters)
    rules.refuse(con, "from problems", origin)


def listing(names: Sequence[object]) -> str:
    more = len(names) - _LISTED
    return ", ".join(map(str, names[:_LISTED])) + (f" and {more:,} more" if more > 0 else "")


def note(con: Connection, words: str, query: str) -> list[str]:
    """A note that ends in the sorted values of a query, or none if there are none."""
    found = sql.column(con, f"select distinct * from ({query}) order by all")
    return [f"{words}: {listing(found)}."] if found else []
