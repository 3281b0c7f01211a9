"""What the cohort model and the microsimulation both derive from their population and components."""

from collections.abc import Callable
from itertools import pairwise

from cohortdb import sql
from cohortdb.checks import Check, projection
from cohortdb.engine import scenarios
from cohortdb.engine.context import Context
from cohortdb.engine.settings import Settings
from cohortdb.methods.prepare import matching
from cohortdb.sql import Connection


def finish(run: Context, step_years: int, composition: str, adjust: Callable[[], None] | None = None) -> None:
    """Add the balance, the control totals and the indicators.

    `composition` is a query of persons by replicate, geo, year, sex, age and education, for at least the first year.
    It weights rates that differ by education. `adjust` may then change `mean_mortality` and `mean_fertility`.
    """
    con, settings = run.con, run.settings
    for first, last in pairwise(year for year in (settings.start, settings.jump_off, settings.end) if year):
        sql.run(con, "results/balance", append="output.balance", first_year=first, last_year=last, step=step_years)
    sql.run(con, "results/control_totals", append="output.control_total", last_year=settings.end)
    add_period_indicators(run, composition, adjust)
    sql.run(con, "results/age_dependency", append="output.indicator")


def add_period_indicators(run: Context, composition: str, adjust: Callable[[], None] | None = None) -> None:
    """Add life expectancy and total fertility. The arguments are those of `finish`."""
    con = run.con
    for name in ("mortality", "fertility"):
        rates = matching.widened(con, f"prepared.{name}", ["trajectory"])
        if name == "fertility":
            rates = f"select *, 'F' as sex from ({rates})"
        if "education" in sql.columns(con, f"prepared.{name}"):
            sql.run(con, "results/mean_rates", into=f"mean_{name}", bind={"rate": rates, "composition": composition})
        else:
            sql.copy(con, f"(select *, trajectory as replicate from ({rates}))", f"mean_{name}")
    if adjust:
        adjust()
    schedules = sql.written(sql.text("results/period_indicators:death_rates"), {"top_age": run.top_age})
    sql.run(con, "results/period_indicators:life_expectancy", append="output.indicator", bind={"schedule": schedules})
    sql.run(con, "results/period_indicators:total_fertility", append="output.indicator")


def add_labour_force(run: Context, force: str) -> None:
    """Add its indicators, from a query of `active` and `inactive` persons by replicate, geo, year and education."""
    start = run.settings.start
    sql.run(run.con, "results/labour_force", append="output.indicator", bind={"labour": force}, first_year=start)


def system_checks(con: Connection, settings: Settings) -> list[Check]:
    base_is_input = not scenarios.changes_of(con, settings.scenario).columns("population")
    return [
        *projection.system_checks(settings.start, settings.end, base_is_input=base_is_input),
        *projection.rate_checks(con, settings.replicates if settings.model == "micro" else None),
    ]
