"""The cohort-component model: single years of age and time, for every area and trajectory.

`members` prepares a run, and `step` projects it. A run of many trajectories is divided by `planning` into blocks, each
of which `trajectories` projects.
"""

from collections.abc import Callable

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.model import Model
from cohortdb.methods import results
from cohortdb.methods.cohort import members, planning, step, trajectories
from cohortdb.methods.prepare import demography, inflow, labour
from cohortdb.methods.results import expectation


def prepare(run: Context) -> Callable[[int], None]:
    if run.block:
        return trajectories.prepare(run, run.block)
    subgroups = members.prepare(run)

    def project(_: int) -> None:
        members.define(run, subgroups)
        sql.run(run.con, "cohort/lookups:single_years", into="cohort.period")
        step.begin(run, by_education=subgroups.by_education)
        for name in step.SCHEDULES:
            step.list_schedule(run.con, name)
        years = step.Step(run)
        years.project()
        years.report()
        step.note_capped(run)
        results.finish(run, step_years=1, composition="cohort/lookups:composition")
        expectation.record(run, expectation.Basis("cohort.counted"))
        if subgroups.has_labour:
            members.add_labour_force(run)

    return project


MODEL = Model(
    inputs=(*demography.INPUTS, *labour.INPUTS),
    options=("areas", "within", "all_trajectories"),
    parent=inflow.parent,
    prepare=prepare,
    checks=results.system_checks,
    blocks=planning.blocks,
)
