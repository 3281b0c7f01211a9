"""The cohort-component model: single years of age and time, for every area and trajectory at once."""

from collections.abc import Callable

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import not_for_model
from cohortdb.engine.model import Model
from cohortdb.methods import results
from cohortdb.methods.cohort import step
from cohortdb.methods.prepare import areas, claims, demography, inflow, labour, matching
from cohortdb.methods.results import expectation

_RATES = ("mortality", "fertility", "emigration")


def prepare(run: Context) -> Callable[[int], None]:
    demography.prepare(run)
    has_labour = labour.prepare(run)
    demography.require_rates(run, demography.educations_given(run), ["participation"] if has_labour else [])
    _define_step(run, [*_RATES, *(["participation"] if has_labour else [])])

    def project(_: int) -> None:
        step.project(run)
        results.finish(run, step_years=1, composition="cohort.composition")
        expectation.record(run, expectation.Basis("cohort.counted"))
        if has_labour:
            same = matching.same(matching.axes_of(run.con, "prepared.participation", "rate"), "people", "rates")
            results.add_labour_force(run, sql.written(sql.text("cohort/labour_force"), {"same": same}))

    return project


def _define_step(run: Context, rates: list[str]) -> None:
    """Make the tables that `step` works on. People are told apart by birthplace or education only if a rate does so."""
    con = run.con
    by_education = any("education" in sql.columns(con, f"prepared.{name}") for name in rates)
    if "participation" in rates and sql.has_rows(con, "prepared.productivity"):
        by_education = by_education or None not in demography.educations_given(run)
    if "participation" in rates and not by_education:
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
    educations, bind = ["education"] if by_education else [], {}
    for name in _RATES:
        over = ["trajectory", *(["birth_group"] if name == "emigration" else educations)]
        bind[name] = matching.widened(con, f"prepared.{name}", over, ["education"])
    levels = demography.educations_given(run) if by_education else [None]
    sql.run(con, "cohort/kinds", by_birth_group=by_birth_group, educations=levels)
    sql.run(con, "cohort/hazards", into="cohort.hazard", bind=bind, last_year=run.settings.end)
    sql.run(con, "cohort/base", into="cohort.state", by_education=by_education)
    sql.run(con, "cohort/arrivals", into="cohort.arrival", by_education=by_education)
    sql.run(con, "cohort/net_migrants", into="cohort.net")


MODEL = Model(
    inputs=(*demography.INPUTS, *labour.INPUTS),
    options=("areas", "within"),
    parent=inflow.parent,
    prepare=prepare,
    checks=results.system_checks,
)
