"""Iterative proportional fitting on a connection to a working database. See docs/fit.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cohortdb import sql
from cohortdb.errors import ConvergenceError, InputError
from cohortdb.methods.fit import rounding, sweeps, totals
from cohortdb.methods.fit.margins import Floats, Margin, match, require_cells
from cohortdb.sql import Connection

TOLERANCE = 1e-10
MAX_SWEEPS = 2000


@dataclass(frozen=True)
class Fit:
    sweeps: int
    notes: tuple[str, ...]
    """What was scaled, summed over or left uncovered."""


def ipf(
    con: Connection,
    seed: str,
    margins: Mapping[str, str] | Sequence[str],
    *,
    into: str,
    by: Sequence[str] = (),
    governing: str | Sequence[str] = (),
    integer: bool = False,
    tolerance: float = TOLERANCE,
    max_sweeps: int = MAX_SWEEPS,
    bounds: tuple[str, str] | None = None,
    residuals: str | None = None,
    seed_name: str = "the seed",
) -> Fit:
    """Make the table `into`: the rows of `seed`, with `n` scaled until it adds up to the `n` of every margin.

    The seed and the margins are SQL relations: a name, or a query in brackets. A mapping gives the margins the names
    that messages and `governing` use. A margin's dimensions are the columns that it shares with the seed; its labels
    may be age bands or parents in input.region, and it leaves free the cells for which it has no row.

    `by` names columns, in the seed and every margin, that tell independent fits apart. Where totals differ, the other
    margins are scaled to the `governing` ones, of which the first has precedence. `tolerance` is relative to each
    target. `bounds` names two columns of the seed between which `n` must stay. `residuals` names a table to make, of
    margin, cell, given, target, fitted and residual.

    Raises InputError for margins that contradict each other or have no seed, and ConvergenceError if the fit stalls.
    """
    named = dict(margins) if isinstance(margins, Mapping) else {relation: relation for relation in margins}
    governing = [governing] if isinstance(governing, str) else list(governing)
    _check_settings(list(named), governing, tolerance, max_sweeps)
    tolerance = min(tolerance, TOLERANCE) if integer else tolerance

    matched, notes = match(con, seed, seed_name, named, by, bounds or ())
    notes += totals.reconcile(con, matched, governing, tolerance)
    _empty_zero_targets(con, matched, bounds is not None)
    outcome = sweeps.iterate(con, matched, bounds is not None, tolerance / 2, max_sweeps)
    if outcome.failure:
        raise ConvergenceError(_failure(con, matched, outcome, bounds is not None, tolerance))
    if integer:
        rounding.round_fit(con, matched)
        notes += [
            f"{margin.name} has targets that are not whole; each is met by the whole number above or below it."
            for margin in matched
            if not rounding.is_whole(margin.target)
        ]
    if residuals:
        _store_residuals(con, matched, residuals)
    sql.run(con, "fit/scaling:result", into=into)
    return Fit(outcome.sweeps, tuple(notes))


def rake(con: Connection, table: str, targets: Sequence[Floats], *, tolerance: float, max_sweeps: int) -> float:
    """Scale the `n` of `table` to margins that may contradict each other, of which the later prevail.

    The column row_K numbers a cell's target in margin K from 1, or is 0 for none. The cells of a zero target must be
    zero. Returns the most by which a sum still moves between sweeps, which is below `tolerance` on convergence.
    """
    margins = [Margin(table, position, []) for position in range(len(targets))]
    for margin, target in zip(margins, targets, strict=True):
        margin.target, margin.fit = target, np.zeros(len(target), np.int64)
    sql.run(con, "fit/scaling:matched_cells", cells=sql.table(*table.split(".")))
    change = sweeps.repeat(con, margins, tolerance, max_sweeps)
    sql.run(con, "fit/scaling:result", into=table)
    return change


def measure(con: Connection, table: str, margins: Mapping[str, str], *, into: str) -> None:
    """Make a table of residuals, as `ipf` does, for a table as it stands."""
    matched, _ = match(con, table, table, margins, (), ())
    _store_residuals(con, matched, into, "ipf_cell")


def require_among(governing: Sequence[str], margins: Sequence[str]) -> None:
    for name in governing:
        if name not in margins:
            raise InputError(f"The governing margin {name} is not one of the margins: {', '.join(margins)}.")


def _check_settings(margins: Sequence[str], governing: Sequence[str], tolerance: float, max_sweeps: int) -> None:
    if not margins:
        raise InputError("A fit needs at least one margin.")
    require_among(governing, margins)
    if not 1e-13 <= tolerance <= 0.1:
        raise InputError(f"The tolerance is {tolerance:g}, but must be between 1e-13 and 0.1.")
    if max_sweeps < 1:
        raise InputError(f"The limit on sweeps is {max_sweeps}, but must be at least 1.")


def _empty_zero_targets(con: Connection, margins: Sequence[Margin], bounded: bool) -> None:
    """Make ipf_positive, the cells that can hold anyone, and refuse a positive target that has none of them."""
    for margin in margins:
        sql.store(con, "ipf_reconciled", {"id": np.arange(1, len(margin.target) + 1), "n": margin.target})
        sql.run(con, "fit/scaling:targets", **margin.parameters)
    sql.copy(con, "ipf_cell where n > 0", "ipf_positive")
    for margin in margins:
        require_cells(con, margin, "ipf_positive", "the seed is zero there, or another margin is")
    if bounded and (count := sql.count(con, "ipf_cell where lowest > 0 and n = 0")):
        raise ConvergenceError(f"The margins leave nobody for {count:,} rows, which the lower bound does not allow.")


def _store_residuals(con: Connection, margins: Sequence[Margin], table: str, cells: str = "ipf_fitted") -> None:
    for margin in margins:
        parameters: dict[str, Any] = margin.parameters | {"margin": margin.name, "cells": sql.table(cells)}
        sql.run(con, "fit/scaling:residuals", into=None if margin.position else table, append=table, **parameters)


def _failure(
    con: Connection, margins: Sequence[Margin], outcome: sweeps.Outcome, bounded: bool, tolerance: float
) -> str:
    _store_residuals(con, margins, "ipf_missed")
    worst = sql.rows(con, "fit/lookups:worst_cells", tolerance=tolerance / 10)
    cause = "the bounds and the zeros of the seed" if bounded else "the zeros of the seed"
    advice = "It was still improving: allow more sweeps, or a wider tolerance."
    if outcome.failure == "stalled":
        advice = f"No table seems to meet all the margins with {cause}."
    lines = [
        f"  {margin} ({cell}): target {target:.12g}, fitted {fitted:.12g}" for margin, cell, target, fitted in worst
    ]
    return "\n".join([f"The fit did not converge in {outcome.sweeps} sweeps. {advice} The worst cells:", *lines])
