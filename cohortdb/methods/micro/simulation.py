"""A prepared scenario, and the loop that takes its actors through the steps."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError
from cohortdb.methods.micro import (
    affiliation,
    arrays,
    calibration,
    claims,
    common,
    dimensions,
    education,
    fertility,
    immigration,
    labour,
    mobility,
    population,
    sampling,
    sharing,
)
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.micro.arrivals import Arrivals
from cohortdb.methods.micro.tallies import StepSums, Tally
from cohortdb.methods.prepare import areas, demography
from cohortdb.methods.prepare import labour as participation
from cohortdb.udf.lifecourse import engine
from cohortdb.udf.lifecourse.layout import Records, World

MODULES = (demography, participation, sampling, fertility, education, labour, immigration, affiliation, calibration)


@dataclass(frozen=True)
class Adjustments:
    """What is fitted on the baseline, and then holds in every scenario so that it cannot cancel a change."""

    contrast: Dense | None = None
    participation_shift: Dense | None = None
    factors: calibration.Factors = field(default_factory=dict)
    targets: pa.Table | None = None


@dataclass(frozen=True)
class Count:
    """The state on 1 January of a year. `Simulation.tally` is that of the latest count."""

    year: int
    blocks: list[Records]
    sums: StepSums
    is_reweighted: bool = False


def boundaries(settings: Settings) -> list[int]:
    """The years in which a step begins or ends. Steps start afresh at a jump-off."""
    marks = [year for year in (settings.start, settings.jump_off, settings.end) if year]
    return [year for first, last in pairwise(marks) for year in range(first, last, settings.step)] + [settings.end]


class Simulation:
    def __init__(self, run: Context) -> None:
        self.run, con, settings = run, run.con, run.settings
        if off := sorted(set(settings.actors_at) - set(boundaries(settings))):
            raise InputError(f"--actors-at {off[0]}: no step begins or ends in this year. Choose another, or --step 1.")
        demography.prepare(run)
        if len(areas.labels(con, "trajectory")) > 1:
            raise InputError("The inputs have several trajectories, which only the cohort model can use.")
        has_labour = participation.prepare(run)
        sql.run(con, "micro/workspace")
        self.dims = dimensions.define(run, has_labour)
        demography.require_rates(run, self._educations(), ["participation"] if has_labour else [])
        self.tables = {
            "mortality": common.rates(run, "mortality"),
            **fertility.prepare(run),
            **mobility.prepare(run, self.dims),
            **education.prepare(run),
            **affiliation.prepare(run, self.dims),
            **(labour.prepare(run) if has_labour else {}),
        }
        self.base = sampling.base_cells(run)
        self._arrivals = Arrivals(run)
        if settings.jump_off:
            calibration.prepare_jump_off(run, settings.jump_off)
        claims.settle(run, self.dims)
        self.tally = Tally(run, self.dims)
        self._native_group = areas.labels(con, "birth_group").index("native")

    def adjust(self, replicate: int) -> Adjustments:
        """Fit the contrasts to the base's actors, and calibrate."""
        run, fitted = self.run, Adjustments()
        has_ratios = "fertility_ratio" in self.tables
        keeps_level = "participation" in self.tables and labour.keeps_level(run)
        if has_ratios or keeps_level:
            next(self.counts(replicate, fitted))
            contrast = fertility.contrast(run, self.tally) if has_ratios else None
            fitted = Adjustments(contrast, labour.shift(run, self.tally) if keeps_level else None)
        if sql.has_rows(run.con, "input.calibration") or not calibration.has_targets(run):
            return fitted

        def simulate(factors: calibration.Factors, until: int) -> None:
            next(count for count in self.counts(replicate, replace(fitted, factors=factors)) if count.year >= until)

        return Adjustments(fitted.contrast, fitted.participation_shift, *calibration.calibrate(run, simulate))

    def counts(
        self, replicate: int, adjustments: Adjustments, cache: sharing.StepCache | None = None
    ) -> Iterator[Count]:
        """Simulate, yielding the base and the end of each step; at a jump-off, before and after reweighting."""
        run, start = self.run, self.run.settings.start
        world = partial(self._world, replicate, adjustments)
        self.tally.restart()
        stepper = _Stepper(self.tally, replicate, cache)
        yield Count(start, *stepper.step(world(0, 0), self.base))
        arrivals = self._arrivals.cells(replicate)
        for first_year, last_year in pairwise(boundaries(run.settings)):
            first, last = first_year - start, last_year - start
            low, high = np.searchsorted(arrivals["year"], [first, last])
            yield Count(last_year, *stepper.step(world(first, last - first), arrivals[low:high]))
            if last_year == run.settings.jump_off:
                calibration.reweight(run, self.tally, stepper.for_editing(), last_year)
                yield Count(last_year, *stepper.step(world(last, 0), arrivals[:0]), is_reweighted=True)

    def _world(self, replicate: int, adjustments: Adjustments, first: int, years: int) -> World:
        run, tables = self.run, dict(self.tables)
        if adjustments.participation_shift and "participation_shift" in tables:
            tables["participation_shift"] = adjustments.participation_shift
        if years and sql.has_rows(run.con, "input.mobility"):
            tables["emigration"] = mobility.recompute(run, tables["emigration"], self.tally, first, years)
        span = max(years, 1)
        tables = {
            name: table.at(first + years) if name in labour.TABLES else table.during(first, span)
            for name, table in tables.items()
        }
        factors = {name: factor.during(first, span) for name, factor in adjustments.factors.items()}
        tables["mortality"] = tables["mortality"].times(factors.get("deaths"))
        tables["fertility"] = tables["fertility"].times(adjustments.contrast).times(factors.get("births"))
        tables["emigration"], tables["destination"] = mobility.with_entry_factors(
            tables["emigration"].times(factors.get("emigrants")), tables["destination"], factors.get("moves_in")
        )
        packed = arrays.packed(tables, self.tally.strides, years, run.top_age)
        stream = np.uint64(engine.stream_of(run.settings.seed, replicate))
        return World(*packed, stream, run.settings.start, first, years, run.top_age, self._native_group)

    def _educations(self) -> list[str | None]:
        """The levels of education at which someone can be."""
        con = self.run.con
        levels: set[str | None] = set(demography.educations_given(self.run)) - {None}
        has_shares = sql.has_rows(con, "input.immigrant_share", dimension="education")
        if has_shares or any(sql.has_rows(con, f"input.{name}") for name in education.INPUTS):
            levels = {"low", "medium", "high"}
        return [*levels, *([] if dimensions.education_is_known(con) else [None])]


