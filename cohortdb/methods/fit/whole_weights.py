"""Whole weights: a balanced draw of the units that are rounded up."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse, special

from cohortdb.errors import ConvergenceError
from cohortdb.methods.fit.margins import Floats

_NOISE = 1e-6
_SPARE_UNITS_PER_ROW = 10
_NODES = 1000


def rounded(
    weights: Floats, bounds: tuple[Floats, Floats], members: sparse.csr_array, is_count: NDArray[np.bool_]
) -> tuple[Floats, bool]:
    """Each weight rounded up or down within its bounds, and whether the sums of some rows could not be kept.

    A count is kept if it is the whole number above or below, and a total if it is within its largest member's value.
    """
    down = np.maximum(np.floor(weights + _NOISE), np.ceil(bounds[0] - _NOISE))
    up = np.minimum(np.ceil(weights - _NOISE), np.floor(bounds[1] + _NOISE))
    if count := int((down > up).sum()):
        raise ConvergenceError(f"For {count:,} weights no whole number lies within the bounds. Widen them.")
    sums, is_open = members @ weights, up > down
    noise, largest = _NOISE + 1e-9 * abs(sums), abs(members).max(axis=1).toarray().ravel()
    least = np.where(is_count, np.floor(sums + noise), sums - largest) - members @ down
    most = np.where(is_count, np.ceil(sums - noise), sums + largest) - members @ down
    chosen, size = np.zeros(len(weights)), np.where(is_count | (largest == 0), 1, largest)
    if is_open.any():
        own = (sparse.diags_array(1 / size) @ members[:, is_open]).tocsr()
        chosen[is_open] = _draw(own, (weights - down)[is_open], least / size, most / size)
    reached = members @ chosen
    return down + chosen + 0.0, bool(((reached < least - noise) | (reached > most + noise)).any())


def _draw(members: sparse.csr_array, remainder: Floats, least: Floats, most: Floats) -> Floats:
    """1 for the units to round up, in the order of Pareto sampling (Rosén 1997), as far as the rows allow.

    Taking the largest remainders would give every small zone the same few respondents. The linear program leaves at
    most one fraction for each row. An integer program settles those, with the units that were nearest to a tie.
    """
    random = np.random.default_rng(np.round(remainder[:64] * 1e4).astype(np.int64))
    cost = special.logit(random.uniform(1e-9, 1, len(remainder))) - special.logit(remainder)
    equations: Any = members  # SciPy's type stubs allow no sparse matrix here
    relaxed = optimize.linprog(
        cost, A_eq=equations, b_eq=members @ remainder, bounds=(0, 1), options={"presolve": False}
    )
    if relaxed.x is None:
        raise ConvergenceError(f"The weights could not be rounded: {relaxed.message}")
    chosen, reduced, rows = relaxed.x.round(), cost - members.T @ relaxed.eqlin.marginals, len(least)
    if ((least - _NOISE <= members @ chosen) & (members @ chosen <= most + _NOISE)).all():
        return np.asarray(chosen)
    spare = np.argsort(abs(reduced), kind="stable")[: _SPARE_UNITS_PER_ROW * rows]
    settled = members @ chosen - members[:, spare] @ chosen[spare]
    # The last variable is a constant that makes the search end at the first solution which misses nothing.
    slack, nothing = sparse.eye_array(rows), sparse.csr_array((rows, 1))
    found = optimize.milp(
        np.r_[reduced[spare] / (abs(reduced[spare]).sum() + 1), np.full(2 * rows, 100), 3],
        integrality=np.r_[np.ones(len(spare)), np.zeros(2 * rows + 1)],
        bounds=optimize.Bounds(
            np.r_[np.zeros(len(spare) + 2 * rows), 1], np.r_[np.ones(len(spare)), np.full(2 * rows, np.inf), 1]
        ),
        constraints=optimize.LinearConstraint(
            sparse.hstack([members[:, spare], slack, -slack, nothing], "csr"), least - settled, most - settled
        ),
        options={"node_limit": _NODES, "mip_rel_gap": 0.3},
    )
    if found.x is not None:
        chosen[spare] = found.x[: len(spare)].round()
    return np.asarray(chosen)
