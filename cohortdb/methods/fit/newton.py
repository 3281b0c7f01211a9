"""Generalised raking (Deville and Särndal 1992, cases 2 and 7), by Newton's method on the dual problem."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from cohortdb.methods.fit.margins import Floats

_STEPS_TO_STALL = 30
_LONGEST_STEP = 4.0
"""In the logarithm of a weight."""
_RIDGE = 1e-11
"""Margins that fix the same total make the equations dependent."""
_HALVINGS = 40


class Solution(NamedTuple):
    weights: Floats
    steps: int
    failure: str | None


def solve(
    members: sparse.csr_array, target: Floats, start: Floats, bounds: tuple[Floats, Floats], tolerance: float, most: int
) -> Solution:
    """The weights within the bounds that meet `members @ weights = target` and are nearest to `start` in entropy.

    Each is its positive start times the exponential of a sum over its rows, cut off at its bounds.
    """
    with np.errstate(divide="ignore"):
        lowest, highest = np.log(bounds[0] / start), np.minimum(np.log(bounds[1] / start), 300)
    size = np.where(target > 0, target, abs(members) @ start)
    scaled = (sparse.diags_array(1 / size) @ members).tocsr()
    wanted, logs = target / size, np.zeros(len(start))

    def at(logs: Floats) -> tuple[Floats, Floats, float]:
        cut = np.clip(logs, lowest, highest)
        weights = start * np.exp(cut)
        return weights, scaled @ weights - wanted, float(weights @ (1 + logs - cut))

    weights, miss, dual = at(logs)
    best, improved = np.inf, 0
    for step in range(1, most + 1):
        error = float(abs(miss).max(initial=0))
        if error <= tolerance:
            return Solution(weights, step, None)
        if error < 0.999 * best:
            best, improved = error, step
        if step - improved > _STEPS_TO_STALL:
            return Solution(weights, step, "stalled")
        # A weight at its bound counts for a little, so that a row whose weights are all there can leave it.
        curvature = weights * np.where((lowest <= logs) & (logs <= highest), 1, 1e-3 * min(error, 1))
        direction = _direction(scaled, curvature, miss)
        change = scaled.T @ direction
        length = min(1.0, _LONGEST_STEP / max(abs(change).max(), 1e-300))
        for _ in range(_HALVINGS):
            tried = at(logs + length * change)
            gain = tried[2] - dual - length * (wanted @ direction)
            if gain <= 1e-4 * length * (miss @ direction) + 1e-13 * abs(dual):
                break
            length /= 2
        logs, (weights, miss, dual) = logs + length * change, tried
    return Solution(weights, most, "ran out")


def _direction(members: sparse.csr_array, curvature: Floats, miss: Floats) -> Floats:
    hessian = members @ sparse.diags_array(curvature) @ members.T
    unit = 1 / np.sqrt(np.maximum(hessian.diagonal(), 1e-100))
    balanced = sparse.diags_array(unit) @ hessian @ sparse.diags_array(unit) + _RIDGE * sparse.eye_array(len(miss))
    return np.asarray(-unit * linalg.spsolve(balanced.tocsc(), unit * miss, permc_spec="MMD_AT_PLUS_A"))
