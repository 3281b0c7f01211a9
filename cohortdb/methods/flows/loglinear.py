"""A Poisson model of flows, with effects of origin and destination, covariates and an offset, by Newton's method."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from cohortdb.errors import ConvergenceError
from cohortdb.methods.flows.algebra import Array

Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

_MOST_STEPS = 100
_TOLERANCE = 1e-13
"""The gain in log-likelihood, per migrant, that the last step may promise."""
_DEPENDENT = 1e-7
"""A covariate adds nothing if less than this share of its length is left beside the effects and earlier covariates."""


@dataclass(frozen=True)
class Cells:
    """Flows, of which `observed` is NaN for the missing. Effects are numbered from 0, and `pattern` is the offset."""

    origin: Indices
    destination: Indices
    covariates: Array
    pattern: Array
    observed: Array


@dataclass(frozen=True)
class Fit:
    flows: Array
    """Of every cell. An area without migrants in the observations has the effect 1 here."""
    is_tied: Mask
    """Whether a chain of observations above zero ties a cell's origin to its destination, which determines it."""
    is_used: Mask
    coefficients: Array
    """NaN for a covariate that follows from the effects and the covariates before it."""
    undetermined: list[int]
    """Those of them that do not follow in the missing cells too, so that the flows there depend on their effect."""
    influence: Array
    """Of each used cell on each coefficient that is not NaN. Sums of these give sandwich standard errors."""


def fit(cells: Cells, shown: Mask, start: Array | None = None) -> Fit:
    """Maximum likelihood on the cells that are `shown`. `start` holds flows near the solution."""
    positive = shown & (cells.observed > 0) & (cells.pattern > 0)
    effects, is_tied = _effects(cells, positive)
    used = shown & is_tied & (cells.pattern > 0)
    if not used.any():
        return Fit(cells.pattern, is_tied, used, np.full(cells.covariates.shape[1], np.nan), [], np.empty((0, 0)))
    seen = effects[used]
    kept, undetermined = _independent(cells.covariates, effects, used, is_tied & ~shown)
    lengths = np.linalg.norm(cells.covariates[used][:, kept], axis=0)
    covariates = cells.covariates[:, kept] / lengths
    offset = np.log(np.where(cells.pattern > 0, cells.pattern, 1))
    observed = cells.observed[used]
    near = observed + 0.1 * observed.mean() if start is None else np.maximum(start[used], 1e-9 * observed.mean())
    levels, slopes = _maximise(seen, covariates[used], offset[used], observed, near)
    with np.errstate(over="ignore"):
        flows = np.where(cells.pattern > 0, np.exp(effects @ levels + covariates @ slopes + offset), 0)
    coefficients = np.full(cells.covariates.shape[1], np.nan)
    coefficients[kept] = slopes / lengths
    weights = flows[used]
    rest = covariates[used] - seen @ _solver(seen, weights).solve(seen.T @ (weights[:, None] * covariates[used]))
    influence = ((observed - weights)[:, None] * rest) @ np.linalg.pinv(rest.T @ (weights[:, None] * rest)) / lengths
    return Fit(flows, is_tied, used, coefficients, undetermined, influence)


def _effects(cells: Cells, positive: Mask) -> tuple[sparse.csr_array, Mask]:
    """The effects' dummies, less one in each part that the observations tie together, and the cells within a part."""
    origin, destination = cells.origin, cells.destination + cells.origin.max() + 1
    size = int(destination.max()) + 1
    links = sparse.coo_array((np.ones(positive.sum()), (origin[positive], destination[positive])), shape=(size, size))
    _, part = connected_components(links, directed=False)
    free = np.setdiff1d(np.arange(size), np.unique(part, return_index=True)[1])
    columns, starts = np.column_stack([origin, destination]).ravel(), np.arange(0, 2 * len(origin) + 1, 2)
    dummies = sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(origin), size))
    return dummies[:, free], part[origin] == part[destination]


def _solver(effects: sparse.csr_array, weights: Array) -> SuperLU:
    """Solves the effects' normal equations, which have one block for each year."""
    weighted = sparse.csr_array(
        (np.repeat(weights, np.diff(effects.indptr)), effects.indices, effects.indptr), shape=effects.shape
    )
    return splu(sparse.csc_array(effects.T @ weighted), permc_spec="NATURAL", diag_pivot_thresh=0)


def _independent(
    covariates: Array, effects: sparse.csr_array, used: Mask, missing: Mask
) -> tuple[list[int], list[int]]:
    seen = effects[used]
    rest = covariates - effects @ _solver(seen, np.ones(used.sum())).solve(seen.T @ covariates[used])
    kept, undetermined = [], []
    for column, length in enumerate(np.linalg.norm(covariates[used | missing], axis=0)):
        own = rest[:, column].copy()
        if np.linalg.norm(own[used]) > _DEPENDENT * length:
            kept.append(column)
            rest -= np.outer(own, own[used] @ rest[used] / (own[used] @ own[used]))
        elif np.linalg.norm(own[missing]) > 100 * _DEPENDENT * length:
            undetermined.append(column)
    return kept, undetermined


def _maximise(
    effects: sparse.csr_array, covariates: Array, offset: Array, observed: Array, near: Array
) -> tuple[Array, Array]:
    def regress(weights: Array, weighted_response: Array) -> tuple[Array, Array]:
        """Weighted least squares, with the effects taken out of the covariates first."""
        right = np.column_stack([weighted_response, weights[:, None] * covariates])
        solved = _solver(effects, weights).solve(effects.T @ right)
        rest = covariates - effects @ solved[:, 1:]
        slopes = np.linalg.pinv(rest.T @ (weights[:, None] * rest)) @ (rest.T @ weighted_response)
        return solved[:, 0] - solved[:, 1:] @ slopes, slopes

    levels, slopes = regress(near, near * (np.log(near) - offset))
    for _ in range(_MOST_STEPS):
        flows = np.exp(effects @ levels + covariates @ slopes + offset)
        more_levels, more_slopes = regress(flows, observed - flows)
        change = effects @ more_levels + covariates @ more_slopes
        promised = float((observed - flows) @ change)
        if promised <= _TOLERANCE * observed.sum():
            return levels + more_levels, slopes + more_slopes
        length = min(1.0, 5 / float(np.abs(change).max()))
        while length * (observed @ change) - flows @ np.expm1(length * change) < 0.1 * length * promised:
            length /= 2
        levels, slopes = levels + length * more_levels, slopes + length * more_slopes
    raise ConvergenceError(
        f"The Poisson model has not converged in {_MOST_STEPS} steps. Look for a covariate in "
        "input.flow_pair_covariate with extreme values, or use --method mimosa."
    )
