"""The parent projection of a nested model: another run (`--within`), or input.national_projection.

A model lists "national_projection" in its inputs and "within" in its options, has `parent` as its own, and calls
`prepare`. It then shares out the parent's cells among its parts.
"""

from collections.abc import Sequence
from typing import Any

from cohortdb import sql
from cohortdb.engine import scenarios
from cohortdb.engine.context import Context
from cohortdb.engine.model import Parent
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.errors import InputError, listing
from cohortdb.sql import Connection, rules

ROUNDING = 3.0
"""Persons by which a cohort may fail to close: five figures, each rounded to a whole person, and some room."""
_BIRTHS_ROUNDING = 25.0
"""The same at age 0, whose cohort is the sum of rounded births over some 45 ages of mothers."""
_RUN, _SCENARIO = "run ", "under scenario "
"""How `source` and `flag` begin in rows that come from a run."""


def parent(con: Connection, settings: Settings) -> Parent | None:
    """The rows of the parent run, in place of input.national_projection.

    Without `within`, the parent is the loaded projection, or if there is none the only baseline cohort run that covers
    the years.
    """
    runs = _finished(con)
    name = settings.within
    if name is None and sql.has_rows(con, "input.national_projection"):
        return None
    covering = [
        run for run, row in runs.items() if row["start_year"] <= settings.start and row["end_year"] >= settings.end
    ]
    found = [run for run in covering if (runs[run]["model"], runs[run]["scenario"]) == ("cohort", BASELINE)]
    if name is None and len(found) == 1:
        name = found[0]
    if name is None:
        choice = f"The runs are: {listing(runs)}." if runs else "There is no run yet: make one with --model cohort."
        raise InputError(
            f"The {settings.model} model breaks down a national projection. Name a run with --within RUN, or load "
            f"one into input.national_projection. {choice}"
        )
    scenario = covering_run(con, name, settings)["scenario"]
    # If an area is not in the run, all are read, so that the error can list them.
    held = sql.distinct(con, "output.balance", "geo", run=name)
    areas = list(settings.areas) if set(settings.areas) <= set(held) else []
    parameters = {
        "run": name,
        "first_year": settings.start,
        "last_year": settings.end,
        "areas": areas,
        **marks(name, scenario),
    }
    rows = {"national_projection": sql.arrow(con, "prepare/parent_run", **parameters)}
    return Parent(name, rows, is_named=settings.within is not None)


def _finished(con: Connection) -> dict[str, dict[str, Any]]:
    finished = sql.records(con, "select run, model, scenario, start_year, end_year from meta.run where status = 'done'")
    return {row["run"]: row for row in sorted(finished, key=lambda row: row["run"])}


def covering_run(con: Connection, name: str, settings: Settings) -> dict[str, Any]:
    """The record of a run, which must be finished and have all the years of `settings`."""
    if name not in (runs := _finished(con)):
        raise InputError(f"There is no finished run named {name}. The runs are: {listing(runs) or 'none'}.")
    first, last = runs[name]["start_year"], runs[name]["end_year"]
    if first > settings.start or last < settings.end:
        raise InputError(
            f"The run {name} covers {first} to {last}, so {settings.start} to {settings.end} cannot be nested in it."
        )
    return runs[name]


def marks(run: str, scenario: str) -> dict[str, Any]:
    """The `source` and `flag` of rows that come from a run."""
    return {"source": _RUN + run, "flag": _SCENARIO + scenario}


def parent_scenario(con: Connection, table: str = "input.national_projection") -> str | None:
    """The scenario of the parent run, or None for a loaded projection."""
    flag = sql.value(con, f"select flag from {table} limit 1") or ""
    return flag.removeprefix(_SCENARIO) if flag.startswith(_SCENARIO) else None


def parent_name(settings: Settings) -> str:
    return f"The run {settings.within}" if settings.within else "The national projection"


def parent_areas(con: Connection) -> list[str]:
    return sql.distinct(con, "input.national_projection", "geo")


def prepare(run: Context, areas: Sequence[str]) -> None:
    """Make the parent's tables for `areas` and the run's years, with integer ages that end at 100.

        prepared.national_projection(geo, year, sex, age, component, n)   as given, after the scenario's changes
        prepared.national_cohort(geo, year, sex, age, entering, deaths, immigrants, emigrants, population_end)

    The second has every age reached, and closes exactly. `entering` is the cohort on 1 January, or at age 0 the births.
    """
    con, name = run.con, parent_name(run.settings)
    years: dict[str, Any] = {"first_year": run.settings.start, "last_year": run.settings.end}
    is_loaded = parent_scenario(con) is None
    if (scenario := parent_scenario(con)) in scenarios.parents(con):
        run.changes.of_parent_run = scenarios.lineage(con, str(scenario))
    if not is_loaded and run.settings.within is None:
        source = sql.value(con, "select source from input.national_projection limit 1")
        run.note(f"The {source} is the parent, being the only baseline cohort run that covers these years.")
    if missing := sorted(set(areas) - set(parent_areas(con))):
        raise InputError(f"{name} has no rows for {listing(missing)}. Its areas are: {listing(parent_areas(con))}.")
    sql.run(con, "prepare/parent_ages", into="parent_age")
    problem = "cohorts can be followed only through single ages, up to an open group of 100+ or older"
    rules.refuse_rows(con, "parent_age where not is_single", "'age=' || label", problem, name)
    sql.run(con, "prepare/parent_cells", into="prepared.national_projection", areas=list(areas), **years)
    run.use.claim_each("national_projection", "prepare/claims:parent", areas=list(areas), **years)
    run.changes.apply(con, "national_projection", "prepared.national_projection")
    rules.refuse(con, "prepare/parent_gaps", name, areas=list(areas), is_loaded=is_loaded, **years)

    sql.run(con, "prepare/parent_cohorts", into="prepared.national_cohort", **years)
    unclosed = f"prepared.national_cohort where abs(gap) > if(age = 0, {_BIRTHS_ROUNDING}, {ROUNDING})"
    rules.refuse_rows(
        con,
        f"{unclosed} and has_migration",
        "cell_name(geo, year, sex) || ', age=' || age",
        "this cohort's events do not lead to next year's population. Give events by age reached in the year, or leave "
        "out the immigrants and emigrants, so that net migration closes each cohort",
        name,
    )
    if derived := sql.distinct(con, unclosed, "geo"):
        run.note(f"{name} gives no migrants for {listing(derived)}: net migration is what closes each cohort.")
