"""Eurostat's breakdown of a national projection by region (Eurostat 2021). See docs/regional.md.

The working tables are in the schema `regional`. `hierarchy` finds the regions, `history` fits the base years' counts
to single ages, `assumptions` turns them into differences from the country, and `step` projects.
"""

from collections.abc import Callable

from cohortdb import sql
from cohortdb.checks import Check, projection
from cohortdb.engine import scenarios
from cohortdb.engine.context import Context
from cohortdb.engine.model import Model
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError
from cohortdb.methods.prepare import nesting
from cohortdb.methods.regional import assumptions, claims, hierarchy, history, scenario, step
from cohortdb.sql import Connection

INPUTS = (
    *("population", "region", "region_crosswalk", "national_projection"),
    *("regional_births", "regional_deaths", "regional_migration", "internal_migration"),
    *("region_profile", "region_gravity"),
)
_FOLLOW = {
    "deaths": ["mortality"],
    "emigrants": ["emigration"],
    "births": ["fertility", "mortality", "emigration", "immigration"],
}
"""The tables whose changes in a scenario take a component away from output.regional_assumption."""


def prepare(run: Context) -> Callable[[int], None]:
    settings = run.settings
    if settings.convergence_year <= settings.start:
        raise InputError(f"The year of convergence ({settings.convergence_year}) must come after the start.")
    sql.run(run.con, "regional/macros")
    scenario.keep_regional_changes(run)
    countries = hierarchy.prepare(run)
    nesting.prepare(run, countries)
    counting_emigrants = history.prepare(run)
    assumptions.prepare(run, counting_emigrants)
    claims.settle(run)
    return lambda _: step.project(run)


def checks(con: Connection, settings: Settings) -> list[Check]:
    start, end = settings.start, settings.end
    listed = [
        *projection.account_checks(start, end),
        Check.by_years("results/cohorts_close", 0.0, start, end),
        Check.from_file("regional/regions_add_up"),
        Check.from_file("regional/figures_are_whole"),
        Check.from_file("regional/internal_moves_net_to_zero", first_year=start, last_year=end),
    ]
    changes = scenarios.changes_of(con, settings.scenario)
    unchanged = [events for events, tables in _FOLLOW.items() if not any(map(changes.columns, tables))]
    if unchanged:
        areas = sql.count(con, "output.region") + len(sql.distinct(con, "output.region", "country"))
        given = {"start": start, "convergence_year": settings.convergence_year, "areas": max(areas, 1)}
        listed.append(Check.by_years("regional/events_follow_rates", 1.0, start, end, components=unchanged, **given))
    if not changes.columns("national_projection"):
        listed.append(
            Check.from_file("regional/nation_matches_parent", nesting.ROUNDING, first_year=start, last_year=end)
        )
    return listed


MODEL = Model(
    inputs=INPUTS,
    options=("areas", "within", "convergence_year"),
    prepare=prepare,
    checks=checks,
    parent=nesting.parent,
    misplaced=claims.misplaced,
)
