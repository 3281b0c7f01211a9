"""Smoothing splines that keep a shape: cubic B-splines with a penalty on differences (Eilers and Marx 1996).

The coefficients are sums of terms that may not be negative, so the shape holds exactly, and between the ages too.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline
from scipy.optimize import nnls

from cohortdb.errors import ConvergenceError, InputError
from cohortdb.udf.schedules.observations import Floats, numbers, observed

SPACING = 3.0
SMOOTHING = 0.01
_DEGREE = 3
_MOST_KNOTS = 200
_ITERATIONS = 100

_Shape = Callable[[Floats], Floats]
"""From the ages at which the coefficients stand, to the columns of which they must be a sum with weights >= 0."""


def monotone(
    ages: ArrayLike,
    values: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    turn: float = -np.inf,
    spacing: float = SPACING,
    smoothing: float = SMOOTHING,
) -> Floats:
    """The values smoothed to fall up to about the age `turn`, and rise after it. By default they rise throughout."""

    def shape(at: Floats) -> Floats:
        direction = np.where((at[1:] + at[:-1]) / 2 < turn, -1, 1)
        return np.column_stack([np.ones(len(at)), -np.ones(len(at)), np.tri(len(at), len(at) - 1, -1) * direction])

    x, y, w = observed(ages, values, weights, 3, -np.inf)
    return _Smoother(x, shape, spacing, smoothing).smooth(y, w)


def concave(
    ages: ArrayLike,
    values: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    spacing: float = SPACING,
    smoothing: float = SMOOTHING,
) -> Floats:
    """The values smoothed to a curve whose slope never rises."""
    x, y, w = observed(ages, values, weights, 3, -np.inf)
    return _Smoother(x, _concave, spacing, smoothing).smooth(y, w)


def log_concave(
    ages: ArrayLike,
    rates: ArrayLike,
    exposure: ArrayLike | None = None,
    *,
    spacing: float = SPACING,
    smoothing: float = SMOOTHING,
) -> Floats:
    """Rates with a concave logarithm, by Poisson likelihood: a bell with positive tails that keeps the total events."""
    x, y, w = observed(ages, rates, exposure, 3)
    if np.count_nonzero(y) < 3:
        raise ConvergenceError(f"A log-concave spline needs events at 3 ages or more, and has {np.count_nonzero(y)}.")
    mean = np.average(y, weights=w)
    smoother, fitted = _Smoother(x, _concave, spacing, smoothing), (y + mean) / 2
    for _ in range(_ITERATIONS):
        fitted = np.maximum(fitted, 1e-12 * mean)
        last, fitted = fitted, np.exp(smoother.smooth(np.log(fitted) + y / fitted - 1, w * fitted))
        if abs(fitted - last).max() < 1e-9 * mean:
            return fitted
    raise ConvergenceError(f"The log-concave spline did not converge in {_ITERATIONS} iterations.")


def _concave(at: Floats) -> Floats:
    index = np.arange(len(at))
    line = np.column_stack([np.ones(len(at)), index])
    return np.column_stack([line, -line, -np.maximum(index[:, None] - index[1:-1], 0)])


@lru_cache(maxsize=8)
def _basis(ages: bytes, knots: bytes) -> Any:
    """Many schedules are smoothed over the same ages."""
    return BSpline.design_matrix(np.frombuffer(ages).copy(), np.frombuffer(knots).copy(), _DEGREE, extrapolate=True)


class _Smoother:
    def __init__(self, x: Floats, shape: _Shape, spacing: float, smoothing: float) -> None:
        numbers([spacing, smoothing], "spacing and smoothing")
        if np.ptp(x) > _MOST_KNOTS * spacing:
            raise InputError(f"Knots {spacing:g} apart are too many for the range {x.min():g} to {x.max():g}.")
        spans = int(np.ceil(np.ptp(x) / spacing))
        knots = x.min() + np.ptp(x) / spans * np.arange(-_DEGREE, spans + _DEGREE + 1)
        terms = shape(knots[2:-2])
        self._design = _basis(x.tobytes(), knots.tobytes()) @ terms
        self._penalty = np.sqrt(smoothing) * np.diff(terms, 2, axis=0)

    def smooth(self, y: Floats, weights: Floats) -> Floats:
        root = np.sqrt(weights / weights.mean())
        system = np.vstack([self._design * root[:, None], self._penalty])
        try:
            amounts, _ = nnls(system, np.r_[y * root, np.zeros(len(self._penalty))], maxiter=50 * system.shape[1])
        except RuntimeError as error:
            raise ConvergenceError(f"The spline did not converge: {error}") from None
        return np.asarray(self._design @ amounts)
