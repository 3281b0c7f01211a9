"""Tables of rates: a NULL key means "for all", and the most specific row wins."""

from collections.abc import Callable, Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.prepare import areas, claims, coverage, matching, own_rows, reuse, years
from cohortdb.sql import tables

_ALWAYS = ("geo", "year", "sex", "age")


def prepare(
    run: Context,
    name: str,
    *,
    unlisted_is_zero: bool = False,
    default: float | None = None,
    extend: Callable[[Context], None] | None = None,
    change: bool = True,
    always: Sequence[str] = _ALWAYS,
    zero_in: Sequence[str] = (),
) -> None:
    """Make `prepared.NAME`, with a row for every cell of the table's axes. A cell that no row covers has `default`.

    In the areas `zero_in` it has zero instead.
    The axes are the keys in `always`, and those that a row or a scenario's change names.
    With `unlisted_is_zero`, a group that has a rate at some age has zero at the others. `extend` may add later years
    to `single_age`. A rate holds at every age of its age group.
    """
    areas.drop_other_areas(run, name)
    con, table = run.con, tables.inputs()[name]
    named = {*always, *run.changes.columns(name)}
    axes = [key for key in table.keys if key != "scenario" and (key in named or areas.given(con, key, table.name))]
    keys = [axis for axis in axes if axis not in ("year", "age")]

    def fill(run: Context) -> None:
        years.number_series(run, table, keys, keys, table.name, are_rates=True, in_place=extend is not None)
        sql.run(con, "prepare/flat_ages", into="single_age", top_age=run.top_age)
        if extend:
            extend(run)
        years.fill(run, table, keys, unlisted_is_zero=unlisted_is_zero, are_rates=True)
        queries = _spread(run, axes, "reached_in is null")
        nothing = f"select *, null::double as value, 0 as series from {matching.grid(axes)} where false"
        matching.most_specific(con, queries or [nothing], axes, "matched", table.name, "series")
        claims.rates(run, name, axes)
        coverage.of_rates(run, table, keys, unlisted_is_zero=unlisted_is_zero)
        fallback = sql.literal(None if default is None else float(default))
        if zero_in:
            fallback = f"if(cell.geo in {sql.literal(zero_in)}, 0, {fallback})"
        if unlisted_is_zero:
            listed = f"(select distinct {sql.names(*keys)} from matched) as listed"
            fallback = f"if(exists (from {listed} where {matching.same(keys, 'cell', 'listed')}), 0, {fallback})"
        cells = f"(from {matching.grid(axes)}) as cell left join matched on {matching.same(axes, 'cell', 'matched')}"
        value = f"coalesce(matched.value, {fallback})::double as {table.value}"
        sql.copy(con, f"(select cell.*, {value} from {cells})", f"prepared.{name}")
        if sql.has_rows(con, "series", is_base=False):
            own_rows.approach(run, table, axes, queries, _approaching(run, axes))

    reuse.once(run, name, (tuple(axes), unlisted_is_zero, default, extend, tuple(zero_in)), fill)
    if change:
        run.changes.apply(con, name, f"prepared.{name}")


def _spread(run: Context, axes: Sequence[str], which: str) -> list[str]:
    """Queries that repeat some rows of `filled` over the cells that they cover."""
    # A dated row is more specific than an undated one, so each pattern is split by whether it is dated.
    # A series that a scenario adds wins over all that it inherits.
    undated_axes = [axis for axis in axes if axis != "year"]
    queries = []
    for is_dated in sql.distinct(run.con, f"(from filled where {which})", "is_dated"):
        one_year = "" if "year" in axes else f" and year = {run.settings.start}"
        filled = f"(from filled where {which} and is_dated = {is_dated}{one_year})"
        rows = f"{filled} join series using (series)"
        patterns = f"(select *, if(has_age, 0, null) as age from series semi join {filled} using (series))"
        queries += matching.spread(run.con, rows, undated_axes, patterns, bonus=f"{int(is_dated)} + 100 * layer")
    return queries


def _approaching(run: Context, axes: Sequence[str]) -> list[str]:
    """The same for the years before a scenario's series begins, a query for each rank, the weakest first."""
    ranked = [
        (rank, f"from ({query}) where specificity = {rank}")
        for query in _spread(run, axes, "reached_in is not null")
        for rank in sql.distinct(run.con, f"({query})", "specificity")
    ]
    return [query for _, query in sorted(ranked)]
