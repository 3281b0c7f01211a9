"""Iterative proportional fitting on a connection to a working database. See docs/fit.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cohortdb import sql
from cohortdb.errors import ConvergenceError, InputError
from cohortdb.methods.fit import rounding, sweeps, totals
from cohortdb.methods.fit.groups import Groups
from cohortdb.methods.fit.margins import Floats, Margin, left_free, match, require_cells
from cohortdb.sql import Connection

TOLERANCE = 1e-10
MAX_SWEEPS = 2000


@dataclass(frozen=True)
class Fit:
    sweeps: int
    notes: tuple[str, ...]
    """What was scaled, summed over or left uncovered."""
    emptied: tuple[str, ...] = ()
    """Warnings of uncovered cells for which nobody was left."""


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
    groups: Groups | None = None,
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
    With `groups`, the independent fits that have such a fault are recorded there, and left out of the result.
    """
    named = dict(margins) if isinstance(margins, Mapping) else {relation: relation for relation in margins}
    governing = [governing] if isinstance(governing, str) else list(governing)
    check_settings(list(named), governing, tolerance, max_sweeps)
    tolerance, bounded = min(tolerance, TOLERANCE) if integer else tolerance, bounds is not None

    matched, notes = match(con, seed, seed_name, named, by, bounds or (), lenient=groups is not None)
    if groups:
        groups.locate(con, matched)
        for margin in matched:
            groups.require_cells(con, margin, "ipf_cell", "the seed has no such cell")
        groups.empty(con, matched)
    notes += left_free(matched) + totals.reconcile(con, matched, governing, tolerance, groups)
    emptied = totals.emptied(con, matched, groups.failed_numbers if groups else ())
    _empty_zero_targets(con, matched, bounded, groups)
    outcome = sweeps.iterate(con, matched, bounded, tolerance / 2, max_sweeps, go_on=groups is not None)
    if outcome.failures:
        _fail(con, matched, outcome, bounded, tolerance, groups)
    if groups:
        _leave_out_failed(con, matched, groups)
    if integer:
        notes += _round(con, matched, groups)
    if residuals:
        _store_residuals(con, matched, residuals)
    sql.run(con, "fit/scaling:result", into=into)
    return Fit(outcome.sweeps, tuple(notes), tuple(emptied))


def rake(con: Connection, table: str, targets: Sequence[Floats], *, tolerance: float, max_sweeps: int) -> float:
    """Scale the `n` of `table` to margins that may contradict each other, of which the later prevail.

    The column row_K numbers a cell's target in margin K from 1, or is 0 for none. The cells of a zero target must be
    zero. Returns the most by which a sum still moves between sweeps, which is below `tolerance` on convergence.
    """
    listed = [(margin, row, n) for margin, target in enumerate(targets) for row, n in enumerate(target.tolist(), 1)]
    sql.store(con, "rake_target", dict(zip(("margin", "target", "wanted"), zip(*listed, strict=True), strict=True)))
    sql.run(con, "fit/raking:start")
    cells, change = sql.table(*table.split(".")), np.inf
    for _ in range(max_sweeps):
        moved = [
            sql.value(con, "fit/raking:scale", cells=cells, margin=margin, row=sql.names(f"row_{margin}"))
            for margin in range(len(targets))
        ]
        if (change := max(moved) if len(targets) > 1 else 0.0) < tolerance:
            break
    return change


def require_among(governing: Sequence[str], margins: Sequence[str]) -> None:
    for name in governing:
        if name not in margins:
            raise InputError(f"The governing margin {name} is not one of the margins: {', '.join(margins)}.")


def check_settings(margins: Sequence[str], governing: Sequence[str], tolerance: float, max_sweeps: int) -> None:
    if not margins:
        raise InputError("A fit needs at least one margin.")
    require_among(governing, margins)
    if not 1e-13 <= tolerance <= 0.1:
        raise InputError(f"The tolerance is {tolerance:g}, but must be between 1e-13 and 0.1.")
    if max_sweeps < 1:
        raise InputError(f"The limit on sweeps is {max_sweeps}, but must be at least 1.")


