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
    listed = [*system_checks(con, settings), Check.from_file("micro/events_match_components", PERSONS)]
    projected = "geo in (select geo from output.population)"
    traits = "coalesce(birthplace, education, mother_education, religion, language) is not null"
    with_traits = f"input.population where year = {start} and {projected} and {traits}"
    if any(
        sql.has_rows(con, rows)
        for rows in (with_traits, "input.participation", "input.education_logit", "output.breakdown")
    ):
        listed.append(Check.from_file("micro/breakdowns_add_up", PERSONS, first_year=start, last_year=end))
    if sql.has_rows(con, "input.participation"):
        listed.append(Check.from_file("micro/only_working_ages_active"))
    observed = f"input.observed where year >= {start} and coalesce(last_year, year) < {end}"
    if is_baseline and not sql.has_rows(con, "input.calibration") and sql.has_rows(con, f"{observed} and {projected}"):
        listed.append(Check.from_file("micro/calibrated_totals_met", 1.0))
    return listed
