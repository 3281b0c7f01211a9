"""Tallying in SQL what the kernels give: the actors at the end of a step, and the events in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import prod

import pyarrow as pa

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.micro import arrays, population
from cohortdb.methods.micro.dimensions import Dimensions
from cohortdb.methods.prepare import areas
from cohortdb.sql import identifier, literal
from cohortdb.udf.lifecourse import layout

_NOBODY = pa.table({"cell": pa.array([], pa.int64()), "weight": pa.array([], pa.int64())})
_FAMILIES: dict[bool, list[tuple[str, ...]]] = {
    False: [("birth_group", "education")],
    True: [
        ("birth_group", "education", "final_education", "student", "mother_education", "labour_status"),
        ("birth_group", "generation", "duration", "age_at_arrival", "religion", "language"),
    ],
}
"""The axes that are summarised together, at single and at five-year ages."""


@dataclass
class PartialSums:
    """The partial sums of one step, which depend on nothing but the step itself."""

    cells: list[pa.Table] = field(default_factory=list)
    events: list[pa.Table] = field(default_factory=list)
    histories: list[pa.Table] = field(default_factory=list)


class Tally:
    """The latest count. An actor's cell is one number, with a few bits for the code on each counted axis."""

    def __init__(self, run: Context, dims: Dimensions) -> None:
        self.run = run
        size = arrays.sizes(run.con) | {"age": layout.OLDEST_COUNTED + 1}
        self.sizes = {axis: 1 << (size[axis] - 1).bit_length() for axis in dims.counted}
        # Labels as constants are much quicker to plan than the subquery of `label_of`.
        self._labels = {axis: literal(areas.labels(run.con, axis)) for axis in self.sizes if axis != "age"}
        self._events: list[pa.Table] = []
        self._summaries: dict[tuple[tuple[str, ...], bool], str] = {}
        if prod(self.sizes.values()) >= 2**63:
            raise InputError("There are too many combinations of areas, birthplaces, religions and languages to count.")
        self.strides = {
            axis: prod(list(self.sizes.values())[position + 1 :]) for position, axis in enumerate(self.sizes)
        }

    def add(self, sums: PartialSums, wave: population.Wave) -> None:
        con, share = self.run.con, self.run.settings.histories
        con.register("survivor", pa.Table.from_batches(wave.cells))
        sums.cells.append(sql.arrow(con, "select cell, sum(weight)::bigint as weight from survivor group by cell"))
        con.register("happened", pa.Table.from_batches(wave.events))
        sums.events.append(sql.arrow(con, "micro/tallies:events"))
        if share:
            sums.histories.append(sql.arrow(con, "micro/tallies:sampled_events", share=share))
        con.unregister("survivor")
        con.unregister("happened")

    def restart(self) -> None:
        self._events = []

    def take(self, sums: PartialSums) -> None:
        """Make a step's count the latest, and add its events to `tallied_event`."""
        con = self.run.con
        con.register("partial_sums", pa.concat_tables(sums.cells) if sums.cells else _NOBODY)
        self._summaries = {}
        self._events += sums.events
        con.register("tallied_event", pa.concat_tables(self._events))

    def by(self, axes: Sequence[str], *, five_year_ages: bool = False) -> str:
        """A query of the persons `n` by `axes`, with labels."""
        axes = list(dict.fromkeys(axes))
        source = self._summary(axes, five_year_ages)
        counted = f"select {sql.names(*axes)}, to_persons(sum(weight)) as n from {source} group by all"
        return f"select {', '.join(f'{self._label(axis)} as {identifier(axis)}' for axis in axes)}, n from ({counted})"

    def _summary(self, axes: Sequence[str], five_year_ages: bool) -> str:
        """A table of codes that has `axes`. The full count is large, so related queries share one pass over it."""
        wanted = {"geo", "sex", "age", *axes}
        family = next((family for family in _FAMILIES[five_year_ages] if wanted <= {"geo", "sex", "age", *family}), ())
        kept = tuple(axis for axis in self.sizes if axis in wanted or axis in family)
        if (kept, five_year_ages) not in self._summaries:
            name = f"micro.tally_{len(self._summaries)}"
            codes = sql.expressions(f"{self._code(axis)}::integer as {identifier(axis)}" for axis in kept)
            cell = f"cell & {sum((self.sizes[axis] - 1) * self.strides[axis] for axis in kept)}"
            if five_year_ages:
                cell = f"({cell}) - {self._code('age')} % 5 * {self.strides['age']}"
            sql.run(self.run.con, "micro/tallies:summary", into=name, codes=codes, cell=sql.expressions(cell))
            self._summaries[kept, five_year_ages] = name
        return self._summaries[kept, five_year_ages]

    def _code(self, axis: str) -> str:
        return f"((cell >> {self.strides[axis].bit_length() - 1}) & {self.sizes[axis] - 1})"

    def _label(self, axis: str) -> str:
        if axis == "age":
            return axis
        return f"({self._labels[axis]}::varchar[])[{identifier(axis)} + 1]" + ("::boolean" if axis == "student" else "")
