"""The columns of a user's table of counts, and what makes it unfit for use."""

from collections.abc import Iterable, Mapping, Sequence

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.loaders import labels as words
from cohortdb.sql import Connection, Parts, identifier, literal, rules

_NO_DIMENSIONS = ("n", "source", "flag")
_FRACTIONAL = ("DOUBLE", "FLOAT", "DECIMAL")


def types(con: Connection, relation: str) -> dict[str, str]:
    """The type of each column, by its name in lower case."""
    return {name.lower(): kind for name, kind in sql.types(con, relation).items()}


def dimensions(con: Connection, relation: str) -> list[str]:
    return [column for column in sql.columns(con, relation) if column.lower() not in _NO_DIMENSIONS]


def filled_dimensions(con: Connection, relation: str) -> list[str]:
    """The dimensions that are not NULL throughout."""
    return [c for c in dimensions(con, relation) if sql.has_rows(con, f"{relation} where {identifier(c)} is not null")]


def column_named(wanted: str, among: Sequence[str], name: str) -> str:
    """The column `wanted` as the table `name` spells it."""
    for column in among:
        if column.lower() == wanted.lower():
            return column
    raise InputError(f"{name} has no column {wanted} to use. It has: {', '.join(among) or 'none'}.")


def labels(con: Connection, relation: str, columns: Iterable[str]) -> list[str]:
    """An expression for each column as text, in which 2020 and 2020.0 are the same."""
    kinds = types(con, relation)
    texts = [(f"{identifier(column)}::varchar", kinds[column.lower()]) for column in columns]
    return [rf"regexp_replace({text}, '\.0+$', '')" if kind.startswith(_FRACTIONAL) else text for text, kind in texts]


def numbered(prefix: str, expressions: Iterable[str]) -> Parts:
    return sql.expressions(f"{expression} as {prefix}_{k}" for k, expression in enumerate(expressions))


def all_of(conditions: Iterable[str]) -> Parts:
    return sql.expressions(" and ".join(conditions) or "true")


def cell_name(names: Sequence[str], expressions: Sequence[str] | None = None) -> str:
    """An expression that names a row, as in `geo=AT, sex=F`."""
    shown = zip(names, expressions or list(map(identifier, names)), strict=True)
    parts = ", ".join(f"{literal(name + '=')} || {expression}::varchar" for name, expression in shown)
    return f"coalesce(nullif(concat_ws(', ', {parts}), ''), 'NULL')" if parts else "'total'"


def require_counts(con: Connection, relation: str, name: str, column: str = "n") -> None:
    """Refuse a table without rows, or whose `column` is not a finite number of at least zero."""
    value = sql.names(column_named(column, sql.columns(con, relation), name))
    if not sql.has_rows(con, relation):
        raise InputError(f"{name} has no rows.")
    cell = sql.expressions(cell_name([c for c in dimensions(con, relation) if c.lower() != column.lower()]))
    rules.refuse(con, "fit/lookups:bad_counts", name, relation=Parts([relation]), cell=cell, value=value, name=column)


def require_margin(con: Connection, relation: str, name: str) -> None:
    """Refuse what `require_counts` does, and rows that have the same key."""
    require_counts(con, relation, name)
    keys = dimensions(con, relation)
    cell, grouping = sql.expressions(cell_name(keys)), sql.names(*keys) or Parts(["()"])
    rules.refuse(con, "schema/rules:duplicates", name, relation=Parts([relation]), cell=cell, keys=grouping)


def weights(con: Connection, relation: str, name: str, column: str | None) -> tuple[str, str]:
    """The name of a table's column of weights, by default n, and an expression for them: 1 if there is no n."""
    if column is None and "n" not in types(con, relation):
        if not sql.has_rows(con, relation):
            raise InputError(f"{name} has no rows.")
        return "n", "1::double"
    column = column_named(column or "n", sql.columns(con, relation), name)
    require_counts(con, relation, name, column)
    return column, f"{identifier(column)}::double"


def with_columns(con: Connection, relation: str, alias: str, new: Mapping[str, str]) -> Parts:
    """The columns of a table, in which those of `new` are replaced or added."""
    chosen = {column.lower(): (f"{alias}.{identifier(column)}", column) for column in sql.columns(con, relation)}
    for column, expression in new.items():
        chosen[column.lower()] = expression, chosen.get(column.lower(), ("", column))[1]
    return sql.expressions(f"{expression} as {identifier(column)}" for expression, column in chosen.values())


def blank_tests(con: Connection, relation: str, columns: Sequence[str]) -> dict[str, str]:
    """For each column that has blanks, a condition for them: NULL, or a label such as `unknown` or `not stated`."""
    tests = {}
    for column in columns:
        found, name = sql.distinct(con, relation, column), identifier(column)
        unknown = [text for text in found if isinstance(text, str) and words.meaning("any", text) == words.UNKNOWN]
        if unknown or None in found:
            tests[column] = " or ".join([f"{name} is null", *(f"{name} = {literal(text)}" for text in unknown)])
    return tests


def is_blank(con: Connection, relation: str, column: str) -> str:
    """The same condition for one column, whether or not it has blanks."""
    return blank_tests(con, relation, [column]).get(column, "false")
