"""Filling in the years of a table: periods, interpolation, and values held before the first and after the last."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.prepare import matching
from cohortdb.sql import identifier, literal, rules, tables

_YEAR_AND_AGE = "'year=' || nullif(year, -1), 'age=' || age"


def number_series(
    run: Context, table: tables.Table, keys: Sequence[str], calendar: Sequence[str], relation: str
) -> None:
    """Make `series`, a number for each combination of `keys`, and `given`, the rows of `relation` under those numbers.

    Series that agree on `calendar` share their given years: what one of those years does not list is not interpolated.
    """
    every, shared = [*keys, "has_age", "layer"], sql.names(*calendar, "has_age", "layer")
    same, value = matching.same(every, "listed", "series"), sql.names(str(table.value))
    bind = {"input_row": relation}
    sql.run(run.con, "prepare/series", bind=bind, keys=sql.names(*every), calendar=shared, same=same, value=value)


def fill(run: Context, table: tables.Table, keys: Sequence[str], *, unlisted_is_zero: bool) -> None:
    """Make `filled(series, year, age, value, is_dated)` from `single_age`, for every year of the run."""
    start, end = run.settings.start, run.settings.end
    held = sql.rows(run.con, "prepare/filled_years", first_year=start, last_year=end, unlisted_is_zero=unlisted_is_zero)
    problem = "several rows cover this cell, because age groups or periods overlap"
    refuse_series(run, table, keys, "filled", "is_covered_twice", problem)
    before, after = held[0]
    if before is not None:
        run.note(f"{table.name}: values are held constant before their first year (as late as {before}).")
    if after is not None:
        run.note(f"{table.name}: values are held constant after their last year (as early as {after}).")


def keyed(table: tables.Table, keys: Sequence[str], rows: str) -> str:
    """A relation of `filled` or `single_age`, with the keys of each series and the columns of `table`."""
    columns = sql.names(*keys, "year", *(["age"] if "age" in table.keys else []))
    return f"(select {columns}, value as {table.value} from {rows} inner join series using (series))"


def refuse_series(run: Context, table: tables.Table, keys: Sequence[str], cells: str, flag: str, problem: str) -> None:
    """Raise an InputError if a row of the table `cells` (series, year, age) has its column `flag` set."""
    parts = [f"{literal(key + '=')} || {identifier(key)}" for key in keys]
    named = f"concat_ws(', ', {', '.join([*parts, _YEAR_AND_AGE])})"
    rules.refuse_rows(run.con, f"{cells} join series using (series) where {flag}", named, problem, table.name)