def nobody_left(count: int) -> ConvergenceError:
    return ConvergenceError(f"The margins leave nobody for {count:,} rows, which the lower bound does not allow.")


def no_convergence(sweeps: int, failure: str, bounded: bool, worst: Sequence[tuple[Any, ...]]) -> ConvergenceError:
    """`worst` has the margin, cell, target and sum of the rows that are missed most."""
    cause = "the bounds and the zeros of the seed" if bounded else "the zeros of the seed"
    advice = "It was still improving: allow more sweeps, or a wider tolerance."
    if failure == "stalled":
        advice = f"No table seems to meet all the margins with {cause}."
    lines = [f"  {margin} ({cell}): target {target:.12g}, fitted {sum_:.12g}" for margin, cell, target, sum_ in worst]
    return ConvergenceError(
        "\n".join([f"The fit did not converge in {sweeps} sweeps. {advice} The worst cells:", *lines])
    )


def _empty_zero_targets(con: Connection, margins: Sequence[Margin], bounded: bool, groups: Groups | None) -> None:
    """Make ipf_positive, the cells that can hold anyone, and refuse a positive target that has none of them."""
    for margin in margins:
        sql.store(con, "ipf_reconciled", {"id": np.arange(1, len(margin.target) + 1), "n": margin.target})
        sql.run(con, "fit/scaling:targets", **margin.parameters)
    sql.copy(con, "ipf_cell where n > 0", "ipf_positive")
    for margin in margins:
        require = groups.require_cells if groups else require_cells
        require(con, margin, "ipf_positive", "the seed is zero there, or another margin is")
    below = dict(sql.rows(con, "fit/lookups:below_bound")) if bounded else {}
    if groups:
        for fit, count in below.items():
            groups.fail(groups.names[fit], nobody_left(count))
        groups.require_survivor()
        groups.empty(con, margins)
        sql.delete(con, "ipf_positive", fit=groups.failed_numbers)
    elif below:
        raise nobody_left(sum(below.values()))


def _round(con: Connection, margins: Sequence[Margin], groups: Groups | None) -> list[str]:
    try:
        rounding.round_fit(con, margins)
    except ConvergenceError:
        if not groups:
            raise
        rounding.round_fit(con, margins, groups)
        _leave_out_failed(con, margins, groups)
    return [
        f"{margin.name} has targets that are not whole; each is met by the whole number above or below it."
        for margin in margins
        if not rounding.is_whole(margin.target)
    ]


def _store_residuals(con: Connection, margins: Sequence[Margin], table: str) -> None:
    for margin in margins:
        parameters: dict[str, Any] = margin.parameters | {"margin": margin.name}
        sql.run(con, "fit/scaling:residuals", into=None if margin.position else table, append=table, **parameters)


def _fail(
    con: Connection,
    margins: Sequence[Margin],
    outcome: sweeps.Outcome,
    bounded: bool,
    tolerance: float,
    groups: Groups | None,
) -> None:
    _store_residuals(con, margins, "ipf_missed")
    fits = np.concatenate([margin.fit for margin in margins])
    sql.store(con, "ipf_missed", sql.read(con, "ipf_missed").append_column("fit", [fits]))
    for fit, failure in outcome.failures.items():
        worst = sql.rows(con, "fit/lookups:worst_cells", tolerance=tolerance / 10, fit=fit if groups else None)
        error = no_convergence(outcome.sweeps, failure, bounded, worst)
        if not groups:
            raise error
        groups.fail(groups.names[fit], error)


def _leave_out_failed(con: Connection, margins: Sequence[Margin], groups: Groups) -> None:
    groups.require_survivor()
    if failed := groups.failed_numbers:
        sql.run(con, "fit/scaling:drop_fits", fits=failed)
        for margin in margins:
            sql.delete(con, margin.targets, id=(np.flatnonzero(np.isin(margin.fit, failed)) + 1).tolist())
