"""Warnings about tables that cover their cells only partly, where a gap would pass for a value, or twice."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.checks.plausibility import LEAST_PERSONS
from cohortdb.engine.context import Context
from cohortdb.errors import listing
from cohortdb.sql import tables

_NO_TRAITS = ("geo", "year", "sex", "age", "trajectory", "scenario")
_BY_FIRST_AGE = "Write an age group as 20-24 and not as 20, and add the missing rows, with 0 where that is meant."


def of_population(run: Context) -> None:
    if cells := sql.column(run.con, "prepare/coverage:population", least_persons=LEAST_PERSONS):
        run.warn(f"input.population {_listed(cells)}: these ages have no row, so nobody is in them. {_BY_FIRST_AGE}")


def of_totals(run: Context, name: str, where: str = "true") -> None:
    """Warn of totals that stand beside their own parts. A scenario may well add as many migrants again."""
    rows, table = run.inputs.rows.get(name), tables.inputs()[name]
    if rows is None or name in run.changes.own_rows:
        return
    keys = [key for key in table.keys if key in rows.column_names and key not in _NO_TRAITS]
    traits = [key for key in keys if 0 < rows[key].null_count < rows.num_rows]
    if not traits:
        return
    is_blank = sql.Parts([f"[{', '.join(f'{sql.identifier(trait)} is null' for trait in traits)}]"])
    persons = sql.Parts([f"(from {table.name} where {where})"])
    for trait, geos in sql.rows(
        run.con, "prepare/totals_beside_parts", persons=persons, traits=traits, is_blank=is_blank
    ):
        run.warn(
            f"{table.name} (geo={listing(geos)}): the rows without {trait} match the sum of those with it, so they may "
            f"be totals, and these people count twice. An empty {trait} does not mean 'all' here: delete the totals."
        )


def of_migrants(run: Context, name: str) -> None:
    """A scenario may well add migrants of one sex."""
    if name in run.changes.own_rows:
        return
    flow = sql.table("input", name)
    if cells := sql.column(run.con, "prepare/coverage:migrants", flow=flow, least_persons=LEAST_PERSONS):
        run.warn(
            f"input.{name} {_listed(cells)}: only this sex has rows, so the other has no such migrants. Add its rows, "
            "with 0 where that is meant."
        )


def of_rates(run: Context, table: tables.Table, keys: Sequence[str], *, unlisted_is_zero: bool) -> None:
    """After the matching. `keys` are the table's axes but for year and age."""
    con = run.con
    label = sql.expressions([*(f"{sql.literal(key + '=')} || {sql.identifier(key)}" for key in keys), "null"])
    if unlisted_is_zero and (cells := sql.column(con, "prepare/coverage:ages", keys=sql.names(*keys), label=label)):
        run.warn(f"{table.name} {_listed(cells)}: this age has no row, so its rate is zero. {_BY_FIRST_AGE}")
    if "geo" in keys and (geos := sql.column(con, "prepare/coverage:overridden_areas")):
        run.warn(
            f"{table.name}: the rows for {listing(geos)} hold nowhere, since those for all areas name more keys, such "
            "as a year or a sex. Give them those keys too, or delete them."
        )
    if cells := sql.column(con, "prepare/coverage:distant_years", label=label, first_year=run.settings.start):
        run.warn(
            f"{table.name} {_listed(cells)}: these rows hold in {run.settings.start} too, although others are for "
            f"nearer years. Add rows with their keys for {run.settings.start}, or delete them."
        )


def _listed(cells: Sequence[str]) -> str:
    return listing((f"({cell})" for cell in cells), 3)