class _Stepper:
    """Holds the actors between steps, and takes a step from the cache if an earlier scenario has made it."""

    def __init__(self, tally: Tally, replicate: int, cache: sharing.StepCache | None) -> None:
        self.tally, self.replicate, self.cache = tally, replicate, cache
        self.blocks: list[Records] = []
        self.is_shared = False
        self.key = ""

    def step(self, world: World, entering: Records) -> tuple[list[Records], StepSums]:
        if self.cache:
            self.key = sharing.fingerprint(self.key, world, entering)
        if self.cache and (known := self.cache.steps.get(self.key)):
            self.blocks, self.is_shared, sums = known.blocks, True, known.sums
        else:
            sums = self._simulate(world, entering)
            step = sharing.Step(self.replicate, world.first + world.years, self.blocks, sums)
            self.is_shared = self.cache is not None and self.cache.keep(self.key, step)
        self.tally.take(sums)
        return self.blocks, sums

    def for_editing(self) -> list[Records]:
        """The actors, to be changed between steps. No later step is shared."""
        if self.is_shared:
            self.blocks = population.copied(self.blocks)
        self.cache, self.is_shared = None, False
        return self.blocks

    def _simulate(self, world: World, entering: Records) -> StepSums:
        run, sums = self.tally.run, StepSums()
        parts = population.advance(
            world, self.blocks, entering, run.threads, self.is_shared, bool(run.settings.histories)
        )
        self.blocks = []
        for advanced in parts:
            self.blocks += advanced.blocks
            self.tally.add(sums, advanced)
        return sums
