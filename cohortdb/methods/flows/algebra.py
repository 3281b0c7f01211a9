"""The linear algebra: the adjustment factors' equations, and least squares."""

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]

_COLLINEAR = 1e-9
"""The smallest singular value, as a share of the largest, at which columns of length 1 count as independent."""


def factors(reports: Array, reference: int) -> Array:
    """The x with x[reference] = 1 at which each x[k] * sum(reports[k]) equals sum(x * reports[:, k]).

    These are the balance equations of a Markov chain, so with one part there is one solution, and it is positive.
    Eliminating one state at a time (Grassmann, Taksar and Heyman 1985) finds it without a subtraction, so rounding
    cannot make a factor negative, however far apart the areas' sizes are.
    """
    reduced = reports.copy()
    for last in range(len(reduced) - 1, 0, -1):
        reduced[:last, last] /= reduced[last, :last].sum()
        reduced[:last, :last] += np.outer(reduced[:last, last], reduced[last, :last])
    solution = np.ones(len(reduced))
    for position in range(1, len(reduced)):
        solution[position] = solution[:position] @ reduced[:position, position]
    return solution / float(solution[reference])


def collinear(design: Array) -> list[int]:
    """The columns that take part in a linear dependence. The design has more rows than columns."""
    _, singular, right = np.linalg.svd(design / _lengths(design), full_matrices=False)
    null_space = right[singular <= _COLLINEAR * singular[0]]
    return [int(column) for column in np.flatnonzero((np.abs(null_space) > 1e-6).any(axis=0))]


def least_squares(design: Array, response: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """Ordinary least squares on a design of full rank that includes an intercept.

    Returns the figures of each term, and those of the whole regression. What is undefined is NaN.
    """
    lengths = _lengths(design)
    inverse = np.linalg.pinv(design / lengths) / lengths[:, None]
    coefficients = inverse @ response
    freedom = design.shape[0] - design.shape[1]
    unexplained = float(np.square(response - design @ coefficients).sum())
    std_errors = np.sqrt(unexplained / freedom * np.square(inverse).sum(axis=1))
    t_stats = coefficients / np.where(std_errors > 0, std_errors, np.nan)
    r_squared = 1 - unexplained / (float(response.var()) * len(response)) if np.ptp(response) > 1e-12 else np.nan
    adjusted = 1 - (1 - r_squared) * (len(response) - 1) / freedom
    p_values = 2 * special.stdtr(freedom, -np.abs(t_stats))
    by_term = {"coefficient": coefficients, "std_error": std_errors, "t_stat": t_stats, "p_value": p_values}
    return by_term, {"r_squared": np.array([r_squared]), "adjusted_r_squared": np.array([adjusted])}


def left_out(design: Array, response: Array, groups: NDArray[np.generic]) -> Array:
    """Each response as least squares predicts it without its group. NaN where the other groups do not determine it."""
    scaled, predicted = design / _lengths(design), np.full(len(response), np.nan)
    for group in np.unique(groups):
        own = groups == group
        coefficients, _, rank, _ = np.linalg.lstsq(scaled[~own], response[~own], rcond=_COLLINEAR)
        if rank == design.shape[1]:
            predicted[own] = scaled[own] @ coefficients
    return predicted


def _lengths(design: Array) -> Array:
    lengths = np.linalg.norm(design, axis=0)
    return np.where(lengths > 0, lengths, 1.0)
