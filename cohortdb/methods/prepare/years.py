"""Filling in the years of a table: periods, interpolation, and values held before the first and after the last."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.sql import identifier, literal, rules, tables


def number_series(
    run: Context, table: tables.Table, keys: Sequence[str], calendar: Sequence[str], relation: str
) -> None:
    """Make `series`, a number for each combination of `keys`, and `given`, the rows of `relation` under those numbers.

    Series that agree on `calendar` share their given years: what one of those years does not list is not interpolated.
    """
    optional = {"year": "null::integer", "last_year": "null::integer", "age": "null::varchar", "layer": "0"}
    present = sql.column(run.con, f"describe from {relation}")
    absent = "".join(f", {value} as {name}" for name, value in optional.items() if name not in present)
    rows = f"(select *, age is not null as has_age from (select *{absent} from {relation}))"
    columns = [*map(identifier, keys), "has_age", "layer"]
    every, shared = ", ".join(columns), ", ".join([*map(identifier, calendar), "has_age", "layer"])
    run.con.execute(
        f"create or replace table series as select (row_number() over (order by {every}))::integer as series,"
        f" (dense_rank() over (order by {shared}))::integer as calendar, * from (select distinct {every} from {rows})"
    )
    same = " and ".join(f"listed.{column} is not distinct from series.{column}" for column in columns)
    run.con.execute(
        "create or replace table given as select series, calendar, coalesce(year, -1) as year,"
        f" coalesce(last_year, year, -1) as last_year, age, {table.value} as value"
        f" from {rows} as listed inner join series on {same}"
    )
    sql.run(run.con, "prepare/age_bounds", into="age_bound")


def fill(run: Context, table: tables.Table, keys: Sequence[str], *, unlisted_is_zero: bool) -> None:
    """Make `filled(series, year, age, value, is_dated)` from `single_age`, for every year of the run."""
    con, settings = run.con, run.settings
    sql.run(con, "prepare/year_weights", into="year_weight", first_year=settings.start, last_year=settings.end)
    sql.run(con, "prepare/filled_years", into="filled", unlisted_is_zero=unlisted_is_zero)
    overlap = "select series, year, age from filled where is_covered_twice"
    refuse_series(run, table, keys, overlap, "several rows cover this cell, because age groups or periods overlap")
    before, after = sql.run(con, "prepare/held_years", last_year=settings.end).fetchall()[0]
    if before is not None:
        run.note(f"{table.name}: values are held constant before their first year (as late as {before}).")
    if after is not None:
        run.note(f"{table.name}: values are held constant after their last year (as early as {after}).")


def refuse_series(run: Context, table: tables.Table, keys: Sequence[str], cells: str, problem: str) -> None:
    """Raise an InputError if the query `cells` (series, year, age) has rows."""
    named = ", ".join(f"{literal(key + '=')} || {identifier(key)}" for key in (*keys, "year", "age"))
    rules.refuse_rows(
        run.con, f"({cells}) join series using (series)", f"concat_ws(', ', {named})", problem, table.name
    )
