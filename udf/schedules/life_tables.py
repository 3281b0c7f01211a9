"""Life tables with a radix of 1 (Preston, Heuveline and Guillot 2001, chapter 3), and the change to age reached."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cohortdb.errors import InputError
from cohortdb.udf.schedules.observations import Floats, numbers

_HIGH_INFANT_RATE = 0.107
_COALE_DEMENY = {
    "F": ((0.350, 0.053, 2.800), (1.361, 1.522, -1.518)),
    "M": ((0.330, 0.045, 2.684), (1.352, 1.651, -2.816)),
}
"""Years lived by those who die at 0 and at 1-4: the value at a high infant rate, else an intercept and a slope in that
rate (Preston, Heuveline and Guillot 2001, table 3.3)."""
_RISING_FROM = 15
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)
_CERTAIN_DEATH = 30
"""A hazard over a whole group beyond which nobody survives, to 13 digits."""


class PeriodTable(NamedTuple):
    age: Floats
    rate: Floats
    years_before_death: Floats
    probability: Floats
    survivors: Floats
    deaths: Floats
    person_years: Floats
    expectancy: Floats


class PeriodCohortTable(NamedTuple):
    age_reached: Floats
    probability: Floats
    person_years: Floats
    survivors: Floats
    expectancy: Floats


def period(ages: ArrayLike, rates: ArrayLike, sex: str) -> PeriodTable:
    """The table for central death rates in groups that begin at `ages`, single or abridged. The last group is open."""
    x, m = _by_age(ages, rates, "rates")
    if sex not in _COALE_DEMENY:
        raise InputError(f"The sex is {sex}, but must be F or M.")
    if m[-1] == 0:
        raise InputError(f"The rate of the open group {x[-1]:g}+ is 0, so nobody would ever die.")
    width, closed = np.diff(x), m[:-1]
    before_death = _years_before_death(x, m, sex)
    q = np.r_[np.minimum(width * closed / (1 + (width - before_death) * closed), 1), 1]
    survivors = np.r_[1, np.cumprod(1 - q[:-1])]
    before_death = np.r_[before_death, 1 / m[-1]]
    lived = np.r_[width, 0] * (1 - q) + before_death * q
    expectancy = lived.copy()
    for i in reversed(range(len(width))):
        expectancy[i] += (1 - q[i]) * expectancy[i + 1]
    return PeriodTable(x, m, before_death, q, survivors, survivors * q, survivors * lived, expectancy)


def period_cohort(ages: ArrayLike, probabilities: ArrayLike) -> PeriodCohortTable:
    """The table for probabilities of dying in a calendar year, by the single age reached in it (Eurostat 2021, eq. 1).

    Age 0 is for the year's births. The last age is open: it is for all who begin the year at the age before, or older.
    """
    x, q = _single_ages(ages, probabilities, "probabilities")
    if x[0] != 0 or (q > 1).any() or q[-1] == 0:
        raise InputError("The probabilities must begin at age 0 and be at most 1, and the last must be above 0.")
    alive = np.cumprod(1 - q)
    lived = np.r_[alive[:-1], alive[-1] / q[-1]]
    survivors = np.r_[1, (alive[:-1] + alive[1:]) / 2]
    remaining = np.cumsum(lived[::-1])[::-1]
    return PeriodCohortTable(x, q, lived, survivors, np.divide(remaining, survivors, out=0 * q, where=survivors > 0))


def age_reached(ages: ArrayLike, values: ArrayLike, first_share: float = 0.5) -> tuple[Floats, Floats]:
    """Ages and events by age reached in the year, from events by single completed age. The last age is open.

    Half of the events at a completed age come after that year's birthday. At the first age the share is `first_share`.
    """
    x, events = _single_ages(ages, values, "values", -np.inf)
    if not 0 <= first_share <= 1:
        raise InputError(f"The share at the first age is {first_share:g}, but must be between 0 and 1.")
    stay = events * np.r_[first_share, np.full(len(x) - 2, 0.5), 1]
    return x, stay + np.r_[0, (events - stay)[:-1]]


def _years_before_death(x: Floats, m: Floats, sex: str) -> Floats:
    """In each closed group: a constant hazard, but Coale and Demeny's rule under 5 and Gompertz's law for adults."""
    width, closed = np.diff(x), m[:-1]
    hazard = np.clip(width * closed, 1e-4, 500)
    years = width * (1 / hazard - 1 / np.expm1(hazard))
    for i in np.flatnonzero((width > 1) & (x[:-1] >= _RISING_FROM) & (closed > 0)).tolist():
        if i > 0 and m[i - 1] > 0 and m[i + 1] > 0 and hazard[i] < _CERTAIN_DEATH:
            ageing = np.log(m[i + 1] / m[i - 1]) / (x[i + 1] - x[i - 1])
            years[i] = width[i] * _share_lived(width[i] * m[i], float(np.clip(width[i] * ageing, -3, 3)))
        if i > 0 and x[i - 1] >= _RISING_FROM and width[i - 1] == width[i] and m[i] >= m[i - 1] > 0:
            # Where the slopes of two groups differ more than their rates, this keeps the probability from falling.
            years[i] = max(years[i], years[i - 1] + 1 / m[i] - 1 / m[i - 1])
    for i, (high, intercept, slope) in enumerate(_COALE_DEMENY[sex]):
        if x[: i + 2].tolist() == [0, 1, 5][: i + 2]:
            rule = high if m[0] >= _HIGH_INFANT_RATE else intercept + slope * m[0]
            years[i] = min(rule, years[i], high if i == 0 else rule)
    return np.asarray(years)


def _share_lived(rate: float, slope: float) -> float:
    """The mean time of death in a group one unit wide, under the Gompertz hazard that has this central rate and slope.

    To first order this is Greville's correction, which at high rates gives probabilities of 1 and more.
    """
    from scipy import optimize

    time = (_NODES + 1) / 2
    rise = np.exp(slope * time)
    so_far = np.expm1(slope * time) / slope if slope else time

    def central_rate(level: float) -> float:
        alive = _NODE_WEIGHTS * np.exp(-level * rate * so_far)
        return float(level * (alive @ rise) / alive.sum())

    level = optimize.brentq(lambda level: central_rate(level) - 1, 0.04, 21, xtol=1e-15)
    deaths = _NODE_WEIGHTS * rise * np.exp(-level * rate * so_far)
    return float(deaths @ time / deaths.sum())


def _by_age(ages: ArrayLike, values: ArrayLike, name: str, lowest: float = 0.0) -> tuple[Floats, Floats]:
    x = numbers(ages, "ages")
    y = numbers(values, name, len(x), lowest)
    if len(x) == 0 or len(np.unique(x)) < len(x):
        raise InputError("There must be one value for each age. Group by the other columns.")
    return np.sort(x), y[np.argsort(x)]


def _single_ages(ages: ArrayLike, values: ArrayLike, name: str, lowest: float = 0.0) -> tuple[Floats, Floats]:
    x, y = _by_age(ages, values, name, lowest)
    if len(x) < 2 or (np.diff(x) != 1).any():
        raise InputError("The ages must be two or more single years, without gaps.")
    return x, y
