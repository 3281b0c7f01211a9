"""The loop of a fit. SQL makes each pass over the cells; Python holds one factor for each row of a margin."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from cohortdb import sql
from cohortdb.methods.fit import relations
from cohortdb.methods.fit.acceleration import Anderson
from cohortdb.methods.fit.margins import Floats, Margin
from cohortdb.sql import Connection

_UNIT = 2**52
"""A pass adds each cell's share of its target in whole multiples of 1 / _UNIT, so no sum depends on the rows' order."""
_SWEEPS_TO_STALL = 100
"""A fit has stalled when this many sweeps have not cut its error by a thousandth."""
_LARGEST_LOG = 650
"""Products of factors must stay below the largest double, e^709."""


class Outcome(NamedTuple):
    sweeps: int
    failures: dict[int, Literal["stalled", "ran out"]]
    """By the number of the independent fit."""


def iterate(
    con: Connection, margins: Sequence[Margin], bounded: bool, tolerance: float, max_sweeps: int, go_on: bool = False
) -> Outcome:
    """Sweep until every independent fit meets its margins, and make ipf_fitted from the last factors.

    The first fit that stalls ends them all, unless they are to `go_on`.
    """
    sweeper = _Sweeper(con, margins, bounded)
    accelerator = Anderson(sweeper.fit, sweeper.weight)
    start = result = np.zeros(len(sweeper.fit))
    open_fits, stalled = np.ones(sweeper.fits, bool), np.zeros(sweeper.fits, bool)
    best, improved = np.full(sweeper.fits, np.inf), np.zeros(sweeper.fits)
    for sweep in range(1, max_sweeps + 1):
        swept = sweeper.sweep(start)
        overflows = ~(sweeper.error(swept) < _LARGEST_LOG)
        result = np.where((open_fits & ~overflows)[sweeper.fit], swept, result)
        error = sweeper.error(swept - start)
        open_fits &= overflows | ~(error <= tolerance)
        better = error < 0.999 * best
        best[better], improved[better] = error[better], sweep
        stalled |= open_fits & (overflows | (sweep - improved >= _SWEEPS_TO_STALL))
        open_fits &= ~stalled
        if not open_fits.any() or (stalled.any() and not go_on):
            break
        start = np.where(open_fits[sweeper.fit], accelerator.next_start(start, swept), result)
    sweeper.store(result)
    failed = [*np.flatnonzero(stalled).tolist(), *np.flatnonzero(open_fits).tolist()]
    return Outcome(sweep, {fit: "stalled" if stalled[fit] else "ran out" for fit in failed})


class _Sweeper:
    """Works on the logarithms of all margins' factors, end to end in one vector."""

    def __init__(self, con: Connection, margins: Sequence[Margin], bounded: bool) -> None:
        self._con, self._margins = con, margins
        product = " * ".join(["n", *(f"{margin.factors}.factor" for margin in margins)])
        self._cells: dict[str, Any] = {
            "fitted": sql.expressions(f"least(greatest({product}, lowest), highest)" if bounded else product),
            "factors": sql.names(*(margin.factors for margin in margins)),
            "own_rows": relations.all_of(f"{margin.factors}.id = {margin.key}" for margin in margins),
        }
        ends = np.cumsum([len(margin.target) for margin in margins])
        self._parts = [slice(end - len(margin.target), end) for margin, end in zip(margins, ends, strict=True)]
        self.fit = np.concatenate([margin.fit for margin in margins])
        self.fits = int(self.fit.max()) + 1
        self.weight = np.concatenate([margin.target for margin in margins])
        self._stored = np.full(len(self.fit), np.nan)

    def sweep(self, start: Floats) -> Floats:
        """Scale to each margin in turn."""
        logs = start.copy()
        for margin, part in zip(self._margins, self._parts, strict=True):
            self._set_factors(logs)
            found = sql.run(self._con, "fit/scaling:pass", **margin.parameters, **self._cells).fetchnumpy()
            units = np.full(len(margin.target) + 1, float(_UNIT))
            units[found["id"]] = found["units"]
            logs[part] -= np.log(np.maximum(units[1:], 1) / _UNIT)
        return logs

    def error(self, step: Floats) -> Floats:
        """For each fit, a bound on the relative miss of any target after a sweep that moved the factors by `step`."""
        total = np.zeros(self.fits)
        for part in self._parts:
            largest = np.zeros(self.fits)
            np.maximum.at(largest, self.fit[part], abs(step[part]))
            total += largest
        return total

    def store(self, logs: Floats) -> None:
        self._set_factors(logs)
        keys = sql.names(*(margin.key for margin in self._margins))
        sql.run(self._con, "fit/scaling:cells", into="ipf_fitted", keys=keys, **self._cells)

    def _set_factors(self, logs: Floats) -> None:
        """Bring the margins' tables of factors up to date. Row 0 is for the cells that a margin does not cover."""
        for margin, part in zip(self._margins, self._parts, strict=True):
            if np.array_equal(logs[part], self._stored[part]):
                continue
            per_target = np.divide(_UNIT, margin.target, out=0 * margin.target, where=margin.target > 0)
            rows = {"factor": np.r_[1.0, np.exp(logs[part])], "per_target": np.r_[0.0, per_target]}
            sql.store(self._con, margin.factors, {"id": np.arange(len(per_target) + 1, dtype=np.int32)} | rows)
        self._stored = logs.copy()
