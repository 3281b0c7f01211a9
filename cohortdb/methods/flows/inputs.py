"""What the steps require of their inputs, and the words for what they refuse or note."""

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import WARNING, listing
from cohortdb.sql import Connection, rules, tables


def enforce(con: Connection, name: str) -> None:
    """Refuse an input table that breaks its rules, which rows written by SQL may do, or whose periods overlap."""
    table = tables.inputs()[name]
    if not sql.has_rows(con, table.name):
        return
    rules.enforce(con, table)
    if "last_year" in table.column_names:
        series, cell = sql.names(*(key for key in table.keys if key != "year")), sql.expressions(rules.cell(table))
        given = sql.table("input", name)
        rules.refuse(con, "flows/lookups:overlapping_periods", table.name, given=given, series=series, cell=cell)


def diagonal_check(table: str) -> Check:
    return Check.from_file("flows/diagonal_empty", matrix=sql.Parts([table]))


def notes(con: Connection, queries: dict[str, str]) -> list[str]:
    """For each step or query that finds anything, its words followed by the values found."""
    found = {words: sorted(set(sql.column(con, query))) for words, query in queries.items()}
    return [f"{words}: {listing(values, 12)}." for words, values in found.items() if values]


def warnings(con: Connection, queries: dict[tuple[str, str], str]) -> list[str]:
    """The same as warnings. Each has its words, and the advice that follows the values."""
    return [
        f"{WARNING}{note} {advice}" for (words, advice), query in queries.items() for note in notes(con, {words: query})
    ]
