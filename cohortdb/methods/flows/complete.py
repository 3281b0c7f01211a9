"""The flows that nobody reports: totals, expected flows and associations (sections 2.3 and 4), or the Poisson model."""

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import InputError
from cohortdb.methods.fit.ipf import ipf
from cohortdb.methods.flows import completion_notes, inputs, poisson, regression
from cohortdb.sql import Connection, rules

METHODS = ("mimosa", "poisson")
"""The first is the default."""
TABLES = ("output.flow", "output.flow_total", "output.flow_regression", "output.flow_coefficient")
_SIDES = {"emigration": "origin", "immigration": "destination"}
_LARGEST_GAP = 0.05
"""Assumed: known totals of immigration and emigration that differ by more than this share are a mistake."""
_CLOSED_GAP = 0.001
"""Assumed: totals for all partners that agree to within this share are those of a closed system."""


def compute(con: Connection, method: str = METHODS[0]) -> list[str]:
    return fill_matrix(con, method) + completion_notes.gather(con, is_poisson=method == "poisson")


def fill_matrix(con: Connection, method: str) -> list[str]:
    """Write the step's tables, and return the notes of its models."""
    is_poisson = method == "poisson"
    sql.run(con, "flows/complete/ceiling:none")
    _start(con, is_poisson)
    sql.run(con, "flows/complete/ceiling:found", into="all_partners", closed_gap=_CLOSED_GAP)
    sql.copy(con, "(select * exclude (is_closed) from all_partners where not is_closed)", "ceiling")
    while sql.has_rows(con, "ceiling"):
        try:
            _start(con, is_poisson)
            notes = _estimate(con, is_poisson)
            if not sql.value(con, "flows/complete/ceiling:exceeded"):
                return notes
        except InputError:  # nothing else gives the size of these flows; any other fault is raised again below
            sql.delete(con, "ceiling")
        if not sql.has_rows(con, "ceiling"):
            _start(con, is_poisson)
    return _estimate(con, is_poisson)


def _start(con: Connection, is_poisson: bool) -> None:
    for table in TABLES:
        sql.delete(con, table)
    _lay_out_matrix(con)
    _find_known_totals(con, is_poisson)


def _estimate(con: Connection, is_poisson: bool) -> list[str]:
    notes = _totals_by_poisson(con) if is_poisson else _totals_by_regression(con)
    if sql.has_rows(con, "pair", n=None):
        offsets = "(select origin, destination, year, pattern as n from pair)"
        name = "the offsets" if sql.has_rows(con, "input.flow_association", measure="offset") else "the matrix"
        ipf(con, offsets, _margins(con, "balanced"), into="expected", by=["year"], seed_name=name)
        notes += [] if is_poisson else regression.predict(con, pairs=True)
        if not is_poisson or sql.has_rows(con, "input.flow_association", measure="association"):
            sql.run(con, "flows/complete/regression:estimate", into="estimate")
            _meet_known_totals(con)
    sides = {"matrix": "output.flow", "side": "flows/sides"}
    sql.run(con, "flows/complete/inside", append="output.flow", basis="poisson" if is_poisson else _basis(con))
    sql.run(con, "flows/complete/outside", append="output.flow", bind=sides)
    rules.refuse(con, "flows/lookups:negative_flows", "input.flow_total")
    sql.run(con, "flows/complete/flow_total", append="output.flow_total", poisson=is_poisson)
    if is_poisson:
        sql.run(con, "flows/complete/spread", into="spread")
        sql.run(con, "flows/complete/interval")
    return notes


def checks(con: Connection) -> list[Check]:
    fixed = sql.has_rows(con, "total where known_system is not null")
    has_intervals = sql.has_rows(con, "output.flow where upper is not null")
    return [
        Check.from_file("flows/matrix_complete"),
        inputs.diagonal_check("output.flow"),
        Check.from_file("flows/net_migration_zero", 1e-9),
        *([Check.from_file("flows/known_totals_met", 1e-8)] if fixed else []),
        *([Check.from_file("flows/intervals_hold_flows")] if has_intervals else []),
    ]


