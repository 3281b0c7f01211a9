"""The flows that nobody reports: totals, expected flows and associations (sections 2.3 and 4)."""

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import InputError
from cohortdb.methods.fit.ipf import ipf
from cohortdb.methods.flows import inputs, regression
from cohortdb.sql import Connection

_SIDES = {"emigration": "origin", "immigration": "destination"}
_DATED = " union all ".join(
    f"select origin, destination, year, last_year from {table}"
    for table in ("output.flow_adjusted", "input.known_flow")
)


def compute(con: Connection) -> list[str]:
    notes = _lay_out_matrix(con) + _find_totals(con)
    if sql.has_rows(con, "cell where is_inside and n is null"):
        notes += _estimate_missing_flows(con)
    else:
        for table in ("expected", "estimate"):
            con.execute(f"create table {table} as select origin, destination, year, n from cell limit 0")
    sql.run(con, "flows/complete/inside", append="output.flow")
    sql.run(con, "flows/sides", into="flow_side", bind={"matrix": "from output.flow"})
    sql.run(con, "flows/complete/outside", into="outside")
    con.execute("insert into output.flow by name select * exclude (wanted) from outside")
    inputs.refuse(con, "complete/negative_flows", "input.flow_total")
    sql.run(con, "flows/sides", into="flow_side")
    sql.run(con, "flows/complete/flow_total", append="output.flow_total")
    return notes


def checks(con: Connection) -> list[Check]:
    con.execute("create or replace temp view matrix as from output.flow")
    fixed = sql.has_rows(con, "total where known_system is not null")
    return [
        Check.from_file("flows/matrix_complete"),
        Check.from_file("flows/diagonal_empty"),
        Check.from_file("flows/net_migration_zero", 1e-9),
        *([Check.from_file("flows/known_totals_met", 1e-8)] if fixed else []),
    ]


def _lay_out_matrix(con: Connection) -> list[str]:
    inputs.refuse(con, "bad_flows", "input.known_flow", bind={"listed": "from input.known_flow"})
    sql.run(con, "flows/calendar", into="calendar", bind={"dated": _DATED})
    for table in ("area", "harmonised", "cell"):
        sql.run(con, f"flows/complete/{table}", into=table)
    if not sql.has_rows(con, "harmonised") or not sql.has_rows(con, "cell where is_inside"):
        raise InputError(
            "A matrix needs two areas or more, and some flows of theirs. Load input.reported_flow or "
            "input.known_flow, and check the codes in input.flow_area."
        )
    named = "select unnest([origin, destination]) as geo from dated"
    outside = f"from ({named}) where is_area(geo) and geo not in (from area)"
    return inputs.note(con, "Counted as world, since input.flow_area does not list them", outside) + inputs.note(
        con, "No flow names these areas, so all their flows are estimated", f"from area where geo not in ({named})"
    )


def _find_totals(con: Connection) -> list[str]:
    inputs.refuse(con, "complete/bad_totals", "input.flow_total")
    sql.run(con, "flows/sides", into="cell_side", bind={"matrix": "from cell"})
    sql.run(con, "flows/complete/total", into="total")
    inputs.refuse(con, "complete/small_totals", "input.flow_total")
    con.execute("create table predicted (model text, origin text, destination text, year integer, predicted double)")
    notes = regression.predict(con, pairs=False)
    sql.run(con, "flows/complete/margin", into="margin")
    inputs.refuse(con, "complete/bad_margins", "The totals")
    unused = "select geo || ' ' || direction from total where has_unused"
    raised = "select geo || ' ' || direction from margin where wants_system and initial_system = harmonised_part"
    notes += inputs.note(con, "Predicted totals raised to the sum of their harmonised flows", raised)
    return notes + inputs.note(con, "Known totals not used, since harmonised flows or other totals settle them", unused)


def _estimate_missing_flows(con: Connection) -> list[str]:
    off_diagonal = "(select origin, destination, year, 1 as n from cell where is_inside)"
    ipf(con, off_diagonal, _margins(con, "balanced", "true"), into="expected", by=["year"], seed_name="the matrix")
    notes = regression.predict(con, pairs=True)
    sql.run(con, "flows/complete/estimate", into="estimate")
    if known := _margins(
        con, "greatest(known_system - harmonised_part, 0)", "harmonised_system is null and not wants_system"
    ):
        con.execute("alter table estimate rename to free_estimate")
        ipf(con, "free_estimate", known, into="estimate", seed_name="the estimated flows")
    return notes


def _margins(con: Connection, value: str, condition: str) -> dict[str, str]:
    """The row and the column totals that meet a condition, as margins of a fit. One without rows is left out."""
    margins = {
        f"the totals of {direction}": f"(select geo as {side}, year, {value} as n from margin "
        f"where direction = '{direction}' and {condition})"
        for direction, side in _SIDES.items()
    }
    return {name: relation for name, relation in margins.items() if sql.has_rows(con, relation)}
