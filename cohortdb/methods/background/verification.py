"""The checks of a run by background."""

from dataclasses import replace
from typing import Any

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.checks.projection import PERSONS, account_checks
from cohortdb.checks.residuals import nested
from cohortdb.engine import scenarios
from cohortdb.engine.settings import Settings
from cohortdb.methods.prepare import nesting
from cohortdb.sql import Connection


def checks(con: Connection, settings: Settings) -> list[Check]:
    years: dict[str, Any] = {"first_year": settings.start, "last_year": settings.end}
    unavailable = sql.column(con, "select geo from output.background_unavailable")
    areas = [geo for geo in settings.areas or nesting.parent_areas(con) if geo not in unavailable]
    cells = sql.written(sql.text("prepare/parent_cells"), {"areas": areas, **years})
    parent = nested(f"with parent_age as {nested(sql.text('prepare/parent_ages'))}\n{cells}")
    for change in scenarios.changes_of(con, settings.scenario).listed:
        if change.table == "national_projection":
            changed = f"if({change.condition}, ({change.expression})::double, n) as n"
            parent = nested(f"select * replace ({changed}) from {parent}")
    # A loaded projection may be rounded, and what its cohorts then lack is made up in the migrants.
    is_loaded = nesting.parent_scenario(con) is None
    migrants = PERSONS + nesting.ROUNDING * is_loaded
    return [
        *account_checks(settings.start, settings.end),
        Check.from_file("background/groups_add_up_to_population", PERSONS, parent=parent),
        _events_add_up("births_and_deaths", ["births", "deaths"], PERSONS, parent=parent, may_be_unlisted=False),
        _events_add_up("migrants", ["immigrants", "emigrants"], migrants, parent=parent, may_be_unlisted=is_loaded),
        Check.from_file("background/groups_not_negative"),
        Check.from_file("background/group_deaths_follow_rates", PERSONS, **years),
    ]


def _events_add_up(name: str, components: list[str], tolerance: float, **parameters: object) -> Check:
    check = Check.from_file("background/groups_add_up_to_events", tolerance, components=components, **parameters)
    description = check.description.replace("events", " and ".join(components))
    return replace(check, name=f"groups_add_up_to_{name}", description=description)
