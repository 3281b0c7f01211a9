"""Fertility by background, for models 3 and 4: converging totals, spread over the ages by Schmertmann's schedule."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import ConvergenceError, InputError, listing
from cohortdb.methods.background import groups
from cohortdb.methods.prepare import areas
from cohortdb.sql import rules
from cohortdb.udf.schedules.observations import Floats

_TOLERANCE = 1e-8
_TABLE = "input.background_fertility"


def prepare(run: Context) -> None:
    """Fill `background.fertility`, which has no rows where fertility is equal. Model 3 drops the areas without any."""
    con = run.con
    if run.settings.variant < 3:
        return
    areas.drop_other_areas(run, "background_fertility")
    groups.require_known(run, "background_fertility", "input")
    assumed = groups.parameters(con)
    sql.run(con, "background/given_fertility", into="problem", **assumed)
    rules.refuse(con, "problem", _TABLE)
    _handle_areas_without_figures(run)
    if sql.has_rows(con, "background.given_fertility"):
        _converge(run, assumed)


def set_levels(run: Context, year: int) -> None:
    """Add a year to `background.fertility_level`, once its women have been exposed."""
    if run.settings.variant > 2:
        sql.run(
            run.con, "background/fertility_levels", append="background.fertility_level", year=year, tolerance=_TOLERANCE
        )


def require_converged(run: Context) -> None:
    if codes := sql.distinct(run.con, f"background.fertility_level where change > {_TOLERANCE}", "geo"):
        raise ConvergenceError(
            f"In {listing(codes)}, the groups' fertility cannot be reconciled with the parent's births by age: "
            f"their schedules hardly overlap. Bring the mean ages in {_TABLE} closer together."
        )


def schedules(mean_ages: Sequence[float], assumed: Mapping[str, float]) -> list[Floats]:
    """For each mean age at childbirth, the share of total fertility at the ages reached 0 to 100."""
    width = assumed["first_age"], assumed["peak_to_half"]
    return [_schedule(peak, *width) for peak in np.interp(mean_ages, *_peaks_by_mean_age(*width))]


def _handle_areas_without_figures(run: Context) -> None:
    con = run.con
    covered = sql.distinct(con, "background.given_fertility", "geo")
    lacking = [geo for geo in areas.labels(con, "geo") if geo not in covered]
    if not lacking:
        return
    if run.settings.variant == 4:
        run.note(f"Assumed: equal fertility in {listing(lacking)}, for which {_TABLE} has no figures.")
    elif not covered:
        raise InputError(
            f"Variant 3 is not available: {_TABLE} has no figures for {listing(lacking)}. Add them, or use "
            "variant 2 or 4."
        )
    else:
        run.note(f"Not available, since {_TABLE} has no figures: {', '.join(lacking)}.")
        sql.insert(con, "output.background_unavailable", {"geo": lacking})
        areas.define(con, "geo", covered)


def _converge(run: Context, assumed: Mapping[str, float]) -> None:
    con, settings = run.con, run.settings
    if max(sql.distinct(con, "background.given_fertility", "year")) >= settings.convergence_year:
        raise InputError(f"--convergence-year ({settings.convergence_year}) must come after the years of {_TABLE}.")
    sql.run(
        con,
        "background/fertility_paths",
        into="prepared.background_fertility",
        first_year=settings.start,
        last_year=settings.end,
        convergence_year=settings.convergence_year,
    )
    run.changes.apply(con, "background_fertility", "prepared.background_fertility")
    run.note(
        f"Assumed: the groups' fertility converges by {settings.convergence_year}, to {assumed['long_run_tfr']} "
        "children unless long_run_tfr is given; its ages follow a Schmertmann schedule of standard width around each "
        "mean age."
    )
    mean_ages = sql.distinct(con, "prepared.background_fertility", "mean_age")
    sql.store(con, "schedule", {"mean_age": mean_ages, "shares": schedules(mean_ages, assumed)})
    sql.run(con, "background/fertility_schedules", append="background.fertility")


@cache
def _peaks_by_mean_age(first_age: float, peak_to_half: float) -> tuple[Floats, Floats]:
    peaks = np.linspace(15, 44, 291)
    return np.array([_schedule(peak, first_age, peak_to_half) @ np.arange(101) for peak in peaks]), peaks


def _schedule(peak: float, first_age: float, peak_to_half: float) -> Floats:
    """Those who reach an age in the year live it between the exact ages one below and one above."""
    from cohortdb.udf.schedules import quadratic_spline

    shape = {"R": 1, "alpha": first_age, "P": peak, "H": peak + peak_to_half}
    rates = np.append(0, quadratic_spline.evaluate(range(100), shape, width=2))
    rates[rates < 1e-9] = 0
    rates /= rates.sum()
    return rates
