"""The flows that nobody reports: totals, expected flows and associations (sections 2.3 and 4)."""

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import InputError
from cohortdb.methods.fit.ipf import ipf
from cohortdb.methods.flows import inputs, regression
from cohortdb.sql import Connection, rules

_SIDES = {"emigration": "origin", "immigration": "destination"}
_AREA_NOTES = {
    "Counted as world, since input.flow_area does not list them": "flows/lookups:unlisted_areas",
    "No flow names these areas, so all their flows are estimated": "from area except from named_place",
}
_TOTAL_NOTES = {
    "Predicted totals raised to the sum of their harmonised flows": "flows/lookups:raised_totals",
    "Known totals not used, since harmonised flows or other totals settle them": "flows/lookups:unused_totals",
}


def compute(con: Connection) -> list[str]:
    notes = _lay_out_matrix(con) + _find_totals(con)
    if sql.has_rows(con, "cell", is_inside=True, n=None):
        notes += _estimate_missing_flows(con)
    sql.run(con, "flows/complete/inside", append="output.flow")
    sql.run(con, "flows/complete/outside", append="output.flow", bind={"matrix": "output.flow", "side": "flows/sides"})
    rules.refuse(con, "flows/lookups:negative_flows", "input.flow_total")
    sql.run(con, "flows/complete/flow_total", append="output.flow_total")
    return notes


def checks(con: Connection) -> list[Check]:
    fixed = sql.has_rows(con, "total where known_system is not null")
    return [
        Check.from_file("flows/matrix_complete"),
        inputs.diagonal_check("output.flow"),
        Check.from_file("flows/net_migration_zero", 1e-9),
        *([Check.from_file("flows/known_totals_met", 1e-8)] if fixed else []),
    ]


def _lay_out_matrix(con: Connection) -> list[str]:
    rules.refuse(con, "flows/bad_flows", "input.known_flow", listed=sql.table("input", "known_flow"))
    sql.run(con, "flows/complete/area")
    sql.run(con, "flows/calendar", into="calendar", bind={"dated": "listed_flow"})
    for table in ("harmonised", "cell"):
        sql.run(con, f"flows/complete/{table}", into=table)
    if not sql.has_rows(con, "harmonised") or not sql.has_rows(con, "cell", is_inside=True):
        raise InputError(
            "A matrix needs two areas or more, and some flows of theirs. Load input.reported_flow or "
            "input.known_flow, and check the codes in input.flow_area."
        )
    return inputs.notes(con, _AREA_NOTES)


def _find_totals(con: Connection) -> list[str]:
    rules.refuse(con, "flows/complete/bad_totals", "input.flow_total")
    sql.run(con, "flows/sides", into="cell_side", bind={"matrix": "cell"})
    sql.run(con, "flows/complete/total", into="total")
    rules.refuse(con, "flows/lookups:totals_below_their_flows", "input.flow_total")
    notes = regression.predict(con, pairs=False)
    sql.run(con, "flows/complete/margin", into="margin")
    rules.refuse(con, "flows/complete/bad_margins", "The totals")
    return notes + inputs.notes(con, _TOTAL_NOTES)


def _estimate_missing_flows(con: Connection) -> list[str]:
    off_diagonal = "(select origin, destination, year, 1 as n from cell where is_inside)"
    ipf(con, off_diagonal, _margins(con, "balanced"), into="expected", by=["year"], seed_name="the matrix")
    notes = regression.predict(con, pairs=True)
    sql.run(con, "flows/complete/regression:estimate", into="estimate")
    if known := _margins(con, "known_rest"):
        ipf(con, "estimate", known, into="estimate", seed_name="the estimated flows")
    return notes


def _margins(con: Connection, column: str) -> dict[str, str]:
    """The row and the column totals that a column of `margin` has, for a fit. A margin without rows is left out."""
    margins = {
        f"the totals of {direction}": f"(select geo as {side}, year, {column} as n from margin "
        f"where direction = '{direction}' and {column} is not null)"
        for direction, side in _SIDES.items()
    }
    return {name: relation for name, relation in margins.items() if sql.has_rows(con, relation)}
