"""Fertility by background, for models 3 and 4: converging totals, spread over the ages by Schmertmann's schedule."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import ConvergenceError, InputError
from cohortdb.methods.background import groups
from cohortdb.methods.prepare import areas
from cohortdb.sql import rules

if TYPE_CHECKING:
    from cohortdb.udf.schedules.observations import Floats

_LONG_RUN_TFR = 1.85
"""Reached in 2150, this gives every rate that Table 4 of Lanzieri (2011) prints for 2060."""

_FIRST_AGE, _PEAK_TO_HALF = 12.7, 5.3
"""Schmertmann's alpha and H - P: the medians of fits to the UN's rates of 2010 in the bundled example's countries."""

_SETTLED = 1e-8
_TABLE = "input.background_fertility"


def prepare(run: Context) -> None:
    """Make `background.fertility`, which has no rows where fertility is equal. Model 3 drops the areas without any."""
    con = run.con
    con.execute(
        "create table background.fertility"
        " (year integer, geo varchar, background varchar, tfr double, age integer, share double);"
        " create table background.fertility_level"
        " (year integer, geo varchar, background varchar, level double, change double)"
    )
    if run.settings.variant < 3:
        return
    areas.drop_other_areas(run, "background_fertility")
    groups.require_known(run, "background_fertility", "input")
    sql.run(con, "background/given_fertility", into="background.given_fertility", long_run_tfr=_LONG_RUN_TFR)
    incomplete = (
        "(select distinct geo from background.given_fertility) cross join prepared.background_group"
        " anti join background.given_fertility using (geo, background)"
    )
    problem = "other groups of this area have figures, but this one has none"
    rules.refuse_rows(con, incomplete, "'geo=' || geo || ', background=' || background", problem, _TABLE)
    _handle_areas_without_figures(run)
    if sql.has_rows(con, "background.given_fertility"):
        _converge(run)


def set_levels(run: Context, year: int) -> None:
    """Add a year to `background.fertility_level`, once its women have been exposed."""
    if run.settings.variant > 2:
        sql.run(
            run.con, "background/fertility_levels", append="background.fertility_level", year=year, tolerance=_SETTLED
        )


def require_settled(run: Context) -> None:
    unsettled = "select distinct geo from background.fertility_level where change > ? order by geo"
    if codes := sql.column(run.con, unsettled, _SETTLED):
        raise ConvergenceError(
            f"In {areas.listing(codes)}, the groups' fertility cannot be reconciled with the parent's births by age: "
            f"their schedules hardly overlap. Bring the mean ages in {_TABLE} closer together."
        )


def schedules(mean_ages: Sequence[float]) -> list["Floats"]:
    """For each mean age at childbirth, the share of total fertility at the ages reached 0 to 100."""
    import numpy as np

    means, peaks = _peaks_by_mean_age()
    return [_schedule(peak) for peak in np.interp(mean_ages, means, peaks)]


def _handle_areas_without_figures(run: Context) -> None:
    con = run.con
    covered = sql.column(con, "select distinct geo from background.given_fertility order by geo")
    lacking = [geo for geo in areas.labels(con, "geo") if geo not in covered]
    if not lacking:
        return
    if run.settings.variant == 4:
        run.note(f"Assumed: equal fertility in {areas.listing(lacking)}, for which {_TABLE} has no figures.")
    elif not covered:
        raise InputError(
            f"Variant 3 is not available: {_TABLE} has no figures for {areas.listing(lacking)}. Add them, or use "
            "variant 2 or 4."
        )
    else:
        run.note(f"Not available, since {_TABLE} has no figures: {', '.join(lacking)}.")
        con.execute("insert into output.background_unavailable (geo) select unnest(?)", [lacking])
        areas.define(con, "geo", covered)


def _converge(run: Context) -> None:
    import pyarrow as pa

    con, settings = run.con, run.settings
    if sql.has_rows(con, f"background.given_fertility where year >= {settings.convergence_year:d}"):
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
        f"Assumed: the groups' fertility converges by {settings.convergence_year}, to {_LONG_RUN_TFR} children unless "
        "long_run_tfr is given; its ages follow a Schmertmann schedule of standard width around each mean age."
    )
    mean_ages = sql.column(con, "select distinct mean_age from prepared.background_fertility")
    con.register("schedule", pa.table({"mean_age": mean_ages, "shares": schedules(mean_ages)}))
    sql.run(con, "background/fertility_schedules", append="background.fertility")


@cache
def _peaks_by_mean_age() -> tuple["Floats", "Floats"]:
    import numpy as np

    peaks = np.linspace(15, 44, 291)
    return np.array([_schedule(peak) @ np.arange(101) for peak in peaks]), peaks


def _schedule(peak: float) -> "Floats":
    """Those who reach an age in the year live it between the exact ages one below and one above."""
    import numpy as np

    from cohortdb.udf.schedules import quadratic_spline

    shape = {"R": 1, "alpha": _FIRST_AGE, "P": peak, "H": peak + _PEAK_TO_HALF}
    rates = np.append(0, quadratic_spline.evaluate(range(100), shape, width=2))
    rates[rates < 1e-9] = 0
    rates /= rates.sum()
    return rates
