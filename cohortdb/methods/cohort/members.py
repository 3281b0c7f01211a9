"""Who the cohort model tells apart, and the rates that it prepares for them."""

from typing import NamedTuple

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import not_for_model
from cohortdb.methods import results
from cohortdb.methods.prepare import areas, claims, demography, labour, matching

_RATES = ("mortality", "fertility", "emigration")


class Subgroups(NamedTuple):
    by_education: bool
    by_birth_group: bool
    has_labour: bool


def prepare(run: Context) -> Subgroups:
    """Make the prepared tables. People are told apart by birthplace or education only if a rate does so."""
    con = run.con
    demography.prepare(run)
    has_labour = labour.prepare(run)
    further = ["participation"] if has_labour else []
    demography.require_rates(run, demography.educations_given(run), further)
    by_education = any("education" in sql.columns(con, f"prepared.{name}") for name in (*_RATES, *further))
    if has_labour and sql.has_rows(con, "prepared.productivity"):
        by_education = by_education or None not in demography.educations_given(run)
    if has_labour and not by_education:
        run.use.claim("productivity", not_for_model("The cohort model needs everyone's education to weight workers."))
        if not any(demography.educations_given(run)):
            claims.without_education(run, "productivity")
    by_birth_group = (
        "birth_group" in sql.columns(con, "prepared.emigration")
        or bool(areas.given(con, "birth_group", "input.destination"))
        or "birth_group" in run.changes.columns("destination")
    )
    if by_education:
        run.note("Assumed: in the cohort model people keep their education, and children take their mother's.")
    return Subgroups(by_education, by_birth_group, has_labour)


def define(run: Context, subgroups: Subgroups) -> None:
    """Make `cohort.member` for the trajectories of `prepared.level`."""
    levels = demography.educations_given(run) if subgroups.by_education else [None]
    sql.run(run.con, "cohort/kinds", by_birth_group=subgroups.by_birth_group, educations=levels)


def add_labour_force(run: Context) -> None:
    same = matching.same(matching.axes_of(run.con, "prepared.participation", "age", "rate"), "people", "rates")
    results.add_labour_force(run, sql.written(sql.text("cohort/labour_force"), {"same": same}))
