"""The columns of a user's table of counts, and what makes it unfit for use."""

from collections.abc import Mapping, Sequence

import pyarrow as pa
from numpy.typing import ArrayLike

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import Connection, identifier, literal, rules

AGE_COLUMNS = ("age", "age_at_arrival", "duration")
_NO_DIMENSIONS = ("n", "source", "flag")
_FRACTIONAL = ("DOUBLE", "FLOAT", "DECIMAL")


def store(con: Connection, table: str, **arrays: ArrayLike) -> None:
    """Make a table of arrays."""
    con.register("ipf_arrays", pa.table(arrays))
    con.execute(f"create or replace table {table} as from ipf_arrays")
    con.unregister("ipf_arrays")


def columns(con: Connection, relation: str) -> list[str]:
    return sql.column(con, f"describe from {relation}")


def types(con: Connection, relation: str) -> dict[str, str]:
    """The type of each column, by its name in lower case."""
    return {name.lower(): kind for name, kind, *_ in con.execute(f"describe from {relation}").fetchall()}


def dimensions(con: Connection, relation: str) -> list[str]:
    return [column for column in columns(con, relation) if column.lower() not in _NO_DIMENSIONS]


def filled_dimensions(con: Connection, relation: str) -> list[str]:
    """The dimensions that are not NULL throughout."""
    return [c for c in dimensions(con, relation) if sql.has_rows(con, f"{relation} where {identifier(c)} is not null")]


def column_named(wanted: str, among: Sequence[str], name: str) -> str:
    """The column `wanted` as the table `name` spells it."""
    for column in among:
        if column.lower() == wanted.lower():
            return column
    raise InputError(f"{name} has no column {wanted} to use. It has: {', '.join(among) or 'none'}.")


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(identifier, names))


def as_label(column: str, sql_type: str) -> str:
    """An expression for a column as text, in which 2020 and 2020.0 are the same."""
    text = f"{identifier(column)}::varchar"
    return rf"regexp_replace({text}, '\.0+$', '')" if sql_type.startswith(_FRACTIONAL) else text


def cell_name(names: Sequence[str], expressions: Sequence[str] | None = None) -> str:
    """An expression that names a row, as in `geo=AT, sex=F`."""
    shown = zip(names, expressions or list(map(identifier, names)), strict=True)
    parts = ", ".join(f"{literal(name + '=')} || {expression}::varchar" for name, expression in shown)
    return f"coalesce(nullif(concat_ws(', ', {parts}), ''), 'NULL')" if parts else "'total'"


def require_counts(con: Connection, relation: str, name: str, column: str = "n") -> None:
    """Refuse a table without rows, or whose `column` is not a finite number of at least zero."""
    value = identifier(column_named(column, columns(con, relation), name))
    if not sql.has_rows(con, relation):
        raise InputError(f"{name} has no rows.")
    rules.refuse(
        con,
        f"select {cell_name([c for c in dimensions(con, relation) if c.lower() != column.lower()])} as cell, "
        f"concat({literal(column)}, ' is ', coalesce({value}::varchar, 'missing'), ', but must be a number of at "
        f"least 0') as problem from {relation} "
        f"where not coalesce(try_cast({value} as double) between 0 and 1e100, false)",
        name,
    )


def weights(con: Connection, relation: str, name: str, column: str | None) -> tuple[str, str]:
    """The name of a table's column of weights, by default n, and an expression for them: 1 if there is no n."""
    if column is None and "n" not in types(con, relation):
        if not sql.has_rows(con, relation):
            raise InputError(f"{name} has no rows.")
        return "n", "1::double"
    column = column_named(column or "n", columns(con, relation), name)
    require_counts(con, relation, name, column)
    return column, f"{identifier(column)}::double"


def with_columns(con: Connection, relation: str, alias: str, new: Mapping[str, str]) -> str:
    """A select list of a table's columns, in which those of `new` are replaced or added."""
    chosen = {column.lower(): (f"{alias}.{identifier(column)}", column) for column in columns(con, relation)}
    for column, expression in new.items():
        chosen[column.lower()] = expression, chosen.get(column.lower(), ("", column))[1]
    return ", ".join(f"{expression} as {identifier(column)}" for expression, column in chosen.values())


def refuse_duplicates(con: Connection, relation: str, name: str) -> None:
    keys = dimensions(con, relation)
    rules.refuse(
        con,
        f"select {cell_name(keys)} as cell, concat('the same key stands in ', count(*), ' rows; keep one') as problem "
        f"from {relation} group by {listed(keys) or '()'} having count(*) > 1",
        name,
    )
