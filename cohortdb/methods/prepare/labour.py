"""Rates of labour force participation, and their future by the cohort-development method."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import not_for_model, unused
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas, claims, rates, terms

INPUTS = ("participation", "productivity", "setting")
YOUNGEST, OLDEST = 15, 74


def prepare(run: Context) -> bool:
    """Make `prepared.participation` and `prepared.productivity`, and return whether there is a labour force."""
    con = run.con
    run.use.claim("setting", not_for_model("This setting is for the microsimulation."))
    if not sql.has_rows(con, "input.participation"):
        claims.without_labour(run, "productivity")
        claims.without_labour(run, "setting", where="name = 'participation_trend'")
        return False
    by_cohort = terms.setting(run, "participation_trend", ("held", "cohort_development")) == "cohort_development"
    rates.prepare(run, "participation", unlisted_is_zero=True, extend=_develop_cohorts if by_cohort else None)
    if by_cohort:
        claims.cohort_development(run)
    reason = f"Only ages {YOUNGEST}-{OLDEST} are active. Delete the rates of other ages."
    inactive = f"rate > 0 and (last_age(age) < {YOUNGEST} or first_age(age) > {OLDEST})"
    run.use.claim("participation", unused(reason), inactive)
    outside = f"age not between {YOUNGEST} and {OLDEST}"
    if sql.has_rows(con, f"prepared.participation where {outside} and rate > 0"):
        run.note(f"input.participation: only ages {YOUNGEST}-{OLDEST} are active, whatever the rates at other ages.")
    sql.execute(con, f"update prepared.participation set rate = 0 where {outside}")
    if terms.prepare(run, "productivity") and (levels := areas.lacking(con, "education", "prepared.productivity")):
        raise InputError(f"input.productivity (education={levels[0]}): this level has no weight.")
    return True


def _develop_cohorts(run: Context) -> None:
    if sql.has_rows(run.con, "single_age", age=None):
        raise InputError("input.participation: the cohort-development method needs an age in every row.")
    if sql.column(run.con, "prepare/lookups:single_years"):
        raise InputError(
            "input.participation: the cohort-development method needs rates for two years, about five apart, in every "
            "group. Add the earlier year, or remove participation_trend from input.setting."
        )
    con, end = run.con, run.settings.end
    sql.run(con, "prepare/cohort_development", append="single_age", last_year=end, youngest=YOUNGEST, oldest=OLDEST)
