"""A scenario's own rows, laid over what it inherits cell by cell, so that all other cells stay as they are."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cohortdb import sql
from cohortdb.engine.changes import Changes
from cohortdb.engine.context import Context
from cohortdb.errors import InputError, listing
from cohortdb.methods.prepare import matching
from cohortdb.sql import tables


def versions(run: Context, table: tables.Table, relation: str, *, in_place: bool) -> str:
    """`relation` with the rows that scenarios have replaced, and the `depth` of each row in the line of scenarios."""
    if "versions" not in sql.columns(run.con, relation):
        return relation
    parts: dict[str, Any] = {"value": sql.names(str(table.value)), "depth": len(run.changes.line) - 1}
    bind = {"own_row": relation}
    sql.run(run.con, "prepare/own_points:versions", into="versioned_row", bind=bind, in_place=in_place, **parts)
    return "versioned_row"


def lay_over(run: Context, table: tables.Table, *, unlisted_is_zero: bool, are_rates: bool) -> None:
    """Put the scenarios' series in `filled` under the numbers of those that they join."""
    con, settings = run.con, run.settings
    if not (depths := sql.distinct(con, "series", "depth", is_base=False)):
        return
    known: dict[str, Any] = {"first_year": settings.start, "last_year": settings.end, "are_rates": are_rates}
    sql.run(con, "prepare/own_points:inherited", unlisted_is_zero=unlisted_is_zero, **known)
    for depth in depths:
        sql.run(con, "prepare/own_points:laid", depth=depth, **known)
    sql.run(con, "prepare/own_points:filled", **known)
    if targets := sql.column(con, "prepare/own_points:targets", **known):
        run.note(f"{table.name}: the scenario's values for {listing(targets)} are reached along a straight path.")


def approach(
    run: Context, table: tables.Table, axes: Sequence[str], queries: Sequence[str], approaching: Sequence[str]
) -> None:
    """Lead `prepared.NAME` to the rates of series that begin later, and warn where inherited rows hide a scenario's.

    `queries` give the rows that were matched, and `approaching` the years before such a series, the weakest first.
    """
    con = run.con
    candidates = queries or [f"from ({query}) where false" for query in approaching]
    if not candidates:
        return
    bind = {"candidate": " union all by name ".join(f"({query})" for query in candidates)}
    sql.run(con, "prepare/own_paths:winners", into="winner", bind=bind, axes=sql.names(*axes))
    parts: dict[str, Any] = {
        "axes": sql.names(*axes),
        "undated_axes": sql.names(*(axis for axis in axes if axis != "year")),
        "value": sql.names(str(table.value)),
        "prepared": sql.table("prepared", table.short_name),
        "same_rate": matching.same(axes, "approach", "rates"),
        "same_winner": matching.same(axes, "approach", "winner"),
    }
    for query in approaching:
        sql.run(con, "prepare/own_paths:approach", bind={"approach": query}, first_year=run.settings.start, **parts)
    hidden = f"select {matching.cell_name(axes)} from winner where hides_scenario order by {sql.names(*axes)} limit 1"
    if cell := sql.value(con, hidden):
        run.warn(
            f"{table.name}: the scenario's rows are only partly met, since it inherits more specific ones, as for "
            f"({cell}). Give it rows with those keys too, or use input.change."
        )


def warn_of_added_migrants(run: Context, table: tables.Table, keys: Sequence[str]) -> None:
    """A total that is meant to replace the parent's groups would come on top of them."""
    for key in keys if sql.has_rows(run.con, "series where layer > 0") else ():
        if key != "trajectory" and (
            geos := sql.column(run.con, "prepare/coverage:unnamed_migrants", key=sql.names(key))
        ):
            run.warn(
                f"{table.name}: the scenario's rows for {listing(geos)} name no {key}, while all that it inherits do, "
                f"so they add to those. To replace them, name the {key} or use input.change."
            )


def compared(run: Context, name: str, make: Callable[[Context], None]) -> None:
    """Make `prepared.NAME`, and find out whether the scenario's own rows make it differ from its parent's."""
    con, changes = run.con, run.changes
    if name not in changes.own_rows:
        make(run)
        return
    value = sql.names(str(tables.inputs()[name].value))
    # Single precision, since another order of sums is no difference.
    figures = f"(select * replace ({value}::float as {value}) from prepared.{name} where {value} != 0)"
    is_known = False
    with suppress(InputError):  # the parent's rows need not be sound by themselves
        make(replace(run, notes=[], changes=Changes(line=changes.line[:-1])))
        sql.copy(con, figures, "inherited_figure")
        is_known = True
    make(run)
    differing = (
        f"((from {figures} except from inherited_figure) union all (from inherited_figure except from {figures}))"
    )
    changes.own_rows[name] = not is_known or sql.has_rows(con, differing)
