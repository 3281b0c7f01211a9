"""The quadratic spline model of fertility (Schmertmann 2003).

Fertility begins at age alpha, peaks at the level R at age P, and has fallen to half of that at age H.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from cohortdb.errors import ConvergenceError, InputError
from cohortdb.udf.schedules import optimiser
from cohortdb.udf.schedules.observations import Floats, numbers, observed

NAMES = ("R", "alpha", "P", "H")


def evaluate(ages: ArrayLike, parameters: Mapping[str, float], width: float = 1.0) -> Floats:
    """The mean rate from each age to `width` years later; with a width of 0, the rate at the exact age."""
    level, alpha, peak, half = optimiser.named(parameters, NAMES, "The quadratic spline")
    if not (level >= 0 and alpha < peak < half):
        raise InputError("The quadratic spline needs alpha < P < H, and an R that is not negative.")
    return _rates(numbers(ages, "ages"), numbers(width, "widths")[0], level, alpha, peak, half)


def fit(ages: ArrayLike, rates: ArrayLike, width: float = 1.0) -> optimiser.Fit:
    """Fit by least squares to the rates of age groups that begin at `ages` and are `width` years wide."""
    x, y, _ = observed(ages, rates, None, len(NAMES))
    width = numbers(width, "widths")[0]
    if not y.any():
        raise ConvergenceError("The quadratic spline cannot be fitted to rates that are all zero.")

    def parameters(steps: Floats) -> list[float]:
        return [float(steps[0] * y.max()), *np.cumsum(steps[1:]).tolist()]

    def residuals(steps: Floats) -> Floats:
        return np.asarray((_rates(x, width, *parameters(steps)) - y) / y.max())

    peak = float(np.clip(x[y.argmax()] + width / 2, 18, 45))
    fall = max(x[y >= y.max() / 2].max() + width - peak, 2)
    bounds = ([0, 0, 0.5, 0.5], np.inf)
    tries = [least_squares(residuals, [1, alpha, peak - alpha, fall], bounds=bounds) for alpha in (12, 16)]
    if not any(found.success for found in tries):
        raise ConvergenceError(f"The quadratic spline fit did not converge: {tries[0].message}")
    best = parameters(min((found for found in tries if found.success), key=lambda found: found.cost).x)
    return optimiser.Fit(dict(zip(NAMES, best, strict=True)), _rates(x, width, *best))


def _rates(x: Floats, width: float, level: float, alpha: float, peak: float, half: float) -> Floats:
    end = min(max(50, half + (half - peak) / 3), half + 3 * (half - peak))
    share = min(0.75, 0.25 + 0.025 * (peak - alpha))
    knots = np.array([alpha, alpha + share * (peak - alpha), peak, (peak + half) / 2, (half + end) / 2])

    def since_knots(ages: Floats) -> Floats:
        return np.asarray(np.maximum(np.minimum(ages, end)[:, None] - knots, 0))

    # The curve is 1 at the peak, 1/2 at H and 0 at the end, and flat at the peak and at the end.
    at = since_knots(np.array([peak, half, end]))
    theta = level * np.linalg.solve(np.vstack([at**2, at[[0, 2]]]), [1, 0.5, 0, 0, 0])
    if width == 0:
        return np.where(x < end, np.maximum(since_knots(x) ** 2 @ theta, 0), 0)
    return np.asarray(np.maximum((since_knots(x + width) ** 3 - since_knots(x) ** 3) @ theta / (3 * width), 0))
