"""Tables without ages whose rows are taken as they are: coefficients, shares and totals."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import USED
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas, claims, own_rows, years
from cohortdb.sql import tables


def prepare(run: Context, name: str) -> bool:
    """Make `prepared.NAME` with the scenario's changes, and return whether it has rows.

    If the table has years, each row is repeated or interpolated for every year of the run. NULL keys stay.
    """
    con, table = run.con, tables.inputs()[name]
    has_rows = sql.has_rows(con, table.name)
    if has_rows and "geo" in table.keys:
        areas.drop_other_areas(run, name)
    run.use.claim(name)
    if has_rows and "year" in table.keys:
        own_rows.compared(run, name, lambda each: _fill(each, table))
    else:
        sql.copy(con, table.name, f"prepared.{name}")
    run.changes.apply(con, name, f"prepared.{name}")
    return has_rows


def _fill(run: Context, table: tables.Table) -> None:
    keys = [key for key in table.keys if key not in ("year", "scenario")]
    years.number_series(run, table, keys, keys, table.name)
    sql.run(run.con, "prepare/flat_ages", into="single_age", top_age=run.top_age)
    years.fill(run, table, keys, unlisted_is_zero=False)
    claims.years(run, table.short_name, run.settings.end)
    sql.copy(run.con, years.keyed(table, keys, "filled"), f"prepared.{table.short_name}")


def setting(run: Context, name: str, choices: tuple[str, ...]) -> str:
    """A choice of method from input.setting. The first of `choices` is the default."""
    chosen: str = sql.value(run.con, "select value from input.setting where name = ?", name) or choices[0]
    if chosen not in choices:
        raise InputError(f"input.setting (name={name}): value is {chosen}, but must be one of {', '.join(choices)}.")
    run.use.claim("setting", USED, "name = ?", name)
    return chosen
