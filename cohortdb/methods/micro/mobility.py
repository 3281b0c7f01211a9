"""The mobility module's tables (QuantMig 2023, section 2.2.5.1; CEPAM 2020, "Migration")."""

import numpy as np

from cohortdb.engine.context import Context
from cohortdb.methods.micro import arrays, common
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.micro.dimensions import Dimensions
from cohortdb.methods.micro.tallies import Tally
from cohortdb.methods.prepare import areas, volumes
from cohortdb.sql import rules


def prepare(run: Context, dims: Dimensions) -> dict[str, Dense]:
    con = run.con
    problem = "the microsimulation needs gross flows. Give input.immigration and input.emigration instead"
    rules.refuse_rows(con, "prepared.net_migration", "'geo=' || geo", problem, "input.net_migration")
    areas.define(con, "destination", [areas.WORLD, *areas.labels(con, "geo")])
    found = {
        "emigration": common.rates(run, "emigration"),
        "destination": arrays.dense(con, "prepared.destination", "share", last="destination"),
    }
    for axis in ("birth_group", "origin"):
        codes = f"(select geo, birthplace, code_of('{axis}', {axis}) as code from prepared.origin_class)"
        found[axis] = arrays.dense(con, codes, "code")
    if dims.duration_starts:
        found["duration_starts"] = Dense(("class",), np.array(dims.duration_starts, float))
    return found


def recompute(run: Context, given: Dense, tally: Tally, first: int, years: int) -> Dense:
    """The `given` emigration rates, with those of a step's years converted on the population at its start."""
    first_year = run.settings.start + first
    residents, is_changed = tally.by(["geo", "sex", "age", "birth_group"]), bool(run.changes.columns("emigration"))
    volumes.convert(run, residents, first_year, first_year + years - 1, single_ages=is_changed)
    run.changes.apply(run.con, "emigration", "converted")
    converted = arrays.dense(run.con, "converted", "rate", fill=np.nan)
    rates = converted.values
    if not is_changed:
        rates = rates.take(np.minimum(np.arange(run.top_age + 1) // 5 * 5, 100), converted.axes.index("age"))
    return Dense(given.axes, np.where(np.isnan(rates), given.values, rates))


def with_entry_factors(emigration: Dense, destination: Dense, entries: Dense | None) -> tuple[Dense, Dense]:
    """The rates and the cumulated destinations once the moves into each area are multiplied by its factor."""
    if entries is not None:
        by_year = entries.over(["year", "geo"])
        factors = Dense(("year", "destination"), np.hstack([np.ones((len(by_year), 1)), by_year]))
        destination = destination.times(factors)
        emigration = emigration.times(destination.total())
    return emigration, destination.cumulated()
