"""The groups' years: the cohort step's formulas move them on, and re-proportioning holds them to the parent."""

from typing import Any

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import listing
from cohortdb.methods.background import fertility
from cohortdb.methods.prepare import nesting
from cohortdb.sql import Connection


def project(run: Context) -> None:
    con, settings = run.con, run.settings
    sql.run(con, "cohort/formulas_macros")
    sql.run(con, "background/hazards", into="background.hazard")
    for year in range(settings.start, settings.end):
        _enter_and_expose(con, 1, "residents", year)
        fertility.set_levels(run, year)
        _share_out(con, "background/birth_parts", "background.birth", year == settings.start, year=year)
        _enter_and_expose(con, 2, "newborn", year)
        _share_out(con, "background/survivor_parts", "background.survivor", True)
        sql.run(con, "background/year:year_end", append="background.stock", year=year)
        run.advance(year + 1 - settings.start, settings.end - settings.start)
    fertility.require_converged(run)
    _report(run)
    _note_migration(run)


def _enter_and_expose(con: Connection, number: int, entering: str, year: int) -> None:
    """Give those `entering` their share of the migrants, and expose them all to the parent's death rates."""
    sql.run(con, f"background/year:{entering}", into="background.entering", year=year)
    _share_out(con, "background/migrant_parts", "background.migrant", number == 1, year=year)
    _gather(con, "background/year:exposed", "background.exposed", number == 1, round=number)


def _share_out(con: Connection, parts: str, table: str, is_first: bool, **parameters: Any) -> None:
    sql.run(con, parts, into="nest_part", **parameters)
    _gather(con, "fit/reproportion", table, is_first)


def _gather(con: Connection, step: str, table: str, is_first: bool, **parameters: Any) -> None:
    """Start `table` anew with a step's rows, or add them to it."""
    sql.run(con, step, into=table if is_first else None, append=table, **parameters)


def _report(run: Context) -> None:
    con, settings = run.con, run.settings
    sql.run(con, "background/report", variant=settings.variant)
    sql.run(con, "results/balance", append="output.balance", first_year=settings.start, last_year=settings.end, step=1)
    sql.run(con, "results/age_dependency", append="output.indicator")
    sql.run(con, "background/total_fertility", append="output.indicator")


def _note_migration(run: Context) -> None:
    con = run.con
    if net := sql.column(con, "background/lookups:net_migration_areas"):
        run.note(
            f"{nesting.parent_name(run.settings)} has only net migration, or migrants in one direction, for "
            f"{listing(net)}. The shares are meant for gross flows: "
            "applied to net ones, they miss the arrivals and departures that cancel out."
        )
    ((cells, persons),) = sql.rows(con, "select count(*), sum(wanted - taken) from output.background_capped")
    if cells:
        run.note(
            f"A group's share of the emigrants was more than it held in {cells:,} cells: {persons:,.0f} emigrants "
            "came from other groups instead. See output.background_capped."
        )
    run.note("These are what-if results, which depend strongly on the assumed shares of the migrants.")
