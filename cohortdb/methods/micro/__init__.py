"""The microsimulation of QuantMig-Mic and CEPAM-Mic: weighted actors in continuous time.

In each step SQL prepares the rates and the arrivals, the kernels advance and count every life, and SQL records.
"""

import dataclasses
import math
from collections.abc import Callable

from cohortdb import sql
from cohortdb.engine import compute
from cohortdb.engine.context import Context
from cohortdb.engine.model import Model, Parent
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.methods.micro import calibration, population, results, sharing, verification
from cohortdb.methods.micro.simulation import MODULES, Adjustments, Simulation, boundaries
from cohortdb.methods.prepare import inflow
from cohortdb.sql import Connection


def parent(con: Connection, settings: Settings) -> Parent | None:
    fuller, calibrated = inflow.parent(con, settings), calibration.parent(con, settings)
    if fuller and calibrated:
        return Parent(fuller.run, {**fuller.rows, **calibrated.rows}, others=(calibrated.run,))
    return fuller or calibrated


def prepare(run: Context) -> Callable[[int], None]:
    simulation, settings = Simulation(run), run.settings
    given_factors = calibration.given(run)
    room = run.shared.get("memory", math.inf)
    spare = min((room - population.bytes_for(settings.actors)) / 4, sharing.MOST_BYTES)
    cache = run.shared.setdefault("steps", sharing.StepCache(spare)) if run.shared.get("scenarios", 1) > 1 else None
    years = boundaries(settings)

    def project(replicate: int) -> None:
        adjustments = _adjustments(simulation, replicate)
        if given_factors is not None:
            factors = calibration.overlaid(adjustments.factors, given_factors)
            adjustments = dataclasses.replace(adjustments, factors=factors)
        if adjustments.factors:
            sql.insert(run.con, "output.calibration", calibration.as_rows(run, adjustments.factors))
        if adjustments.targets is not None and settings.scenario == BASELINE:
            sql.insert(run.con, "output.calibration_target", adjustments.targets)
        for count in simulation.counts(replicate, adjustments, cache):
            population.require_room(count.blocks, room, count.year)
            results.record(simulation, count)
            run.advance((replicate - 1) * len(years) + years.index(count.year) + 1, settings.replicates * len(years))
        results.finish(simulation, adjustments)

    return project


def _adjustments(simulation: Simulation, replicate: int) -> Adjustments:
    """The baseline's adjustments, fitted once for all the scenarios of a call."""
    run = simulation.run
    fitted: dict[int, Adjustments] = run.shared.setdefault("adjustments", {})
    if replicate in fitted:
        return fitted[replicate]
    if run.settings.scenario == BASELINE:
        fitted[replicate] = simulation.adjust(replicate)
    elif any(run.inputs.rows[name].num_rows for name in ("observed", "fertility_ratio", "participation_effect")):
        settings = dataclasses.replace(run.settings, scenario=BASELINE)
        with compute.context(run.inputs, settings, run.threads) as baseline:
            fitted[replicate] = Simulation(baseline).adjust(replicate)
    return fitted.get(replicate, Adjustments())


MODEL = Model(
    inputs=tuple(name for module in MODULES for name in module.INPUTS),
    options=(
        "areas",
        "replicates",
        "actors",
        "step",
        "by",
        "actors_at",
        "histories",
        "jump_off",
        "calibration",
        "within",
    ),
    prepare=prepare,
    checks=verification.checks,
    parent=parent,
    memory=lambda settings: population.bytes_for(settings.actors, len(settings.actors_at)),
)
