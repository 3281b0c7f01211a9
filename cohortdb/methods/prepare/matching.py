"""Matching rows whose NULL keys mean "for all" to the cells that they cover."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.methods.prepare import areas
from cohortdb.sql import Connection, identifier, literal, rules

_TYPES = {"year": "integer", "age": "integer", "trajectory": "integer", "student": "boolean"}


def axes_of(con: Connection, relation: str, *others: str) -> list[str]:
    """The columns of a relation, but for the `others`."""
    return [column for column in sql.columns(con, relation) if column not in others]


def grid(axes: Sequence[str]) -> str:
    """A relation of every combination of the levels of `axes`."""
    return _repeated(f"({areas.levels(axes[0], _TYPES.get(axes[0], 'varchar'))})", axes[1:])


def _repeated(relation: str, axes: Sequence[str]) -> str:
    return " cross join ".join([relation, *(grid([axis]) for axis in axes)])


def widened(con: Connection, relation: str, over: Sequence[str], unknown: Sequence[str] = ()) -> str:
    """A query of `relation` repeated over the axes `over` that it lacks, and NULL in the `unknown` that it lacks."""
    present = sql.columns(con, relation)
    nulls = "".join(f", null::varchar as {identifier(axis)}" for axis in unknown if axis not in (*present, *over))
    return f"select *{nulls} from {_repeated(relation, [axis for axis in over if axis not in present])}"


def spread(con: Connection, rows: str, axes: Sequence[str], patterns: str | None = None, bonus: str = "0") -> list[str]:
    """For each pattern of NULL keys in the relation `rows`, a query that repeats its rows over the cells they cover.

    Each adds `specificity`, the number of keys that its rows name plus `bonus`. Working by pattern keeps every join an
    equi-join. `patterns` is a smaller relation with the same patterns, if there is one.
    """
    flags = sql.expressions(f"{identifier(axis)} is not null" for axis in axes)
    queries = []
    for pattern in sql.rows(con, f"select distinct {flags} from {patterns or rows} order by all"):
        left_out = [axis for axis, is_named in zip(axes, pattern, strict=True) if not is_named]
        matches = " and ".join(f"{identifier(axis)} is {'not ' * (axis not in left_out)}null" for axis in axes)
        own = f"(select * {f'exclude ({sql.names(*left_out)})' if left_out else ''} from {rows} where {matches})"
        queries.append(f"select *, {sum(pattern)} + {bonus} as specificity from {_repeated(own, left_out)}")
    return queries


def most_specific(
    con: Connection, queries: Sequence[str], axes: Sequence[str], into: str, origin: str, *also: str
) -> None:
    """Make the table `into`, with the `value` of each cell's most specific row, and that row's columns `also`.

    Equally specific rows are an error.
    """
    keys, matches = sql.names(*axes), " union all by name ".join(f"({query})" for query in queries)
    if len(queries) == 1:
        sql.copy(con, f"(select {keys}, {sql.names('value', *also)} from ({matches}))", into)
        return
    taken = (f"arg_max({column}, specificity) as {column}" for column in sql.names("value", *also))
    best = f"{', '.join(taken)}, max(specificity, 2) as best_two"
    sql.copy(con, f"(select {keys}, {best} from ({matches}) group by {keys})", into)
    problem = "several rows match, and are equally specific. Add a row that names all of their keys"
    rules.refuse_rows(con, f"{into} where best_two[1] = best_two[2]", cell_name(axes), problem, origin)


def cell_name(axes: Sequence[str]) -> str:
    """An expression that names a cell, as in `geo=AT, year=2020, age=5`."""
    parts = (f"{literal(axis + '=')} || coalesce({identifier(axis)}::varchar, 'unknown')" for axis in axes)
    return f"concat_ws(', ', {', '.join(parts)})"


def same(axes: Sequence[str], left: str, right: str) -> sql.Parts:
    """A join condition on `axes` in which unknown equals unknown."""
    tests = (f"{left}.{key} is not distinct from {right}.{key}" for key in sql.names(*axes))
    return sql.expressions(" and ".join(tests) or "true")
