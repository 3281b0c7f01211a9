"""Reweighting survey records to successive sets of margins (CEPAM 2020, "The base population")."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.methods.fit import ipf, relations
from cohortdb.methods.fit.evidence import Evidence


def reweight(
    evidence: Evidence,
    records: str,
    name: str,
    steps: Sequence[Mapping[str, str]],
    *,
    into: str,
    weight: str | None,
    lower: float | None,
    upper: float | None,
    governing: Sequence[str],
    **options: Any,
) -> None:
    """Make the table `into`: the records, with weights raked to each step's margins in turn."""
    con = evidence.con
    bounds = _bounds(lower, upper)
    margins = {margin: relation for step in steps for margin, relation in step.items()}
    ipf.require_among(governing, list(margins))
    column, initial = relations.weights(con, records, name, weight)
    known = {c.lower() for relation in margins.values() for c in relations.dimensions(con, relation)}
    shared = [c for c in relations.dimensions(con, records) if c.lower() in known and c != column]
    lower, upper = bounds or (0.0, 0.0)
    source: dict[str, Any] = {"records": sql.table(records), "weight": sql.expressions(initial)}
    sql.run(
        con, "fit/reweighting:initial", into="weighted", shared=sql.names(*shared), lower=lower, upper=upper, **source
    )
    sql.run(con, "fit/reweighting:spread", append="meta.fit_weight", step=0)
    for number, step in enumerate(steps, 1):
        evidence.fit(
            "weighted",
            step,
            into="weighted",
            step=number,
            governing=[margin for margin in governing if margin in step],
            bounds=bounds and ("ipf_lowest", "ipf_highest"),
            seed_name=name,
            **options,
        )
        sql.run(con, "fit/reweighting:spread", append="meta.fit_weight", step=number)
    if earlier := {margin: relation for margin, relation in margins.items() if margin not in steps[-1]}:
        _note_misses(evidence, earlier)
    columns = relations.with_columns(con, records, "old", {column: "weighted.n"})
    sql.run(con, "fit/reweighting:result", into=into, columns=columns, **source)


def _bounds(lower: float | None, upper: float | None) -> tuple[float, float] | None:
    if lower is None and upper is None:
        return None
    bounds = float(lower or 0), 1e100 if upper is None else min(float(upper), 1e100)
    if math.isnan(sum(bounds)) or not 0 <= bounds[0] < bounds[1]:
        raise InputError("The lower bound must be at least 0, and below the upper bound.")
    return bounds


def _note_misses(evidence: Evidence, earlier: Mapping[str, str]) -> None:
    """A later step moves the weights off the margins of an earlier one."""
    ipf.measure(evidence.con, "weighted", earlier, into="final_residual")
    for margin, miss in sql.rows(evidence.con, "fit/reweighting:largest_misses"):
        if miss > 1e-6:
            evidence.notes.append(f"After the last step, {margin} is missed by up to {100 * miss:.3g}%.")
