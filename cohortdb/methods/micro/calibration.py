"""Calibration to observed events, and reweighting at a jump-off (QuantMig 2023, section 2.1.2)."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.model import Parent
from cohortdb.engine.settings import Settings
from cohortdb.errors import ConvergenceError, InputError, listing
from cohortdb.methods.micro import arrays
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.micro.tallies import Tally
from cohortdb.methods.prepare import areas, counts, rates
from cohortdb.sql import Connection, rules
from cohortdb.udf.lifecourse import layout
from cohortdb.udf.lifecourse.layout import Records

INPUTS = ("observed", "calibration")
COMPONENTS = ("births", "deaths", "emigrants", "moves_in")
Factors = Mapping[str, Dense]
"""By component, along geo and year. A component without factors is left out."""

_MOST_PASSES = 40
_TARGET = ("geo", "year", "last_year", "component", "n", "tolerance")


def parent(con: Connection, settings: Settings) -> Parent | None:
    """Another run's factors, as the rows of input.calibration."""
    if settings.calibration is None:
        return None
    rows = sql.arrow(con, sql.text("micro/borrowed_calibration"), settings.calibration)
    if not rows.num_rows:
        raise InputError(f"There is no run named {settings.calibration} that has calibration factors.")
    return Parent(settings.calibration, {"calibration": rows})


def given(run: Context) -> Factors | None:
    """The factors of input.calibration, if it has rows."""
    if not sql.has_rows(run.con, "input.calibration"):
        return None
    areas.define(run.con, "component", COMPONENTS)
    rates.prepare(run, "calibration", default=1, always=("geo", "year", "component"))
    return _factors(run.con, "prepared.calibration")


def overlaid(fitted: Factors, given: Factors) -> Factors:
    """The fitted factors, but for those that a scenario gives."""
    both = {
        name: Dense(given[name].axes, np.where(given[name].values != 1, given[name].values, fitted[name].values))
        for name in fitted.keys() & given.keys()
    }
    return dict(sorted({**fitted, **given, **both}.items()))


def has_targets(run: Context) -> bool:
    """Make `micro.target` from the observed periods that lie within the run, and return whether there are any."""
    con, settings = run.con, run.settings
    if not sql.has_rows(con, "input.observed"):
        return False
    areas.drop_other_areas(run, "observed")
    sql.run(con, "micro/calibration_targets", into="micro.target", first_year=settings.start, last_year=settings.end)
    if sql.count(con, "input.observed") > sql.count(con, "micro.target"):
        run.note("input.observed: periods that do not lie wholly within the run's years are not used.")
    problem = "this period overlaps an earlier one"
    rules.refuse_rows(con, "micro.target where overlaps_earlier", "cell", problem, "input.observed")
    return sql.has_rows(con, "micro.target")


def calibrate(run: Context, simulate: Callable[[Factors, int], None]) -> tuple[Factors, pa.Table]:
    """The factors under which the targets are met, and the targets with their tolerances.

    `simulate(factors, year)` fills `tallied_event` up to that year. It makes the same draws each time, so the totals
    follow the factors closely.
    """
    con, start, end = run.con, run.settings.start, run.settings.end
    until = max(sql.distinct(con, "micro.target", "last_year")) + 1
    for number in range(_MOST_PASSES):
        power = 1.0 if number <= 8 else 0.5
        sql.run(con, "micro/calibration_factors", into="factor", first_year=start, last_year=end, power=power)
        factors = _factors(con, "factor")
        simulate(factors, until)
        cell, simulated, n, is_missed = sql.rows(con, "micro/calibration_gaps", first_year=start)[0]
        problem = "the simulation has no such events to scale. Check the rates, or use more actors"
        rules.refuse_rows(con, "micro.target where n > 0 and simulated = 0", "cell", problem, "input.observed")
        # The first pass is always corrected: a total that is near by chance would keep the bias of its rates.
        if number and not is_missed:
            return factors, sql.read(con, "micro.target").select(_TARGET)
    raise ConvergenceError(
        f"Calibration did not converge in {_MOST_PASSES} passes: ({cell}) has {simulated:,.0f} for {n:,.0f}."
    )


def as_rows(run: Context, factors: Factors) -> pa.Table:
    geos, years = areas.labels(run.con, "geo"), np.arange(run.settings.start, run.settings.end + 1)
    cells = {"geo": np.repeat(geos, len(years)), "year": np.tile(years, len(geos))}
    return pa.concat_tables(
        pa.table(cells | {"component": [name] * own.values.size, "factor": own.over(["geo", "year"]).reshape(-1)})
        for name, own in factors.items()
    )


def prepare_jump_off(run: Context, year: int) -> None:
    counts.population(run, year, into="micro.known")
    if missing := areas.lacking(run.con, "geo", "micro.known"):
        raise InputError(f"input.population (geo={listing(missing)}, year={year}): the jump-off needs a population.")


def reweight(run: Context, tally: Tally, blocks: Sequence[Records], year: int) -> None:
    """Scale the actors' weights to the known population by area, sex and age."""
    sql.run(run.con, "micro/jump_off_factors", into="factor", bind={"simulated": tally.by(["geo", "sex", "age"])})
    empty = "(select geo, sex from micro.known where n > 0 except select geo, sex from factor where factor > 0)"
    problem = f"no actor is left in {year} to stand for these people. Use more actors"
    rules.refuse_rows(run.con, empty, "concat('geo=', geo, ', sex=', sex)", problem, "input.population")
    factors = arrays.dense(run.con, "factor", "factor").over(["geo", "sex", "age"])
    for block in blocks:
        age = np.minimum(year - run.settings.start - np.floor(block["born"]).astype(int) - 1, layout.OLDEST_COUNTED)
        block["weight"] = np.rint(block["weight"] * factors[block["geo"], block["sex"], age])


def _factors(con: Connection, relation: str) -> Factors:
    used = areas.given(con, "component", f"(from {relation} where factor != 1)")
    rows = {name: f"(from {relation} where component = '{name}')" for name in used}
    return {name: arrays.dense(con, own, "factor", fill=1.0) for name, own in rows.items()}
