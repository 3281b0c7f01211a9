"""Smoothing each region's pooled rates over age (Eurostat 2021, sections 4, 5 and 9)."""

from collections.abc import Callable, Collection

import numpy as np

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import ConvergenceError, InputError
from cohortdb.methods.regional import record
from cohortdb.udf.schedules.observations import Floats

Curve = Callable[[Floats, Floats, Floats], Floats]
"""From ages, rates and exposures to smoothed rates."""
_OLDEST_MOVER = 90
"""Assumed: older migrants are too few to shape a schedule, which is held from this age."""


def mortality(ages: Floats, probabilities: Floats, at_risk: Floats) -> Floats:
    """Heligman-Pollard, then a spline through its logarithms that falls to the safest age and rises after it."""
    from cohortdb.udf.schedules import heligman_pollard, splines

    law = np.log(heligman_pollard.fit(ages, probabilities, at_risk).fitted)
    smoothed = splines.monotone(ages[1:], law[1:], turn=float(ages[law.argmin()]))
    return np.asarray(np.exp(np.r_[law[0], smoothed]))  # no spline follows the fall from age 0 to 1


def fertility(ages: Floats, rates: Floats, exposure: Floats) -> Floats:
    from cohortdb.udf.schedules import splines

    return splines.log_concave(ages, rates, exposure)


def out_migration(ages: Floats, rates: Floats, exposure: Floats) -> Floats:
    """Rogers-Castro with 13 parameters, keeping the number of moves."""
    from cohortdb.udf.schedules import rogers_castro

    young = ages <= _OLDEST_MOVER
    fitted = rogers_castro.fit(ages[young], rates[young], exposure[young], extras=("student", "elderly")).fitted
    held = np.r_[fitted, np.full((~young).sum(), fitted[-1])]
    return np.asarray(held * (rates @ exposure) / (held @ exposure))


def smooth(run: Context, curve: Curve, countries: Collection[str], into: str) -> None:
    """Make a table of the rates in `pooled(country, geo, sex, age, rate, exposure)`, smoothed for `countries`.

    A region whose events are too few for the curve takes its country's pattern, at the level of its own events.
    """
    con = run.con
    sql.copy(con, "regional.pooled", into)
    sql.delete(con, into, country=sorted(countries))
    pooled = sql.arrow(con, "regional/assume/schedules", countries=sorted(countries))
    by_age = np.array([pooled[name].to_numpy() for name in ("age", "rate", "exposure", "national")], float)
    firsts, found, failed = np.flatnonzero(pooled["is_youngest"].to_numpy()), [], set()
    for first, (ages, rates, exposure, national) in zip(firsts, np.split(by_age, firsts, axis=1)[1:], strict=True):
        try:
            smoothed = curve(ages, rates, exposure)
        except (ConvergenceError, InputError):
            smoothed = national * (rates @ exposure) / (national @ exposure or 1)
            failed.add(pooled["geo"][first].as_py())
        found.append(smoothed)
    if found:
        cells = {name: pooled[name] for name in ("country", "geo", "sex", "age")}
        sql.insert(con, into, cells | {"rate": np.concatenate(found)})
    subject = curve.__name__.replace("_", "-")
    record.fallback(run, failed, f"no curve fits the events, so {subject} follows the national age pattern")
