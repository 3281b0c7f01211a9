"""Compiled values and derivatives of the model schedules, and the residuals that the optimiser sees.

Each curve takes ages and parameters, and returns its values and their derivatives, a row for each parameter.
"""

import numpy as np

from cohortdb.udf.caching import cached
from cohortdb.udf.schedules.observations import Floats

SQUARES, LOGARITHMS, POISSON = range(3)
HELIGMAN_POLLARD, ROGERS_CASTRO = range(2)
ELDERLY_AGE = 90.0
"""Inside a fit the elderly slope's level is its value at this age, since its value at age 0 is all but nil."""


@cached
def heligman_pollard(ages: Floats, p: Floats) -> tuple[Floats, Floats]:
    a, b, c, d, e, f, g, h = p
    values, slopes = np.empty(len(ages)), np.zeros((8, len(ages)))
    for i, x in enumerate(ages):
        power = (x + b) ** c
        child = a**power
        distance = np.log(x / f) if x > 0 else 0.0
        hump = np.exp(-e * distance**2) if x > 0 else 0.0
        old = g * h**x
        odds = child + d * hump + old
        values[i] = odds / (1 + odds)
        slopes[0, i] = child * power / a
        slopes[1, i] = child * np.log(a) * power * c / (x + b)
        slopes[2, i] = child * np.log(a) * power * np.log(x + b)
        slopes[3, i] = hump
        slopes[4, i] = -d * hump * distance**2
        slopes[5, i] = 2 * d * hump * e * distance / f
        slopes[6, i] = old / g
        slopes[7, i] = old * x / h
        for k in range(8):
            slopes[k, i] /= (1 + odds) ** 2
    return values, slopes


@cached
def rogers_castro(ages: Floats, p: Floats) -> tuple[Floats, Floats]:
    """The parameters are c, the childhood slope's two, four for each peak and then, if any, the elderly slope's two."""
    values, slopes = np.empty(len(ages)), np.zeros((len(p), len(ages)))
    for i, x in enumerate(ages):
        child = np.exp(-p[2] * x)
        value = p[0] + p[1] * child
        slopes[0, i], slopes[1, i], slopes[2, i] = 1.0, child, -x * p[1] * child
        for k in range(3, len(p) - 3, 4):
            level, descent, since, ascent = p[k], p[k + 1], x - p[k + 2], p[k + 3]
            if ascent * since < -6:  # the peak is below e^-400 here
                continue
            rise = np.exp(-ascent * since)
            peak = np.exp(-descent * since - rise)
            value += level * peak
            slopes[k, i] = peak
            slopes[k + 1, i] = -since * level * peak
            slopes[k + 2, i] = (descent - ascent * rise) * level * peak
            slopes[k + 3, i] = since * rise * level * peak
        if len(p) % 4 == 1:
            slope = np.exp(p[-1] * (x - ELDERLY_AGE))
            value += p[-2] * slope
            slopes[-2, i], slopes[-1, i] = slope, (x - ELDERLY_AGE) * p[-2] * slope
        values[i] = value
    return values, slopes


@cached
def bounded(angles: Floats, limits: Floats) -> tuple[Floats, Floats]:
    """Parameters, and their derivatives, from free angles: a sine spans the logarithms of each one's limits."""
    lower, upper = np.log(limits[0]), np.log(limits[1])
    p = np.exp(lower + (upper - lower) * (1 + np.sin(angles)) / 2)
    return p, p * (upper - lower) * np.cos(angles) / 2


@cached
def residuals(
    angles: Floats, curve: int, loss: int, limits: Floats, ages: Floats, observed: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    p, by_angle = bounded(angles, limits)
    fitted, slopes = heligman_pollard(ages, p) if curve == HELIGMAN_POLLARD else rogers_castro(ages, p)
    found = np.empty(len(ages))
    for i in range(len(ages)):
        residual, slope = _residual(loss, fitted[i], observed[i])
        found[i] = np.sqrt(weights[i]) * residual
        for k in range(len(p)):
            slopes[k, i] *= np.sqrt(weights[i]) * slope * by_angle[k]
    return found, slopes


@cached
def _residual(loss: int, fitted: float, observed: float) -> tuple[float, float]:
    """A residual, and its derivative by the fitted value. The squares of Poisson residuals sum to the deviance."""
    if loss == SQUARES:
        return fitted - observed, 1.0
    if loss == LOGARITHMS:
        return np.log(fitted / observed), 1 / fitted
    if abs(fitted - observed) < 1e-5 * fitted:
        return (fitted - observed) / np.sqrt(fitted), 1 / np.sqrt(fitted)
    deviance = 2 * (fitted - observed + (observed * np.log(observed / fitted) if observed > 0 else 0.0))
    residual = np.sign(fitted - observed) * np.sqrt(deviance)
    return residual, (1 - observed / fitted) / residual
