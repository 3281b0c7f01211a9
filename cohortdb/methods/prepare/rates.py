"""Tables of rates: a NULL key means "for all", and the most specific row wins."""

from collections.abc import Callable, Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.prepare import areas, matching, reuse, years
from cohortdb.sql import identifier, tables

_ALWAYS = ("geo", "year", "sex", "age")


def axes_of(run: Context, name: str, always: Sequence[str] = _ALWAYS) -> list[str]:
    """The keys by which a table varies: those of `always`, and those that a row or a scenario's change names."""
    table = tables.inputs()[name]
    changed = run.changes.columns(name)
    return [
        key
        for key in table.keys
        if key != "scenario"
        and (
            key in always
            or key in changed
            or sql.has_rows(run.con, f"{table.name} where {identifier(key)} is not null")
        )
    ]


def prepare(
    run: Context,
    name: str,
    *,
    unlisted_is_zero: bool = False,
    default: float | None = None,
    extend: Callable[[Context], None] | None = None,
    change: bool = True,
    always: Sequence[str] = _ALWAYS,
) -> None:
    """Make `prepared.NAME`, with a row for every cell of the table's axes. A cell that no row covers has `default`.

    With `unlisted_is_zero`, a group that has a rate at some age has zero at the others. `extend` may add later years
    to `single_age`. A rate holds at every age of its age group.
    """
    areas.drop_other_areas(run, name)
    options = (tuple(axes_of(run, name, always)), unlisted_is_zero, default, extend)
    reuse.once(run, name, options, lambda: _fill(run, name, *options))
    if change:
        run.changes.apply(run.con, name, f"prepared.{name}")


def _fill(
    run: Context,
    name: str,
    axes: Sequence[str],
    unlisted_is_zero: bool,
    default: float | None,
    extend: Callable[[Context], None] | None,
) -> None:
    con, table = run.con, tables.inputs()[name]
    keys = [axis for axis in axes if axis not in ("year", "age")]
    years.number_series(run, table, keys, keys, table.name)
    sql.run(con, "prepare/flat_ages", into="single_age", top_age=run.top_age)
    if extend:
        extend(run)
    years.fill(run, table, keys, unlisted_is_zero=unlisted_is_zero)
    _match(run, table, axes)
    fallback = "null" if default is None else repr(float(default))
    if unlisted_is_zero:
        listed = f"select distinct {', '.join(map(identifier, keys))} from matched"
        fallback = (
            f"if(exists (from ({listed}) as listed where {matching.same(keys, 'cell', 'listed')}), 0, {fallback})"
        )
    con.execute(
        f"create or replace table prepared.{name} as"
        f" select cell.*, coalesce(matched.value, {fallback})::double as {table.value}"
        f" from ({matching.grid(axes)}) as cell left join matched on {matching.same(axes, 'cell', 'matched')}"
    )


def _match(run: Context, table: tables.Table, axes: Sequence[str]) -> None:
    # A dated row is more specific than an undated one, so each pattern is split by whether it is dated.
    # A series that a scenario adds wins over all that it inherits.
    undated_axes = [axis for axis in axes if axis != "year"]
    queries = []
    for is_dated in sql.column(run.con, "select distinct is_dated from filled order by 1"):
        one_year = "" if "year" in axes else f" and year = {run.settings.start}"
        filled = f"(from filled where is_dated = {is_dated}{one_year})"
        rows = f"(from {filled} inner join series using (series))"
        patterns = f"(select *, if(has_age, 0, null) as age from series semi join {filled} using (series))"
        queries += [
            f"select * replace (specificity + {int(is_dated)} + 100 * layer as specificity) from ({query})"
            for query in matching.spread(run.con, rows, undated_axes, patterns)
        ]
    nothing = f"select *, null::double as value from ({matching.grid(axes)}) where false"
    matching.most_specific(run.con, queries or [nothing], axes, "matched", table.name)
