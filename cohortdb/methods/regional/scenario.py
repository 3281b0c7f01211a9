"""A scenario's changes to the projected rates of regions. National changes are for the parent run to make."""

from typing import Any

import duckdb

from cohortdb import sql
from cohortdb.engine import scenarios
from cohortdb.engine.changes import Change
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.prepare import demography, nesting
from cohortdb.sql import identifier, tables

_PER_CHANGED_UNIT = {"mortality": "1", "fertility": "1", "emigration": "1", "immigration": "persons"}
"""The tables whose changes reach the regions' rates, and what a rate is multiplied by to give the table's value."""
_CELL = ("geo", "year", "sex", "age")


def keep_regional_changes(run: Context) -> None:
    """Drop the national changes that the parent run has made, and refuse one that it has not."""
    parent = nesting.parent_scenario(run.con)
    known = parent is not None and parent in scenarios.parents(run.con)
    made = scenarios.changes_of(run.con, str(parent)).listed if known else ()
    national = [change for change in run.changes.listed if _is_national(run, change)]
    for change in national:
        if change not in made:
            raise InputError(
                f"{change.described} is for a whole country, whose totals the regional model takes as given. Run the "
                "national projection under this scenario, and name that run with --within."
            )
    run.changes.listed = [change for change in run.changes.listed if change not in national]


def change_rates(run: Context, year: int) -> None:
    """Change one year's `rate`, through tables with the columns of the input tables."""
    con = run.con
    for name, unit in _PER_CHANGED_UNIT.items():
        if not run.changes.columns(name):
            continue
        value = str(tables.inputs()[name].value)
        parts: dict[str, Any] = {"rate": sql.names(name), "unit": sql.expressions(unit), "value": sql.names(value)}
        others, is_of_women = _other_columns(name, value), name == "fertility"
        sql.run(
            con, "regional/scenario:rates", into="changed", year=year, others=others, is_of_women=is_of_women, **parts
        )
        run.changes.apply(con, name, "changed")
        most = 1.0 if name == "mortality" else None
        sql.run(con, "regional/scenario:keep_changes", into="regional.rate", most=most, **parts)


def _is_national(run: Context, change: Change) -> bool:
    """Whether a change to an input of the national model names no area, or has a condition that names a country."""
    if change.table not in demography.INPUTS or change.table == "region":
        return False
    if "geo" not in change.reads or "geo" not in change.condition.lower():
        return "geo" not in change.reads
    sql.run(run.con, "regional/scenario:national_cells", into="national_cell", others=_other_columns(change.table))
    try:
        return sql.has_rows(run.con, f"national_cell where {change.condition}")
    except duckdb.Error as error:
        raise InputError(f"{change.described}: {str(error).splitlines()[0]}") from None


def _other_columns(name: str, *known: str) -> sql.Parts:
    others = [column for column in tables.inputs()[name].columns if column.name not in (*_CELL, *known)]
    return sql.expressions(f"null::{column.type} as {identifier(column.name)}" for column in others)
