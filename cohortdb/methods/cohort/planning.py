"""Dividing a run's trajectories into blocks. The blocks follow from the inputs alone, and so do the results."""

from math import ceil
from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb.engine import compute
from cohortdb.engine.blocks import Block, has_trajectories
from cohortdb.engine.context import Context
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import Settings
from cohortdb.methods.cohort import members, step, trajectories
from cohortdb.methods.prepare import areas, demography, matching
from cohortdb.sql import rules

if TYPE_CHECKING:
    import pyarrow as pa

_MOST_UNDIVIDED = 300_000
"""Cells of area, year, sex and age over all trajectories. A run of no more has no blocks."""
_MOST_KEPT = 20_000_000
"""The same, past which the population of each trajectory is stored only on request."""
_FIGURES_IN_LISTS = 75_000_000
"""What a block may hold, at eight bytes each."""
_MOST_IN_BLOCK = 2_000
"""Trajectories, however small they are."""
_CELLS_IN_ROWS = 2_500_000
"""The most that a block may prepare, or store, as a row for each."""


def blocks(inputs: Inputs, settings: Settings) -> list[Block]:
    varying = [name for name, rows in inputs.rows.items() if has_trajectories(rows)]
    if not varying:
        return []
    with compute.context(inputs, settings, on_demand=True) as run:
        con = run.con
        areas.choose(run)
        every = tuple(demography.define_trajectories(run))
        cells = len(areas.labels(con, "geo")) * (settings.end - settings.start + 1) * 202
        if len(every) == 1 or len(every) * cells <= _MOST_UNDIVIDED:
            return []
        _refuse_gaps(run, varying)
        is_regular = all(_is_grid(run, name) for name in varying)
        for name in varying:
            sql.run(con, "cohort/planning:keep_first", rows=sql.table("input", name), first=every[0])
        subgroups = members.prepare(run)
        members.define(run, subgroups)
        is_regular = is_regular and _has_regular_rates(run, subgroups)
        shared = {"prepared.survivorship": sql.read(con, "prepared.survivorship")}
        if is_regular:
            shared["cohort.period"] = _periods(run, varying)
        periods = len(shared["cohort.period"]) if is_regular else settings.end - settings.start
        figures = sql.value(con, "cohort/planning:figures", years=settings.end - settings.start, periods=periods)
    keeps_cells = settings.all_trajectories or len(every) * cells <= _MOST_KEPT
    most = min(_FIGURES_IN_LISTS // figures, _MOST_IN_BLOCK)
    if keeps_cells or not is_regular:
        most = min(most, (4 if is_regular else 1) * _CELLS_IN_ROWS // cells)
    count = ceil(len(every) / max(most, 1))
    count = min(count + count % 2, len(every)) if count > 1 else 1  # two cores finish together
    ends = [len(every) * number // count for number in range(count + 1)]
    return [
        Block(every[ends[number] : ends[number + 1]], every, is_regular, keeps_cells, cells, shared)
        for number in range(count)
    ]


def _refuse_gaps(run: Context, varying: list[str]) -> None:
    """A block that had no row for an area would take it to have no such migrants."""
    for name in {"net_migration", "immigration", "emigration"} & set(varying):
        rules.refuse(run.con, "cohort/planning:gaps", f"input.{name}", rows=sql.table("input", name))


def _is_grid(run: Context, name: str) -> bool:
    """Whether a table gives every trajectory a row for each of the same areas, sexes, years and ages, and no more."""
    given = run.inputs.rows[name]
    if name not in trajectories.LISTED or run.changes.columns(name) or given["scenario"].null_count < len(given):
        return False
    sex = sql.Parts(["sex" if "sex" in given.column_names else "null"])
    return bool(sql.value(run.con, "cohort/planning:is_grid", rows=sql.table("input", name), sex=sex))


def _has_regular_rates(run: Context, subgroups: members.Subgroups) -> bool:
    """Whether the first trajectory's prepared tables can speak for all others."""
    if any("trajectory" in change.reads for change in run.changes.listed):
        return False
    if any("education" in sql.columns(run.con, f"prepared.{name}") for name in ("mortality", "fertility")):
        return False
    for name in ("mortality", "fertility", "emigration", *(["participation"] if subgroups.has_labour else [])):
        same = matching.same([*{"education"} & {*sql.columns(run.con, f"prepared.{name}")}], "rates", "stratum")
        if sql.value(run.con, "cohort/planning:lacks_rates", prepared=sql.table("prepared", name), same=same):
            return False
    return True


def _periods(run: Context, varying: list[str]) -> "pa.Table":
    """The spans of years within which every rate of every trajectory is constant or changes linearly."""
    import pyarrow as pa

    con, start, end = run.con, run.settings.start, run.settings.end
    beginnings, bends = {start, end}, set[int]()
    for name, figure in step.SCHEDULES.items():
        if name in varying:
            beginnings |= set(sql.column(con, "cohort/planning:given_years", rows=sql.table("input", name)))
        else:
            keys = sql.names(*matching.axes_of(con, f"prepared.{name}", "year", figure))
            parts = {"prepared": sql.table("prepared", name), "keys": keys, "figure": sql.names(figure)}
            bends |= set(sql.column(con, "cohort/planning:bends", **parts))
    first_years: list[int] = []
    for year in range(start, end + 1):
        if year in beginnings or (year - 1 in bends and year - 1 != first_years[-1]):
            first_years.append(year)
    return pa.table({"first_year": first_years, "last_year": [*(year - 1 for year in first_years[1:]), end]})
