"""Any table of flows as a product of multiplicative components (equations 2, 9 and 11-21)."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.methods.fit import relations
from cohortdb.sql import Connection, connections, identifier, literal, rules

_LETTERS = {"origin": "O", "destination": "D", "geo": "G", "age": "A", "sex": "S", "citizenship": "C"}
_STRATA = ("reported_by", "direction", "year", "last_year")
"""Columns whose values each have a decomposition of their own."""
_MOST_DIMENSIONS = 8


def run(path: Path, table: str, into: str, dimensions: Sequence[str], replace: bool) -> int:
    """Write the components of one of the database's tables to a table of the user's own, and count them."""
    if "." in into.removeprefix("main."):
        raise InputError(f"The components go into a table of your own: give {into} a name without a schema.")
    target = f"main.{identifier(into.removeprefix('main.'))}"
    with connections.workspace() as work:
        with connections.reading(path) as con:
            work.register("flows", sql.arrow(con, f"from {_find(con, table)}"))
        _decompose(work, "flows", table, dimensions)
        with connections.writing(path) as con:
            con.register("cohortdb_components", sql.arrow(work, "from components"))
            try:
                con.execute(f"create {'or replace' if replace else ''} table {target} as from cohortdb_components")
            except duckdb.CatalogException:
                advice = "It is a view: choose another name." if replace else "To overwrite it, add --replace."
                raise InputError(f"{into} exists already. {advice}") from None
        return int(sql.value(work, "select count(*) from components"))


def _find(con: Connection, name: str) -> str:
    found = con.execute(
        "select table_schema, table_name from information_schema.tables where table_catalog = current_database() "
        "and lower($name) in (lower(table_name), lower(table_schema || '.' || table_name)) order by all",
        {"name": name},
    ).fetchall()
    if len(found) != 1:
        choices = " or ".join(".".join(row) for row in found)
        raise InputError(f"Say which table you mean: {choices}." if found else f"There is no table {name}.")
    return ".".join(map(identifier, found[0]))


def _decompose(con: Connection, relation: str, name: str, wanted: Sequence[str]) -> None:
    """Make the table `components`: for every subset of the dimensions, a `component` with a `value` per cell."""
    relations.require_counts(con, relation, name)
    dimensions, strata = _choose_columns(con, relation, name, wanted)
    kept, apart = sql.names(*dimensions), sql.names(*strata)
    sql.run(con, "flows/decompose:margins", into="components", flows=sql.table(relation), strata=apart, dimensions=kept)
    for column in dimensions:
        others = sql.names(*(other for other in strata + dimensions if other != column))
        sql.run(con, "flows/decompose:ratios", into="components", dimension=sql.names(column), others=others)
    labels = [literal(_LETTERS.get(column.lower(), f"({column})")) for column in dimensions]
    letters = sql.expressions(map("if({} is null, '', {})".format, kept, labels))
    size = " + ".join(f"({column} is not null)::integer" for column in kept)
    order = sql.expressions([size, *(f"{column} is null" for column in kept), *kept])
    sql.run(con, "flows/decompose:named", into="components", letters=letters, strata=apart, order=order)


def _choose_columns(con: Connection, relation: str, name: str, wanted: Sequence[str]) -> tuple[list[str], list[str]]:
    filled = [c for c in relations.filled_dimensions(con, relation) if c.lower() not in ("component", "value")]
    usual = [column for known in _LETTERS for column in filled if column.lower() == known]
    dimensions = list(dict.fromkeys(relations.column_named(column, filled, name) for column in wanted)) or usual
    if not 1 <= len(dimensions) <= _MOST_DIMENSIONS:
        raise InputError(
            f"Name 1 to {_MOST_DIMENSIONS} columns of {name} with --dimension. It has: {', '.join(filled)}."
        )
    for column in dimensions:
        missing = f"{relation} where {identifier(column)} is null"
        rules.refuse_rows(con, missing, relations.cell_name(dimensions), f"{column} is missing", name)
    return dimensions, [column for column in filled if column.lower() in _STRATA and column not in dimensions]
