"""The checks of a run by background."""

from dataclasses import replace
from typing import Any

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.checks.projection import PERSONS, account_checks
from cohortdb.engine import scenarios
from cohortdb.engine.settings import Settings
from cohortdb.methods.prepare import nesting
from cohortdb.sql import Connection


def checks(con: Connection, settings: Settings) -> list[Check]:
    years: dict[str, Any] = {"first_year": settings.start, "last_year": settings.end}
    unavailable = sql.column(con, "select geo from output.background_unavailable")
    areas = [geo for geo in settings.areas or nesting.parent_areas(con) if geo not in unavailable]
    sql.run(con, "prepare/parent_ages", into="parent_age")
    sql.run(con, "prepare/parent_cells", into="parent", areas=areas, **years)
    scenarios.changes_of(con, settings.scenario).apply(con, "national_projection", "parent")
    # A loaded projection may be rounded, and what its cohorts then lack is made up in the migrants.
    is_loaded = nesting.parent_scenario(con) is None
    migrants = PERSONS + nesting.ROUNDING * is_loaded
    return [
        *account_checks(settings.start, settings.end),
        Check.from_file("background/groups_add_up_to_population", PERSONS),
        _events_add_up("births_and_deaths", ["births", "deaths"], PERSONS, may_be_unlisted=False),
        _events_add_up("migrants", ["immigrants", "emigrants"], migrants, may_be_unlisted=is_loaded),
        Check.from_file("background/groups_not_negative"),
        Check.from_file("background/group_cohorts_close", PERSONS, **years),
    ]


def _events_add_up(name: str, components: list[str], tolerance: float, *, may_be_unlisted: bool) -> Check:
    check = Check.from_file(
        "background/groups_add_up_to_events", tolerance, components=components, may_be_unlisted=may_be_unlisted
    )
    description = check.description.replace("events", " and ".join(components))
    return replace(check, name=f"groups_add_up_to_{name}", description=description)
