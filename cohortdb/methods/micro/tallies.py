"""Tallying what the kernels give: the actors at the end of a step, and the events in it."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import accumulate
from math import prod

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.micro import arrays, population
from cohortdb.methods.micro.dimensions import Dimensions
from cohortdb.udf.lifecourse import layout, sums
from cohortdb.udf.lifecourse.layout import Codes, Records

_EVERY_BIT = -1
_ROWS_FOR_A_THREAD = 2**16
_MOST_PARTS = 2**9
"""Partial sums are merged when there are so many, so that they take little memory beside the actors."""
_FAMILIES: dict[bool, list[tuple[str, ...]]] = {
    False: [("birth_group", "education", "student", "origin", "generation")],
    True: [
        ("birth_group", "education", "final_education", "student", "mother_education", "labour_status"),
        ("birth_group", "generation", "duration", "age_at_arrival", "religion", "language"),
    ],
}
"""The axes that are summarised together, at single and at five-year ages."""


@dataclass
class StepSums:
    """The partial sums of one step, which depend on nothing but the step itself."""

    survivors: list[Records] = field(default_factory=list)
    happened: list[Records] = field(default_factory=list)
    histories: list[pa.Table] = field(default_factory=list)


class Tally:
    """The latest count. An actor's cell is one number, with a few bits for the code on each counted axis."""

    def __init__(self, run: Context, dims: Dimensions) -> None:
        self.run = run
        levels = arrays.levels(run.con)
        axes = ["age", *(axis for axis in dims.counted if axis != "age")]
        self._labels = {axis: pa.array(levels[axis], pa.string()) for axis in axes[1:]}
        self._labels |= {
            "age": pa.array(range(layout.OLDEST_COUNTED + 1), pa.int32()),
            "student": pa.array([False, True]),
        }
        self._bits = {axis: (len(self._labels[axis]) - 1).bit_length() for axis in axes}
        if sum(self._bits.values()) >= 63:
            raise InputError("There are too many combinations of areas, birthplaces, religions and languages to count.")
        self.strides = {axis: 1 << shift for axis, shift in _shifts(self._bits).items() if self._bits[axis]}
        self._survivors: list[Records] = []
        self._events: list[pa.Table] = []
        self._summaries: dict[tuple[frozenset[str], bool], Records] = {}
        self._tables = 0

    def add(self, step: StepSums, advanced: population.Advanced) -> None:
        for parts, more in ((step.survivors, advanced.survivors), (step.happened, advanced.happened)):
            parts += more
            if len(parts) > _MOST_PARTS:
                parts[:] = [_merged(parts, 1)]
        if advanced.events:
            con, events = self.run.con, population.joined(advanced.events)
            con.register("happened", pa.table({name: events[name].copy() for name in layout.EVENT.names or ()}))
            step.histories.append(sql.arrow(con, "micro/lookups:sampled_events", share=self.run.settings.histories))
            con.unregister("happened")

    def restart(self) -> None:
        self._events = []

    def take(self, step: StepSums) -> None:
        """Make a step's count the latest, and add its events to `tallied_event`, in codes and the fixed point."""
        self._survivors, self._summaries, self._tables = step.survivors, {}, 0
        rows = _merged(step.happened, self.run.threads)
        codes = {axis: _codes(rows, layout.EVENT_BITS, axis).astype(np.int32) for axis in layout.EVENT_BITS}
        totals = {"weight": rows["weight"].copy(), "events": rows["number"].copy(), "heaviest": rows["heaviest"].copy()}
        self._events.append(pa.table(codes | totals))
        self.run.con.register("tallied_event", pa.concat_tables(self._events))

    def by(self, axes: Sequence[str]) -> str:
        """A query of the persons `n` by `axes`, with labels."""
        return self.persons(self.weights(axes))

    def persons(self, weights: pa.Table) -> str:
        """A query of a table's rows with `weight` turned into persons `n`. It serves until the next count."""
        self._tables += 1
        self.run.con.register(f"tally_{self._tables}", weights)
        return f"select * exclude (weight), to_persons(weight) as n from tally_{self._tables}"

    def weights(self, axes: Sequence[str], *, five_year_ages: bool = False) -> pa.Table:
        """The `weight` by `axes`, with labels. The full count is large, so related tables share one pass over it."""
        wanted = frozenset(axes)
        families = ({"geo", "sex", "age", *family} for family in _FAMILIES[five_year_ages])
        self._summary(
            frozenset(next((each for each in families if wanted <= each), wanted) & self._bits.keys()), five_year_ages
        )
        rows = self._summary(wanted, five_year_ages)
        labelled = {axis: self._labels[axis].take(_codes(rows, self._bits, axis)) for axis in axes}
        return pa.table(labelled | {"weight": rows["weight"].copy()})

    def heaviest(self) -> dict[str, Codes]:
        """The greatest `weight` of an actor in each `geo`, by its code."""
        rows = self._summary(frozenset(["geo"]), False)
        return {"geo": _codes(rows, self._bits, "geo"), "weight": rows["heaviest"].copy()}

    def _summary(self, axes: frozenset[str], five_year_ages: bool) -> Records:
        """Sums by `axes`, made from the smallest summary so far that has them."""
        if (axes, five_year_ages) not in self._summaries:
            finer = [
                [rows]
                for (kept, grouped), rows in self._summaries.items()
                if axes <= kept and grouped <= five_year_ages
            ]
            source = min(finer, key=lambda parts: len(parts[0]), default=self._survivors)
            mask = sum(((1 << self._bits[axis]) - 1) * self.strides.get(axis, 0) for axis in axes)
            most = prod(len(self._labels[axis]) for axis in axes)
            self._summaries[axes, five_year_ages] = _merged(source, self.run.threads, mask, five_year_ages, most)
        return self._summaries[axes, five_year_ages]


def _merged(
    parts: Sequence[Records], threads: int, mask: int = _EVERY_BIT, five_year_ages: bool = False, most: int = 2**62
) -> Records:
    """One row for each cell that is left by `mask`, of which there are at `most` so many."""
    rows = sum(map(len, parts))
    if (threads := min(threads, len(parts), rows // _ROWS_FOR_A_THREAD)) > 1:
        shares = [parts[len(parts) * each // threads : len(parts) * (each + 1) // threads] for each in range(threads)]
        with ThreadPoolExecutor(threads) as pool:
            parts = list(pool.map(lambda share: _merged(share, 1, mask, five_year_ages, most), shares))
    room, used = min(sum(map(len, parts)), most), 0
    slots, merged = np.zeros(1 << (room * 3 // 2).bit_length(), np.uint32), np.empty(room, layout.SUM)
    for part in parts:
        used = sums.merge(part, mask, five_year_ages, slots, merged, used)
    merged.resize(used, refcheck=False)
    return merged


def _shifts(bits: Mapping[str, int]) -> dict[str, int]:
    return dict(zip(bits, accumulate(bits.values(), initial=0), strict=False))


def _codes(rows: Records, bits: Mapping[str, int], axis: str) -> Codes:
    codes: Codes = (rows["cell"] >> _shifts(bits)[axis]) & ((1 << bits[axis]) - 1)
    return codes
