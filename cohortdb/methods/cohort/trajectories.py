"""One block of trajectories: its part of the means, its totals and indicators, and the check of its first trajectory.

Rows for each trajectory, year and age would cost far more than the step. So in a regular block only the first
trajectory is prepared, and the lists of all are made from their input rows. The check then sets the one against the
other: it finds the first trajectory's expected events from its prepared rows.
"""

from collections.abc import Callable
from typing import Any

from cohortdb import sql
from cohortdb.checks import projection
from cohortdb.engine.blocks import CELLS, Block, has_trajectories
from cohortdb.engine.context import Context
from cohortdb.methods import results
from cohortdb.methods.cohort import members, step
from cohortdb.methods.prepare import areas, counts, demography, matching, years
from cohortdb.methods.results import expectation
from cohortdb.sql import Connection, tables

LISTED = ("mortality", "fertility", "net_migration")
"""The tables in which the trajectories of a regular block may differ."""


def prepare(run: Context, block: Block) -> Callable[[int], None]:
    sql.store(run.con, "prepared.survivorship", block.shared["prepared.survivorship"])
    subgroups = members.prepare(run)

    def project(_: int) -> None:
        con, settings = run.con, run.settings
        areas.define(con, "trajectory", block.trajectories)
        members.define(run, subgroups)
        step.begin(run, by_education=subgroups.by_education)
        _list_schedules(run, block)
        projected = step.Step(run)
        projected.project()
        _keep_each(run, block, has_labour=subgroups.has_labour)
        _check_first(run, block, projected)
        projected.report(weight=1 / len(block.of_run))
        step.note_capped(run)
        sql.run(
            con, "results/balance", append="output.balance", first_year=settings.start, last_year=settings.end, step=1
        )
        sql.insert(con, "output.control_total", sql.read(con, "cohort.control_total"))

    return project


def _list_schedules(run: Context, block: Block) -> None:
    con = run.con
    if block.is_regular:
        sql.store(con, "cohort.period", block.shared["cohort.period"])
    else:
        sql.run(con, "cohort/lookups:single_years", into="cohort.period")
    for name in step.SCHEDULES:
        if block.is_regular and has_trajectories(run.block_rows[name]):
            _list_given(run, name)
        else:
            step.list_schedule(con, name)


def _list_given(run: Context, name: str) -> None:
    """Make `cohort.NAME` for all of the block's trajectories, from single ages in the given years."""
    con, table = run.con, tables.inputs()[name]
    sql.delete(con, table.name)
    sql.insert(con, table.name, run.block_rows[name])
    sql.run(con, "cohort/given_schedules:drop_other_areas", rows=sql.table("input", name))
    keys = [key for key in ("trajectory", "geo", "sex") if key in table.keys and areas.given(con, key, table.name)]
    if name == "net_migration":
        counts.split_ages(run, table, table.name)
    else:
        if name == "fertility":
            sql.run(con, "prepare/lookups:close_oldest_mothers")
        years.number_series(run, table, keys, keys, table.name, are_rates=True)
        sql.run(con, "prepare/flat_ages", into="single_age", top_age=run.top_age)
    sql.run(con, "cohort/given_schedules:listed", into=f"cohort.{name}", keys=sql.names(*keys))
    sql.run(con, "cohort/given_schedules:clear", rows=sql.table("input", name))


def _keep_each(run: Context, block: Block, *, has_labour: bool) -> None:
    """What is kept of every trajectory: its indicators, and its population or its totals."""
    con, settings = run.con, run.settings
    if block.is_regular:
        same: dict[str, Any] = {
            name: matching.same(
                matching.axes_of(con, f"cohort.{name}", "first_year", "at_first", "change"), "cell", name
            )
            for name in ("mortality", "fertility")
        }
        schedules = sql.written(sql.text("cohort/each_trajectory:death_rates"), {"same": same["mortality"]})
        sql.run(
            con, "results/period_indicators:life_expectancy", append="output.indicator", bind={"schedule": schedules}
        )
        sql.run(con, "cohort/each_trajectory:total_fertility", append="output.indicator", same=same["fertility"])
    else:
        results.add_period_indicators(run, "cohort/each_trajectory:composition")
    if has_labour:
        members.add_labour_force(run)
    shares: dict[str, Any] = {"of_block": len(block.trajectories) / len(block.of_run), "of_one": 1 / len(block.of_run)}
    sql.run(con, "cohort/each_trajectory:keep", keeps_cells=block.keeps_cells, last_year=settings.end, **shares)
    is_one_kind = sql.value(con, "cohort/each_trajectory:is_one_kind")
    persons = step.part("each_trajectory:persons_of_one_kind" if is_one_kind else "each_trajectory:persons")
    if block.keeps_cells:
        sql.run(con, "cohort/each_trajectory:population", append="output.replicate_population", persons=persons)
        return
    for year in range(settings.start, settings.end + 1):
        run.further_output[f"{CELLS}/{year}"] = sql.arrow(
            con, "cohort/each_trajectory:cells", persons=persons, year=year
        )


def _check_first(run: Context, block: Block, projected: step.Step) -> None:
    """Fill output.checked_trajectory, by making the first trajectory's output as that of a run of its own."""
    con, first = run.con, block.trajectories[0]
    _keep_only(con, first)
    projected.report(f"trajectory = {first}")
    expectation.record(run, expectation.Basis("cohort.counted"))
    sql.run(
        con,
        "cohort/checked_trajectory",
        first=first,
        share=1 / len(block.of_run) * len(block.trajectories),
        broad_age=projection.BROAD_AGE,
    )


def _keep_only(con: Connection, trajectory: int) -> None:
    areas.define(con, "trajectory", [trajectory])
    for name in demography.WITH_TRAJECTORIES:
        if "trajectory" in sql.columns(con, f"prepared.{name}"):
            sql.run(con, "cohort/planning:keep_first", rows=sql.table("prepared", name), first=trajectory)
