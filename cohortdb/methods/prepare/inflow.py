"""Movers from the areas that `--areas` leaves out: taken from a fuller run with `--within`, or else lost."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cohortdb import sql
from cohortdb.engine import compute, runs, scenarios
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import OTHER_YEARS, USED, Fate
from cohortdb.engine.model import Parent
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.errors import InputError, listing
from cohortdb.methods.prepare import areas, matching, nesting
from cohortdb.sql import Connection


def parent(con: Connection, settings: Settings) -> Parent | None:
    """The moves of the run `within` from its other areas to this run's, in place of input.inflow."""
    if (name := settings.within) is None:
        return None
    if not settings.areas:
        raise InputError(f"The {settings.model} model has no use for --within, unless --areas names some of the areas.")
    fuller = nesting.covering_run(con, name, settings)
    if fuller["model"] not in ("cohort", "micro"):
        raise InputError(f"Movers can be taken from a cohort run or a microsimulation, and {name} is neither.")
    held = sql.distinct(con, "output.balance", "geo", run=name)
    if missing := sorted(set(settings.areas) - set(held)):
        raise InputError(f"The run {name} has no rows for {listing(missing)}. Its areas are: {listing(held)}.")
    scenario = runs.settings_of(con, name).scenario
    line = scenarios.lineage(con, scenario) if scenario in scenarios.parents(con) else [BASELINE, scenario]
    cells: dict[str, Any] = {"areas": list(settings.areas), "first_year": settings.start, "last_year": settings.end}
    rows = sql.arrow(con, "prepare/inflow_of_run", run=name, lineage=line, **cells, **nesting.marks(name, scenario))
    return Parent(name, {"inflow": rows})


def add(run: Context) -> None:
    """Add input.inflow to `prepared.immigration`. A scenario's changes to immigration are not for these movers."""
    con, settings = run.con, run.settings
    if settings.areas:
        _warn_of_what_a_part_lacks(run)
    if not sql.has_rows(con, "input.inflow"):
        return
    areas.drop_other_areas(run, "inflow", holds_people=True)
    run.use.claim("inflow", OTHER_YEARS)
    run.use.claim("inflow", USED, "year >= ? and year < ?", settings.start, settings.end)
    projected = Fate("overridden", "Their origin is projected, so the run makes these moves itself.")
    run.use.claim("inflow", projected, f"origin in ({areas.levels('geo')})")
    years: dict[str, Any] = {"first_year": settings.start, "last_year": settings.end}
    sql.run(con, "prepare/inflow:arrivals", into="mover", top_age=run.top_age, **years)
    sql.run(con, "prepare/lookups:add_movers")
    if (scenario := nesting.parent_scenario(con, "input.inflow")) not in (None, settings.scenario):
        run.warn(
            f"The movers from other areas are those of scenario {scenario}, so {settings.scenario} is only partly met. "
            "Run all areas under it, and name that run with --within."
        )


def _warn_of_what_a_part_lacks(run: Context) -> None:
    """What keeps a run of some areas from agreeing with the fuller one, even with its movers."""
    con, settings = run.con, run.settings
    by_group = [f"input.{name}" for name in ("emigration", "mobility", "destination")]
    if settings.within and (
        areas.given(con, "birth_group", *by_group) or "birth_group" in run.changes.columns("emigration")
    ):
        run.warn(
            f"The movers from the run {settings.within} count as born where they come from, and so some move on at "
            "the rates of another birth group than their own. The population can drift from that run's by a few "
            "percent. Run all areas where that matters."
        )
    idle = "input.calibration where coalesce(component, 'moves_in') = 'moves_in' and factor != 1"
    if settings.within and settings.within == settings.calibration:  # its movers are calibrated already
        idle += f" and geo not in ({areas.levels('geo')})"
    if settings.model == "micro" and sql.has_rows(con, idle):
        run.warn(
            "With --areas, the calibration factors for moves_in scale only the moves among those areas, and not the "
            "moves to or from the others. Run all areas to apply them."
        )


def senders(run: Context) -> list[str]:
    """The areas left out whose movers the run may lack. It is asked before their destinations are dropped."""
    return sql.column(run.con, "prepare/inflow:senders", year=run.settings.start) if run.settings.areas else []


def warn_of_lost(run: Context, senders: list[str], prepare: Callable[[Context], None]) -> None:
    """Count the movers that the run lacks, on the rates that `prepare` gives the areas they would come from."""
    settings = run.settings
    if not senders:
        return
    own = areas.labels(run.con, "geo")
    try:
        with compute.context(run.inputs, replace(settings, areas=(*own, *senders)), run.threads) as fuller:
            areas.choose(fuller)
            prepare(fuller)
            bind = {"emigration": matching.widened(fuller.con, "prepared.emigration", ["birth_group"])}
            found = sql.rows(
                fuller.con, "prepare/inflow:lost", bind=bind, senders=senders, areas=own, last_year=settings.end
            )
    except InputError as error:
        lost = f"the movers from {listing(senders)}, who cannot be counted ({str(error).splitlines()[0]})"
    else:
        if not found:
            return
        ((year, movers, origins),) = found
        lost = f"about {movers:,.0f} movers a year from {listing(origins)}, at the rates of {year}"
    run.warn(
        f"--areas loses {lost}. Moves to the other areas still count, so the population comes out too low. Run all "
        "areas, and name that run with --within to take the movers from it."
    )
