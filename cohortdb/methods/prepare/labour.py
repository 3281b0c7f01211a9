"""Rates of labour force participation, and their future by the cohort-development method."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas, matching, rates, terms

INPUTS = ("participation", "productivity", "setting")
YOUNGEST, OLDEST = 15, 74


def prepare(run: Context) -> bool:
    """Make `prepared.participation` and `prepared.productivity`, and return whether there is a labour force."""
    con = run.con
    if not sql.has_rows(con, "input.participation"):
        return False
    by_cohort = terms.setting(run, "participation_trend", ("held", "cohort_development")) == "cohort_development"
    rates.prepare(run, "participation", unlisted_is_zero=True, extend=_develop_cohorts if by_cohort else None)
    outside = f"age not between {YOUNGEST} and {OLDEST}"
    if sql.has_rows(con, f"prepared.participation where {outside} and rate > 0"):
        run.note(f"input.participation: only ages {YOUNGEST}-{OLDEST} are active, whatever the rates at other ages.")
    con.execute(f"update prepared.participation set rate = 0 where {outside}")
    if terms.prepare(run, "productivity"):
        missing = f"({areas.levels('education')} except select education from prepared.productivity)"
        if level := sql.value(con, f"select min(education) from {missing}"):
            raise InputError(f"input.productivity (education={level}): this level has no weight.")
    return True


def expected_force(run: Context, composition: str) -> str:
    """A query of the active and the inactive, from one of persons by replicate, geo, year, sex, age and education."""
    axes = [axis for axis in sql.column(run.con, "describe prepared.participation") if axis != "rate"]
    return (
        "select replicate, people.geo, people.year, people.education, n * rate as active, n * (1 - rate) as inactive"
        f" from ({composition}) as people"
        f" inner join prepared.participation as rates on {matching.same(axes, 'people', 'rates')}"
    )


def _develop_cohorts(run: Context) -> None:
    if sql.has_rows(run.con, "single_age where age is null"):
        raise InputError("input.participation: the cohort-development method needs an age in every row.")
    once = "(select series from single_age group by series having count(distinct year) < 2)"
    if sql.has_rows(run.con, once):
        raise InputError(
            "input.participation: the cohort-development method needs rates for two years, about five apart, in every "
            "group. Add the earlier year, or remove participation_trend from input.setting."
        )
    last_year = run.settings.end
    sql.run(
        run.con,
        "prepare/cohort_development",
        append="single_age",
        last_year=last_year,
        youngest=YOUNGEST,
        oldest=OLDEST,
    )
