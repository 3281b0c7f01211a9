"""Model migration schedules (Rogers and Castro 1981), with the student peak of Wilson (2010).

m(x) = c + a1 exp(-alpha1 x) + peak 2 (labour force) + peak 3 (retirement) + a4 exp(lambda4 x) + peak 5 (students),
where peak k is ak exp(-alphak (x - muk) - exp(-lambdak (x - muk))).
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cohortdb.errors import ConvergenceError, InputError
from cohortdb.udf.schedules import curves, optimiser
from cohortdb.udf.schedules.observations import Floats, numbers, observed


class _Parameter(NamedTuple):
    """Assumed limits, which keep each component to its part of life. Levels are multiples of the highest rate."""

    lower: float
    upper: float
    start: float


_NIL = 1e-6
_BASIC = {
    "c": _Parameter(_NIL, 1, 0.05),
    "a1": _Parameter(_NIL, 5, 0.4),
    "alpha1": _Parameter(0.005, 1, 0.1),
    "a2": _Parameter(_NIL, 10, 1.5),
    "alpha2": _Parameter(0.01, 1, 0.1),
    "mu2": _Parameter(12, 45, 21),
    "lambda2": _Parameter(0.05, 3, 0.4),
}
EXTRAS = {
    "retirement": {
        "a3": _Parameter(_NIL, 5, 0.2),
        "alpha3": _Parameter(0.03, 2, 0.3),
        "mu3": _Parameter(50, 80, 63),
        "lambda3": _Parameter(0.05, 2, 0.3),
    },
    "student": {
        "a5": _Parameter(_NIL, 10, 0.5),
        "alpha5": _Parameter(0.3, 4, 1),
        "mu5": _Parameter(15, 23, 18.5),
        "lambda5": _Parameter(0.5, 4, 1.5),
    },
    "elderly": {"a4": _Parameter(_NIL, 5, 0.05), "lambda4": _Parameter(0.005, 0.25, 0.05)},
}
"""What may be added to the seven basic parameters, in the order that curves.rogers_castro expects."""
_LEVELS = ("c", "a1", "a2", "a3", "a4", "a5")


def evaluate(ages: ArrayLike, parameters: Mapping[str, float]) -> Floats:
    """The rates of the schedule. It has the extra components whose parameters are given."""
    names = list(_parameters([extra for extra, own in EXTRAS.items() if own.keys() & parameters.keys()]))
    p = optimiser.named(parameters, names, "Rogers-Castro")
    if "a4" in names:
        p[-2] *= np.exp(p[-1] * curves.ELDERLY_AGE)
    return curves.rogers_castro(numbers(ages, "ages"), p)[0]


def fit(
    ages: ArrayLike, rates: ArrayLike, exposure: ArrayLike | None = None, extras: Collection[str] = ()
) -> optimiser.Fit:
    """Fit by Poisson likelihood, or without exposure by least squares.

    `extras` are among retirement (4 parameters), elderly (2) and student (4). The 13 parameters of Eurostat's regional
    projections are student and elderly.
    """
    model = _parameters(extras)
    x, y, weights = observed(ages, rates, exposure, len(model))
    if not y.any():
        raise ConvergenceError("Rogers-Castro cannot be fitted to rates that are all zero.")
    used = weights > 0
    highest, peak_age = _labour_peak(x[used], y[used], weights[used])
    scale = np.array([highest if name in _LEVELS else 1 for name in model])
    lower, upper, standard = np.array(list(model.values())).T
    starts = [standard.copy(), standard.copy()]
    starts[1][5:7] = peak_age - 4, 0.25
    loss = curves.SQUARES if exposure is None else curves.POISSON
    limits = np.array([lower, upper])
    problem = optimiser.Problem(curves.ROGERS_CASTRO, loss, limits, x[used], y[used] / highest, weights[used])
    p = optimiser.solve(problem, [start.tolist() for start in starts], "Rogers-Castro") * scale
    parameters = dict(zip(model, p.tolist(), strict=True))
    if "a4" in parameters:
        parameters["a4"] *= float(np.exp(-parameters["lambda4"] * curves.ELDERLY_AGE))
    return optimiser.Fit(parameters, curves.rogers_castro(x, p)[0])


def _parameters(extras: Collection[str]) -> dict[str, _Parameter]:
    for extra in extras:
        if extra not in EXTRAS:
            raise InputError(f"Rogers-Castro has no component {extra}. The extra ones are {', '.join(EXTRAS)}.")
    return _BASIC | {name: limits for extra, own in EXTRAS.items() if extra in extras for name, limits in own.items()}


def _labour_peak(x: Floats, y: Floats, weights: Floats) -> tuple[float, float]:
    """The highest rate, and the age of the highest from 20 to 40, after a moving average over five years."""
    near = (abs(x[:, None] - x) <= 2) * weights
    smooth = near @ y / near.sum(axis=1)
    return float(smooth.max()), float(np.clip(x[np.argmax(smooth * ((x >= 20) & (x <= 40)))], 20, 40))
