"""Waiting times under hazards that change at birthdays and on 1 January.

A cohort's `line` holds, for each year of the step, two cumulated rates: those of the age before that year's birthday
and those of the age after it. The hazard between any two moments then takes a few operations, however many birthdays
lie between. Moments are counted from the start of the step, and `birthday` is the fraction of the year before it.
"""

import numpy as np

from cohortdb.udf.lifecourse.compiling import inlined, part
from cohortdb.udf.lifecourse.layout import Floats

NEVER = np.inf
_LAST_MOMENT = 1 - 1e-9


def lines(rates: Floats, years: int) -> Floats:
    """From rates by [..., year, age], the lines by [..., cohort, year, side].

    Cohort 0 is born in the step's last year, and the last cohort is in the open age group at its start.
    """
    top_age = rates.shape[-1] - 1
    year = np.arange(years)[:, None]
    age = np.arange(-years, top_age + 1)[:, None, None] + year + np.arange(2)
    cumulated = np.zeros((*rates.shape[:-2], len(age), years + 2, 2))
    np.cumsum(rates[..., year, np.clip(age, 0, top_age)] * (age >= 0), axis=-2, out=cumulated[..., 1:-1, :])
    cumulated[..., -1, :] = cumulated[..., -2, :]
    return cumulated


@inlined
def accumulated(values: Floats, line: int, birthday: float, moment: float) -> float:
    """The hazard from the start of the step to `moment`."""
    year = int(moment)
    at, fraction = line + 2 * year, moment - year
    before, after = values[np.uint64(at)], values[np.uint64(at + 1)]  # unsigned, so that numba tests no sign
    hazard: float = birthday * before + (1 - birthday) * after
    if fraction > 0:
        hazard += min(fraction, birthday) * (values[at + 2] - before)
        hazard += max(fraction - birthday, 0.0) * (values[at + 3] - after)
    return hazard


@inlined
def wait(values: Floats, line: int, birthday: float, now: float, until: float, remaining: float) -> tuple[float, float]:
    """The moment of the event, or NEVER if it is not before `until`, and the hazard remaining at `until`."""
    target = remaining + (accumulated(values, line, birthday, now) if now > 0 else 0.0)
    left = target - accumulated(values, line, birthday, until)
    if left >= 0 or until <= now:
        return NEVER, max(left, 0.0)
    return _moment_of(values, line, birthday, now, until, target), 0.0


@part
def _moment_of(values: Floats, line: int, birthday: float, now: float, until: float, target: float) -> float:
    year = int(now)
    while year + 1 < until and accumulated(values, line, birthday, year + 1.0) <= target:
        year += 1
    at = line + 2 * year
    before, after = values[at + 2] - values[at], values[at + 3] - values[at + 1]
    left = target - accumulated(values, line, birthday, float(year))
    if left < before * birthday:
        fraction = left / before
    else:
        fraction = birthday + ((left - before * birthday) / after if after > 0 else 0.0)
    return float(max(now, min(year + min(fraction, _LAST_MOMENT), until)))
