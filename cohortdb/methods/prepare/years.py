"""Filling in the years of a table: periods, interpolation, and values held before the first and after the last."""

from collections.abc import Sequence
from typing import Any

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import listing
from cohortdb.methods.prepare import matching, own_rows
from cohortdb.sql import identifier, literal, rules, tables

_YEAR_AND_AGE = "'year=' || nullif(year, -1), 'age=' || age"


def number_series(
    run: Context,
    table: tables.Table,
    keys: Sequence[str],
    calendar: Sequence[str],
    relation: str,
    *,
    are_rates: bool = False,
    in_place: bool = False,
) -> None:
    """Make `series`, a number for each combination of `keys`, and `given`, the rows of `relation` under those numbers.

    Series that agree on `calendar` share their given years: what one of those years does not list is not interpolated.
    With `in_place`, a scenario's row that has the key of an inherited one counts as part of that one's series.
    """
    every, shared = [*keys, "has_age", "layer"], sql.names(*calendar, "has_age", "layer")
    same, value = matching.same(every, "listed", "series"), sql.names(str(table.value))
    bind = {"input_row": own_rows.versions(run, table, relation, in_place=in_place)}
    parts: dict[str, Any] = {"keys": sql.names(*every), "calendar": shared, "same": same, "value": value}
    sql.run(run.con, "prepare/series", bind=bind, are_rates=are_rates, **parts)


def fill(
    run: Context, table: tables.Table, keys: Sequence[str], *, unlisted_is_zero: bool, are_rates: bool = False
) -> None:
    """Make `filled(series, year, age, value, is_dated, ...)` from `single_age`, for every year of the run."""
    start, end = run.settings.start, run.settings.end
    if are_rates:
        sql.run(run.con, "prepare/given_years:undated_ages", into="undated_age")
        sql.execute(run.con, "insert into single_age by name from undated_age")
    held = sql.rows(run.con, "prepare/filled_years", first_year=start, last_year=end, unlisted_is_zero=unlisted_is_zero)
    problem = "several rows cover this cell, because age groups or periods overlap"
    refuse_series(run, table, keys, "filled", "is_covered_twice", problem)
    before, after = held[0]
    if before is not None:
        run.note(f"{table.name}: values are held constant before their first year (as late as {before}).")
    if after is not None:
        run.note(f"{table.name}: values are held constant after their last year (as early as {after}).")
    for first, last in sql.rows(run.con, "prepare/given_years:interruptions", first_year=start)[:1]:
        run.warn(
            f"{table.name}: the rows for {first if first == last else f'{first}-{last}'} hold only then, and those "
            f"without a year before and after. For a path, give the latter the year {start}. For an exception, give "
            f"them the years {first - 1} and {last + 1}."
        )
    if unlisted_is_zero:
        _warn_of_incomplete_years(run, table, keys if are_rates else ["geo"], most_cells=1 if are_rates else 0.5)
    own_rows.lay_over(run, table, unlisted_is_zero=unlisted_is_zero, are_rates=are_rates)


def _warn_of_incomplete_years(run: Context, table: tables.Table, keys: Sequence[str], most_cells: float) -> None:
    """Tables of migrants often leave out their empty cells, so there it takes more to be suspicious."""
    label = sql.expressions(f"{literal(key + '=')} || {identifier(key)}" for key in keys)
    if found := sql.rows(run.con, "prepare/given_years:incomplete", label=label, most_cells=most_cells):
        run.warn(
            f"{table.name} {listing((f'({cell})' for cell, _ in found), 3)}: this year lists only some of the ages or "
            f"groups of the given year next to it, so the others, {found[0][1]:.0%} of that year's sum, are zero. "
            "List them all, with 0 where that is meant."
        )


def keyed(table: tables.Table, keys: Sequence[str], rows: str) -> str:
    """A relation of `filled` or `single_age`, with the keys of each series and the columns of `table`."""
    columns = sql.names(*keys, "year", *(["age"] if "age" in table.keys else []))
    return f"(select {columns}, value as {table.value} from {rows} inner join series using (series))"


def refuse_series(run: Context, table: tables.Table, keys: Sequence[str], cells: str, flag: str, problem: str) -> None:
    """Raise an InputError if a row of the table `cells` (series, year, age) has its column `flag` set."""
    parts = [f"{literal(key + '=')} || {identifier(key)}" for key in keys]
    named = f"concat_ws(', ', {', '.join([*parts, _YEAR_AND_AGE])})"
    rules.refuse_rows(run.con, f"{cells} join series using (series) where {flag}", named, problem, table.name)
