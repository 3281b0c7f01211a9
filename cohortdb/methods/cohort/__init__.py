"""The cohort-component model: single years of age and time, for every area and trajectory at once."""

from collections.abc import Callable

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.model import Model
from cohortdb.methods import results
from cohortdb.methods.cohort import step
from cohortdb.methods.prepare import demography, labour, matching
from cohortdb.sql import Connection

_RATES = ("mortality", "fertility", "emigration")


def prepare(run: Context) -> Callable[[int], None]:
    demography.prepare(run)
    has_labour = labour.prepare(run)
    demography.require_rates(run, demography.educations_given(run), ["participation"] if has_labour else [])
    _define_step(run, [*_RATES, *(["participation"] if has_labour else [])])

    def project(_: int) -> None:
        step.project(run)
        composition = sql.text("cohort/composition")
        results.finish(run, step_years=1, composition=composition)
        if has_labour:
            results.add_labour_force(run, labour.expected_force(run, composition))

    return project


def _define_step(run: Context, rates: list[str]) -> None:
    """Make the tables that `step` works on. People are told apart by birthplace or education only if a rate does so."""
    con = run.con
    by_education = any(_varies(con, name, "education") for name in rates)
    if "participation" in rates and sql.has_rows(con, "prepared.productivity"):
        by_education = by_education or None not in demography.educations_given(run)
    by_birth_group = (
        _varies(con, "emigration", "birth_group")
        or sql.has_rows(con, "input.destination where birth_group is not null")
        or "birth_group" in run.changes.columns("destination")
    )
    if by_education:
        run.note("Assumed: in the cohort model people keep their education, and children take their mother's.")
    educations = ["education"] if by_education else []
    for name in _RATES:
        over = ["trajectory", *(["birth_group"] if name == "emigration" else educations)]
        con.execute(f"create temp view {name} as {matching.widened(con, f'prepared.{name}', over, ['education'])}")
    con.execute("create schema cohort")
    sql.run(con, "cohort/birthplaces", into="cohort.birthplace", by_birth_group=by_birth_group)
    sql.run(
        con, "cohort/kinds", into="cohort.kind", educations=demography.educations_given(run) if by_education else [None]
    )
    sql.run(con, "cohort/members", into="cohort.member")
    sql.run(con, "cohort/hazards", into="cohort.hazard", last_year=run.settings.end)
    sql.run(con, "cohort/routes", into="cohort.route")
    sql.run(con, "cohort/children", into="cohort.child")
    sql.run(con, "cohort/base", into="cohort.state", by_education=by_education)
    sql.run(con, "cohort/arrivals", into="cohort.arrival", by_education=by_education)
    sql.run(con, "cohort/net_migrants", into="cohort.net")


def _varies(con: Connection, name: str, axis: str) -> bool:
    return axis in sql.column(con, f"describe prepared.{name}")


MODEL = Model(
    inputs=(*demography.INPUTS, *labour.INPUTS), options=("areas",), prepare=prepare, checks=results.system_checks
)
