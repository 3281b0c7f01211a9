"""Matching rows whose NULL keys mean "for all" to the cells that they cover."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.methods.prepare import areas
from cohortdb.sql import Connection, identifier, literal, rules

_TYPES = {"year": "integer", "age": "integer", "trajectory": "integer", "student": "boolean"}


def axis_query(axis: str) -> str:
    return areas.levels(axis, _TYPES.get(axis, "varchar"))


def grid(axes: Sequence[str]) -> str:
    """A query of every combination of the levels of `axes`."""
    return "from " + " cross join ".join(f"({axis_query(axis)})" for axis in axes)


def widened(con: Connection, relation: str, over: Sequence[str], unknown: Sequence[str] = ()) -> str:
    """A query of `relation` repeated over the axes `over` that it lacks, and NULL in the `unknown` that it lacks."""
    present = sql.column(con, f"describe {relation}")
    joins = "".join(f" cross join ({axis_query(axis)})" for axis in over if axis not in present)
    nulls = "".join(f", null::varchar as {identifier(axis)}" for axis in unknown if axis not in (*present, *over))
    return f"select *{nulls} from {relation}{joins}"


def spread(con: Connection, rows: str, axes: Sequence[str], patterns: str | None = None) -> list[str]:
    """For each pattern of NULL keys in the relation `rows`, a query that repeats its rows over the cells they cover.

    Each adds `specificity`, the number of keys that its rows name. Working by pattern keeps every join an equi-join.
    `patterns` is a smaller relation with the same patterns, if there is one.
    """
    flags = ", ".join(f"{identifier(axis)} is not null" for axis in axes)
    queries = []
    for pattern in con.execute(f"select distinct {flags} from {patterns or rows} order by all").fetchall():
        named = dict(zip(axes, pattern, strict=True))
        left_out = [axis for axis in axes if not named[axis]]
        matches = " and ".join(f"{identifier(axis)} is {'not ' * named[axis]}null" for axis in axes)
        own = f"exclude ({', '.join(map(identifier, left_out))})" if left_out else ""
        joins = "".join(f" cross join ({axis_query(axis)})" for axis in left_out)
        queries.append(
            f"select *, {sum(pattern)} as specificity from (select * {own} from {rows} where {matches}){joins}"
        )
    return queries


def most_specific(con: Connection, queries: Sequence[str], axes: Sequence[str], into: str, origin: str) -> None:
    """Make the table `into`, with the `value` of each cell's most specific row. Equally specific rows are an error."""
    keys = ", ".join(map(identifier, axes))
    matches = " union all by name ".join(f"({query})" for query in queries)
    if len(queries) == 1:
        con.execute(f"create or replace table {into} as select {keys}, value from ({matches})")
        return
    con.execute(
        f"create or replace table {into} as select {keys}, arg_max(value, specificity) as value,"
        f" max(specificity, 2) as best_two from ({matches}) group by {keys}"
    )
    problem = "several rows match, and are equally specific. Add a row that names all of their keys"
    rules.refuse_rows(
        con,
        f"{into} where best_two[1] = best_two[2]",
        cell_name(axes),
        problem,
        origin,
    )


def cell_name(axes: Sequence[str]) -> str:
    """An expression that names a cell, as in `geo=AT, year=2020, age=5`."""
    parts = (f"{literal(axis + '=')} || coalesce({identifier(axis)}::varchar, 'unknown')" for axis in axes)
    return f"concat_ws(', ', {', '.join(parts)})"


def same(axes: Sequence[str], left: str, right: str) -> str:
    """A join condition on `axes` in which unknown equals unknown."""
    return " and ".join(f"{left}.{key} is not distinct from {right}.{key}" for key in map(identifier, axes)) or "true"