def _lay_out_matrix(con: Connection) -> None:
    rules.refuse(con, "flows/bad_flows", "input.known_flow", listed=sql.table("input", "known_flow"))
    sql.run(con, "flows/complete/area")
    sql.run(con, "flows/calendar", into="calendar", bind={"dated": "dated_row"})
    sql.run(con, "flows/complete/harmonised")
    sql.run(con, "flows/complete/cell", into="cell")
    if not sql.has_rows(con, "harmonised") or not sql.has_rows(con, "cell", is_inside=True):
        raise InputError(
            "A matrix needs two areas or more, and some flows of theirs. Load input.reported_flow or "
            "input.known_flow, and check the codes in input.flow_area."
        )
    if _interpolate(con, "flows/complete/given:other_years"):
        sql.run(con, "flows/complete/given:carry")
    has_associations = _interpolate(con, "flows/complete/given:associations")
    sql.run(con, "flows/complete/given:pairs")
    if has_associations:
        rules.refuse(con, "flows/complete/given:bad_associations", "input.flow_association")


def _interpolate(con: Connection, series: str) -> bool:
    """Make `interpolated` of a step's series, if it has any."""
    sql.run(con, series, into="given_series")
    if found := sql.has_rows(con, "given_series"):
        sql.run(con, "flows/complete/covariate", into="interpolated", bind={"given": "given_series"})
    return found


def _find_known_totals(con: Connection, is_poisson: bool) -> None:
    rules.refuse(con, "flows/complete/bad_totals", "input.flow_total")
    sql.run(con, "flows/sides", into="cell_side", bind={"matrix": "cell"})
    sql.run(con, "flows/complete/total", into="total", poisson=is_poisson)
    rules.refuse(con, "flows/lookups:totals_below_their_flows", "input.flow_total")


def _totals_by_regression(con: Connection) -> list[str]:
    notes = regression.predict(con, pairs=False)
    _balance(con)
    rules.refuse(con, "flows/complete/bad_margins", "The totals")
    return notes


def _totals_by_poisson(con: Connection) -> list[str]:
    """Estimate the flows within the system first, and take the totals from them."""
    notes = poisson.estimate(con)
    if sql.has_rows(con, "total where known_system is not null and harmonised_system is null"):
        _balance(con)
        if not sql.has_rows(con, "total", known_system=None):
            rules.refuse(con, "flows/complete/bad_margins", "The totals")
        _meet_known_totals(con)
    sql.run(con, "flows/complete/poisson:system_totals", append="predicted")
    if sql.has_rows(con, "input.flow_covariate"):
        notes += regression.predict(con, pairs=False, poisson=True)
    else:
        _balance(con)
        sql.run(con, "flows/complete/usual_share")
    _balance(con)
    if unknown := sql.distinct(con, "margin", "geo", wants_world=True, predicted_world=None):
        raise regression.missing_totals(unknown)
    return notes


def _balance(con: Connection) -> None:
    sql.run(con, "flows/complete/margin", into="margin", largest_gap=_LARGEST_GAP)


def _meet_known_totals(con: Connection) -> None:
    if known := _margins(con, "known_rest"):
        sql.run(con, "flows/complete/zeros:raise")
        ipf(con, "estimate", known, into="estimate", seed_name="the estimated flows")


def _basis(con: Connection) -> str:
    if sql.has_rows(con, "output.flow_regression", model="association"):
        return "regression"
    return "offset" if sql.has_rows(con, "input.flow_association", measure="offset") else "quasi_independence"


def _margins(con: Connection, column: str) -> dict[str, str]:
    """The row and the column totals that a column of `margin` has, for a fit. A margin without rows is left out."""
    margins = {
        f"the totals of {direction}": f"(select geo as {side}, year, {column} as n from margin "
        f"where direction = '{direction}' and {column} is not null)"
        for direction, side in _SIDES.items()
    }
    return {name: relation for name, relation in margins.items() if sql.has_rows(con, relation)}
