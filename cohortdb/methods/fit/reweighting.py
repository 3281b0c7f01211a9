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
    con.execute(
        f"create or replace table weighted as select {relations.listed(shared)}{', ' * bool(shared)}"
        f"rowid as ipf_record, {initial} as n, "
        f"{initial} * $1 as ipf_lowest, {initial} * $2 as ipf_highest from {records}",
        bounds or (0.0, 0.0),
    )
    sql.run(con, "fit/weight_spread", append="meta.fit_weight", step=0)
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
        sql.run(con, "fit/weight_spread", append="meta.fit_weight", step=number)
    _note_drift(evidence, {margin: relation for margin, relation in margins.items() if margin not in steps[-1]})
    con.execute(
        f"create or replace table {into} as select {relations.with_columns(con, records, 'r', {column: 'w.n'})} "
        f"from {records} as r inner join weighted as w on r.rowid = w.ipf_record order by w.ipf_record"
    )


def _bounds(lower: float | None, upper: float | None) -> tuple[float, float] | None:
    if lower is None and upper is None:
        return None
    bounds = float(lower or 0), 1e100 if upper is None else min(float(upper), 1e100)
    if math.isnan(sum(bounds)) or not 0 <= bounds[0] < bounds[1]:
        raise InputError("The lower bound must be at least 0, and below the upper bound.")
    return bounds


def _note_drift(evidence: Evidence, earlier: Mapping[str, str]) -> None:
    """A later step moves the weights off the margins of an earlier one."""
    if not earlier:
        return
    ipf.measure(evidence.con, "weighted", earlier, into="drift")
    query = "select margin, max(abs(fitted / given - 1)) from drift where given > 0 group by all order by all"
    for margin, miss in evidence.con.execute(query).fetchall():
        if miss > 1e-6:
            evidence.notes.append(f"After the last step, {margin} is missed by up to {100 * miss:.3g}%.")
