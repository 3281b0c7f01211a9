"""The checks of a microsimulation."""

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.checks.projection import PERSONS
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.methods.results import system_checks
from cohortdb.sql import Connection


def checks(con: Connection, settings: Settings) -> list[Check]:
    """Which checks apply follows from the run's inputs, so that emptying an output table cannot switch one off."""
    start, end, is_baseline = settings.start, settings.end, settings.scenario == BASELINE
    listed = system_checks(con, settings)
    projected = "geo in (select geo from output.population)"
    dimensions = _dimensions(con, f"input.population where year = {start} and {projected} and n > 0")
    if dimensions or sql.has_rows(con, "output.breakdown"):
        listed.append(
            Check.from_file("micro/breakdowns_add_up", PERSONS, first_year=start, last_year=end, dimensions=dimensions)
        )
    if sql.has_rows(con, "input.participation"):
        listed.append(Check.from_file("micro/only_working_ages_active"))
    observed = f"input.observed where year >= {start} and coalesce(last_year, year) < {end}"
    if is_baseline and not sql.has_rows(con, "input.calibration") and sql.has_rows(con, f"{observed} and {projected}"):
        listed.append(Check.from_file("micro/calibrated_totals_met", 1.0))
    return listed


def _dimensions(con: Connection, base: str) -> list[str]:
    """The dimensions that the inputs call for."""
    found = {
        name
        for name, is_given in sql.records(con, "micro/expected:traits", base=sql.Parts([base]))[0].items()
        if is_given
    }
    if sql.has_rows(con, "input.education_logit"):
        found |= {"education", "mother_education"}
    if "education" in found and sql.has_rows(con, "input.graduation"):
        found |= {"final_education", "student"}
    if sql.has_rows(con, "input.participation"):
        found.add("labour_status")
    return sorted(found)
