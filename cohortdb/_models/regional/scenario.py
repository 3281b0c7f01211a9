"""A scenario's changes to the projected rates of regions. National changes are for the parent run to make."""

from cohortdb._models import _nesting
from cohortdb._prepare import demography
from cohortdb._run import scenarios
from cohortdb._run.context import Context
from cohortdb.errors import InputError
from cohortdb.sql import identifier, tables

_PER_CHANGED_UNIT = {"mortality": "1", "fertility": "1", "emigration": "1", "immigration": "entering"}
"""The tables whose changes reach the regions' rates, and what a rate is multiplied by to give the table's value."""


def keep_regional_changes(run: Context) -> None:
    """Drop the national changes that the parent run has made, and refuse one that it has not."""
    parent = _nesting.parent_scenario(run.con)
    made = scenarios.changes_of(run.con, parent).listed if parent in scenarios.parents(run.con) else ()
    national = [
        change
        for change in run.changes.listed
        if change.table in demography.INPUTS and change.table != "region" and "geo" not in change.reads
    ]
    for change in national:
        if change not in made:
            raise InputError(
                f"{change.described} is for the whole country, whose totals the regional model takes as given. Run the "
                "national projection under this scenario, and name that run with --within."
            )
    run.changes.listed = [change for change in run.changes.listed if change not in national]


def change_rates(run: Context, year: int) -> None:
    """Change one year's `rate`, through tables with the columns of the input tables."""
    con = run.con
    for name, unit in _PER_CHANGED_UNIT.items():
        if not run.changes.columns(name):
            continue
        table = tables.inputs()[name]
        others = [column for column in table.columns if column.name not in ("geo", "year", "sex", "age", table.value)]
        unknown = "".join(f", null::{column.type} as {identifier(column.name)}" for column in others)
        con.execute(
            f"create or replace table changed as select id, geo, ? as year, sex, age, {name} * {unit} as {table.value}"
            f"{unknown} from regional.rate inner join regional.assumption using (id)"
            + (" where sex = 'F'" if name == "fertility" else ""),
            [year],
        )
        run.changes.apply(con, name, "changed")
        con.execute(
            f"update regional.rate as old set {name} = changed.{table.value} / {unit}"
            f" from changed where old.id = changed.id and {unit} > 0"
        )
    if run.changes.columns("mortality"):
        con.execute("update regional.rate set mortality = 1 where mortality > 1")
