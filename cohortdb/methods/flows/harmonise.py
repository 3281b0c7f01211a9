"""Adjustment factors that make the sending and the receiving areas' reports agree (sections 2.2 and 3)."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from scipy.sparse.csgraph import connected_components

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import WARNING, InputError, listing
from cohortdb.methods.flows import algebra, inputs
from cohortdb.sql import Connection, rules

_FEWEST_PERSONS = 100
"""Assumed: a factor is thin below this count, whose Poisson error is a tenth."""
_LEAST_SHARE = 0.01
"""Assumed: a factor is thin if it rests on less than this share of the reports that it scales."""


def compute(con: Connection, reference: str | None = None, average: Sequence[str] = ()) -> list[str]:
    _pool_reports(con)
    fixed = _reference_position(con, reference)
    if unknown_areas := sorted(set(average) - set(sql.distinct(con, "unknown", "geo"))):
        raise InputError(f"There is no average distribution of {listing(unknown_areas)}: no reports were found.")
    rules.refuse(con, "flows/harmonise/bad_special_cases", "input.flow_special_case")
    rules.refuse(con, "flows/harmonise/bad_reporters", "input.reported_flow")
    _solve(con, fixed)
    sql.run(con, "flows/harmonise/flow_double_entry")
    sql.run(con, "flows/harmonise/flow_adjusted", append="output.flow_adjusted", average=list(average))
    unknown = sql.count(con, "input.reported_flow where is_unknown(origin) or is_unknown(destination)")
    notes = [f"Reports left out because the partner is unknown: {unknown:,}."] if unknown else []
    if thin := sql.column(con, "flows/lookups:thin_factors", fewest_persons=_FEWEST_PERSONS, least_share=_LEAST_SHARE):
        notes.append(
            f"{WARNING}These factors rest on few flows or persons that both sides report: {listing(sorted(thin), 12)}. "
            "Add years or partners, or leave these reports out and give the areas' totals in input.flow_total."
        )
    return notes


def checks(con: Connection) -> list[Check]:
    return [
        Check.from_file("flows/factors_positive"),
        Check.from_file("flows/adjusted_margins_equal", 1e-9),
        inputs.diagonal_check("output.flow_adjusted"),
    ]


def _pool_reports(con: Connection) -> None:
    rules.refuse(con, "flows/bad_flows", "input.reported_flow", listed=sql.table("input", "reported_flow"))
    sql.run(con, "flows/calendar", into="calendar", bind={"dated": "input.reported_flow"})
    for table in ("report", "pooled"):
        sql.run(con, f"flows/harmonise/{table}", into=table)
    sql.run(con, "flows/harmonise/term")
    if not sql.has_rows(con, "report"):
        raise InputError("input.reported_flow has no flows between two areas. Load the reports first.")
    if not sql.has_rows(con, "pooled"):
        raise InputError("input.reported_flow has no flow that both sides report in the same year: nothing to compare.")


def _reference_position(con: Connection, reference: str | None) -> int:
    positions = dict(sql.rows(con, "select geo, position from unknown where direction = 'immigration'"))
    if reference in positions:
        return int(positions[reference])
    problem = (
        "Name the area whose immigration figures you trust most, with --reference."
        if reference is None
        else f"The reference {reference} is unknown: it reports no immigration in input.reported_flow."
    )
    raise InputError(f"{problem} Choose one of {listing(sorted(positions), 12)}.")


def _solve(con: Connection, reference: int) -> None:
    sql.run(con, "flows/harmonise/support", into="support")
    unknowns = sql.arrow(con, "select geo, direction, flows, persons from support order by position")
    terms = sql.read(con, "term")
    reports = np.zeros((len(unknowns), len(unknowns)))
    reports[terms["own"], terms["partner"]] = terms["n"]
    # The factors of one part are those that chains of positive reports tie together in both directions.
    _, parts = connected_components(reports > 0, directed=True, connection="strong")
    if parts.any():
        apart = [f"{row['geo']} {row['direction']}" for row in unknowns.filter(parts != parts[reference]).to_pylist()]
        raise InputError(
            f"The system falls into {parts.max() + 1} unconnected parts. No chain of flows that both sides report "
            f"above zero, special cases aside, ties the reference's immigration to {listing(apart)}. "
            "Add such flows, or leave these reports out."
        )
    solution = pa.array(algebra.factors(reports, reference))
    sql.insert(con, "output.flow_factor", unknowns.append_column("factor", solution))
