"""The mortality law of Heligman and Pollard (1980): q / (1 - q) = A^((x + B)^C) + D exp(-E ln(x / F)^2) + G H^x."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from cohortdb.errors import ConvergenceError, InputError
from cohortdb.udf.schedules import curves, optimiser
from cohortdb.udf.schedules.observations import Floats, numbers, observed

LIMITS = {
    "A": (1e-7, 0.5),
    "B": (1e-6, 2.0),
    "C": (0.01, 1.0),
    "D": (1e-7, 0.1),
    "E": (0.5, 60.0),
    "F": (14.0, 50.0),
    "G": (1e-9, 0.05),
    "H": (1.01, 1.3),
}
"""Assumed: wide, but such that each term keeps to its part of life."""


def evaluate(ages: ArrayLike, parameters: Mapping[str, float]) -> Floats:
    """The probability of dying within a year."""
    p = optimiser.named(parameters, list(LIMITS), "Heligman-Pollard")
    if (p < 0).any():
        raise InputError("The parameters of Heligman-Pollard must not be negative.")
    return curves.heligman_pollard(numbers(ages, "ages"), p)[0]


def fit(ages: ArrayLike, probabilities: ArrayLike, at_risk: ArrayLike | None = None) -> optimiser.Fit:
    """Fit by Poisson likelihood, or without the numbers at risk by least squares on the logarithms of all but zeros."""
    x, q, weights = observed(ages, probabilities, at_risk, len(LIMITS))
    if (q > 1).any():
        raise InputError(f"The probability of dying at age {x[q.argmax()]:g} is {q.max():g}, which is above 1.")
    if np.count_nonzero(q) < len(LIMITS):
        raise ConvergenceError(f"Heligman-Pollard needs deaths at {len(LIMITS)} ages, and has {np.count_nonzero(q)}.")
    used = q > 0 if at_risk is None else weights > 0
    loss = curves.LOGARITHMS if at_risk is None else curves.POISSON
    limits = np.array(list(LIMITS.values())).T.copy()
    problem = optimiser.Problem(curves.HELIGMAN_POLLARD, loss, limits, x[used], q[used], weights[used])
    p = optimiser.solve(problem, _starts(x[used], q[used], weights[used]), "Heligman-Pollard")
    return optimiser.Fit(dict(zip(LIMITS, p.tolist(), strict=True)), curves.heligman_pollard(x, p)[0])


def _starts(x: Floats, q: Floats, weights: Floats) -> list[list[float]]:
    """Levels read off the data, with a narrow hump of young adults and with a wide and later one."""

    def level(youngest: int, oldest: int, otherwise: float) -> float:
        within = (x >= youngest) & (x < oldest)
        return float(np.average(q[within], weights=weights[within])) if q[within].any() else otherwise

    g = level(60, 70, 0.01) / 1.1**65
    a, d = level(1, 4, 1e-4) * 1.5, level(18, 28, 5e-4) / 2
    return [[a, 0.02, 0.1, d, 10, 21, g, 1.1], [a, 0.02, 0.1, d, 2, 35, g, 1.1]]
