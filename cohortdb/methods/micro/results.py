"""From the counts and events of a replicate to the output tables."""

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods import results as shared_results
from cohortdb.methods.micro import expected, population
from cohortdb.methods.micro.simulation import Adjustments, Count, Simulation
from cohortdb.udf.lifecourse import layout

_ALWAYS_IN_DETAIL = ("birth_group", "education", "labour_status")


def record(simulation: Simulation, count: Count) -> None:
    """Keep what the output needs of a count."""
    run, tally, shown = simulation.run, simulation.tally, simulation.dims.shown
    con, settings, year = run.con, run.settings, count.year
    for events in count.sums.histories:
        con.register("sampled", events)
        sql.run(con, "micro/history", append="output.history", first_year=settings.start, share=settings.histories)
    stock = tally.by(["geo", "sex", "age", "education"])
    if count.is_reweighted:
        sql.run(con, "micro/reweighting", bind={"counted": stock}, year=year)
    _append(run, "micro.stock", stock, year)
    expected.note(simulation, count)
    if year == settings.jump_off and not count.is_reweighted:
        return
    cell = ["geo", "sex", "age"]
    if shown:
        every = pa.concat_tables(
            _as_breakdown(tally.weights([*cell, name], five_year_ages=True), name) for name in shown
        )
        _append(run, "output.breakdown", tally.persons(every), year)
    if joint := [name for name in shown if name in (*_ALWAYS_IN_DETAIL, *settings.by)]:
        _append(run, "output.detail", tally.persons(tally.weights([*cell, *joint], five_year_ages=True)), year)
    if year in settings.actors_at and count.blocks:
        _keep_actors(run, count, shown)


def _as_breakdown(weights: pa.Table, name: str) -> pa.Table:
    named = weights.drop_columns(name).append_column("dimension", pa.repeat(name, len(weights)))
    return named.append_column("category", weights[name].cast("string"))


def _append(run: Context, table: str, rows: str, year: int) -> None:
    sql.execute(run.con, f"insert into {table} by name select *, {year} as year from ({rows})")


def finish(simulation: Simulation, adjustments: Adjustments) -> None:
    run, con, settings = simulation.run, simulation.run.con, simulation.run.settings
    sql.run(con, "micro/results", first_year=settings.start, last_year=settings.end)
    sql.run(con, "micro/population", append="output.population", first_year=settings.start, last_year=settings.end)
    shared_results.finish(run, settings.step, "micro.stock", lambda: _as_simulated(run, adjustments))
    if "labour_status" in simulation.dims.shown:
        shared_results.add_labour_force(run, "micro/lookups:labour_force")
    expected.record(simulation, adjustments)
    sql.delete(con, "micro.stock")
    sql.delete(con, "micro.adjustment")


def _as_simulated(run: Context, adjustments: Adjustments) -> None:
    """Put calibration and differentials into the rates from which life expectancy and total fertility are summed."""
    sql.run(run.con, "micro/lookups:calibrated_means")
    if adjustments.contrast or "births" in adjustments.factors:
        sql.run(run.con, "micro/simulated_fertility", into="mean_fertility", last_year=run.settings.end)


def _keep_actors(run: Context, count: Count, shown: tuple[str, ...]) -> None:
    actors = population.joined(count.blocks)
    names = [name for name in layout.ACTOR.names or () if actors[name].ndim == 1]
    run.con.register("actors", pa.table({name: np.ascontiguousarray(actors[name]) for name in names}))
    start = run.settings.start
    sql.run(run.con, "micro/actors", append="output.actor", year=count.year, first_year=start, shown=list(shown))
    run.con.unregister("actors")
