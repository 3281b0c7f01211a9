"""From the counts and events of a replicate to the output tables."""

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods import results as shared_results
from cohortdb.methods.micro import population
from cohortdb.methods.micro.simulation import Adjustments, Count, Simulation
from cohortdb.sql import literal
from cohortdb.udf.lifecourse import layout

_ALWAYS_IN_DETAIL = ("birth_group", "education", "labour_status")


def record(simulation: Simulation, count: Count) -> None:
    """Keep what the output needs of a count."""
    run, census, shown = simulation.run, simulation.census, simulation.dims.shown
    con, settings, year = run.con, run.settings, count.year
    for events in count.tally.histories:
        con.register("sampled", events)
        sql.run(con, "micro/history", append="output.history", first_year=settings.start, share=settings.histories)
    stock = census.by(["geo", "sex", "age", "education"])
    if count.is_reweighted:
        sql.run(con, "micro/reweighting", append="micro.adjustment", bind={"counted": stock}, year=year)
        con.execute("delete from micro.stock where year = ?", [year])
    con.execute(f"insert into micro.stock by name select *, {year} as year from ({stock})")
    if year == settings.jump_off and not count.is_reweighted:
        return
    cell = ["geo", "sex", "age"]
    for name in shown:
        counted = census.by([*cell, name], five_year_ages=True)
        con.execute(
            f"insert into output.breakdown by name select * exclude ({name}), {year} as year,"
            f" {literal(name)} as dimension, {name}::varchar as category from ({counted})"
        )
    if joint := [name for name in shown if name in (*_ALWAYS_IN_DETAIL, *settings.by)]:
        counted = census.by([*cell, *joint], five_year_ages=True)
        con.execute(f"insert into output.detail by name select *, {year} as year from ({counted})")
    if year in settings.actors_at and count.blocks:
        _keep_actors(run, count, shown)


def finish(simulation: Simulation, adjustments: Adjustments) -> None:
    run, shown = simulation.run, simulation.dims.shown
    con, settings = run.con, run.settings
    sql.run(con, "micro/labelled_events", into="micro.labelled", first_year=settings.start)
    sql.run(con, "micro/events", append="output.event")
    sql.run(con, "micro/components", append="output.component")
    sql.run(con, "micro/moves", append="output.move", first_year=settings.start, last_year=settings.end)
    sql.run(con, "micro/population", append="output.population", first_year=settings.start, last_year=settings.end)
    shared_results.finish(
        run, settings.step, "select 1 as replicate, * from micro.stock", lambda: _as_simulated(run, adjustments)
    )
    if settings.jump_off:
        known = "select geo, year, sex, 'population' as total, exact_sum(n) as n from micro.known group by all"
        con.execute(f"insert into output.control_total by name {known}")
    if "birth_group" in shown:
        sql.run(con, "micro/share_born_abroad", append="output.indicator")
    if "labour_status" in shown:
        shared_results.add_labour_force(run, sql.text("micro/labour_force"))
    con.execute("truncate micro.stock; truncate micro.adjustment")


def _as_simulated(run: Context, adjustments: Adjustments) -> None:
    """Put calibration and differentials into the rates from which life expectancy and total fertility are summed."""
    con = run.con
    con.execute("update mean_mortality set replicate = 1; update mean_fertility set replicate = 1")
    con.execute(
        "update mean_mortality as mean set rate = rate * factor from output.calibration as calibration"
        " where component = 'deaths' and (mean.geo, mean.year) = (calibration.geo, calibration.year)"
    )
    if adjustments.contrast or "births" in adjustments.factors:
        sql.run(con, "micro/simulated_fertility", into="mean_fertility", last_year=run.settings.end)


def _keep_actors(run: Context, count: Count, shown: tuple[str, ...]) -> None:
    actors = population.joined(count.blocks)
    names = [name for name in layout.ACTOR.names or () if actors[name].ndim == 1]
    run.con.register("actors", pa.table({name: np.ascontiguousarray(actors[name]) for name in names}))
    sql.run(
        run.con,
        "micro/actors",
        append="output.actor",
        year=count.year,
        first_year=run.settings.start,
        shown=list(shown),
    )
    run.con.unregister("actors")


def record_calibration(run: Context, factors: pa.Table | None, targets: pa.Table | None) -> None:
    for table, rows in (("output.calibration", factors), ("output.calibration_target", targets)):
        if rows is not None:
            sql.insert(run.con, table, rows)
