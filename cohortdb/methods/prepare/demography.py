"""Everything that a projection of a system of areas needs: population, vital rates and migration."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError, listing
from cohortdb.methods.prepare import areas, claims, counts, coverage, inflow, matching, migration, rates
from cohortdb.sql import literal, rules, tables

INPUTS = (
    *("population", "region", "mortality", "fertility", "sex_ratio"),
    *("net_migration", "immigration", "emigration", "destination", "inflow", "birthplace"),
    *("mobility", "mobility_convergence", "migration_schedule"),
    *("origin_population", "origin_emigration", "origin_destination"),
)
_SEX_RATIO = 1.05
WITH_TRAJECTORIES = ("mortality", "fertility", "net_migration", "immigration", "emigration")


def prepare(run: Context) -> None:
    """Make the prepared population, vital rates and migration. A model calls `require_rates` next."""
    areas.choose(run)
    senders = inflow.senders(run)
    _prepare(run)
    inflow.warn_of_lost(run, senders, _prepare)


def _prepare(run: Context) -> None:
    con = run.con
    define_trajectories(run)
    rates.prepare(run, "mortality", change=False)
    if not run.block:  # blocks split open age groups alike, by the rates of the run's first trajectory
        sql.run(con, "prepare/survivorship", into="prepared.survivorship", year=run.settings.start, top_age=run.top_age)
    run.changes.apply(con, "mortality", "prepared.mortality")
    counts.population(run, run.settings.start)
    if gaps := sql.column(con, "prepare/population_gaps"):
        run.note(f"input.population lists no row for some ages, which are taken to be empty: {listing(gaps)}.")
        coverage.of_population(run)
    if sql.value(con, "prepare/lookups:close_oldest_mothers"):
        run.note_default("Assumed: the open age group of input.fertility ends after five years.")
    no_fertility = not sql.has_rows(con, "input.fertility")
    if no_fertility:
        run.note("input.fertility is empty, so nobody is born.")
    rates.prepare(run, "fertility", unlisted_is_zero=True, default=0 if no_fertility else None)
    rates.prepare(run, "sex_ratio", default=_SEX_RATIO)
    if areas.lacking(con, "geo", "input.sex_ratio") and not sql.has_rows(con, "input.sex_ratio", geo=None):
        run.note_default(f"Assumed: {_SEX_RATIO} boys per girl, where input.sex_ratio has no row.")
    migration.prepare(run)


def require_rates(run: Context, educations: Sequence[str | None], names: Sequence[str] = ()) -> None:
    """Refuse a run in which a cell that can be populated has no rate. `educations` are the levels that can occur."""
    con = run.con
    is_mapped = False
    for name in ("mortality", "fertility", "emigration", *names):
        table, columns = tables.inputs()[name], sql.columns(con, f"prepared.{name}")
        missing = f"prepared.{name} where {table.value} is null"
        if "education" in columns:
            claims.educations(run, name, educations)
            if not any(educations) and "education" in run.changes.columns(name):
                run.warn(f"{table.name}: changes by education have no effect, since input.population gives none.")
            missing += f" and coalesce(education, '') in {literal([level or '' for level in educations])}"
        if "birth_group" in columns:
            missing += f" and birth_group in ({sql.text('prepare/lookups:birth_groups')})"
        if not sql.has_rows(con, missing):
            continue
        if not is_mapped:
            sql.run(con, "prepare/populated_cells", into="populated", last_year=run.settings.end, top_age=run.top_age)
            is_mapped = True
        at_risk = "populated" if "sex" in columns else "(from populated where sex = 'F')"
        keys = [column for column in columns if column != table.value]
        shared = ", ".join(key for key in keys if key in ("geo", "year", "sex", "age"))
        cells = f"(from {missing}) semi join {at_risk} using ({shared})"
        first = f"(select * exclude (year, {table.value}), min(year) as year from {cells} group by all)"
        problem = "people can be in this cell, but it has no rate. Add a row; a key left out means 'for all'"
        rules.refuse_rows(con, first, matching.cell_name(keys), problem, table.name)


def educations_given(run: Context) -> list[str | None]:
    """The levels of education in the base population and the arrivals, with None if some have none."""
    given = (f"select education from prepared.{name} where n > 0" for name in ("population", "immigration"))
    return sql.column(run.con, " union ".join(given)) or [None]


def define_trajectories(run: Context) -> list[int]:
    """Every table that has trajectories must have the same ones, or rows for all."""
    found = {name: sql.distinct(run.con, f"input.{name}", "trajectory") for name in WITH_TRAJECTORIES}
    every = sorted({number for numbers in found.values() for number in numbers if number is not None})
    for name, numbers in found.items():
        if numbers and None not in numbers and numbers != every:
            raise InputError(
                f"input.{name} has no rows for trajectory {min(set(every) - set(numbers))}, which others have."
            )
    areas.define(run.con, "trajectory", every or [1])
    return every or [1]
