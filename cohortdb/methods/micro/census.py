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
class Tally:
    """The partial sums of one step, which depend on nothing but the step itself."""

    cells: list[pa.Table] = field(default_factory=list)
    events: list[pa.Table] = field(default_factory=list)
    histories: list[pa.Table] = field(default_factory=list)


class Census:
    """The latest count. An actor's cell is one number, with a few bits for the code on each counted axis."""

    def __init__(self, run: Context, dims: Dimensions) -> None:
        self.run = run
        size = arrays.sizes(run.con) | {"age": layout.OLDEST_COUNTED + 1}
        self.sizes = {axis: 1 << (size[axis] - 1).bit_length() for axis in dims.counted}
        self._labels = {axis: _listed(areas.labels(run.con, axis)) for axis in self.sizes if axis != "age"}
        self._events: list[pa.Table] = []
        self._summaries: dict[tuple[tuple[str, ...], bool], str] = {}
        if prod(self.sizes.values()) >= 2**63:
            raise InputError("There are too many combinations of areas, birthplaces, religions and languages to count.")
        self.strides = {
            axis: prod(list(self.sizes.values())[position + 1 :]) for position, axis in enumerate(self.sizes)
        }

    def add(self, tally: Tally, wave: population.Wave) -> None:
        con = self.run.con
        con.register("survivor", pa.Table.from_batches(wave.census))
        tally.cells.append(sql.arrow(con, "select cell, sum(weight)::bigint as weight from survivor group by cell"))
        con.register("happened", pa.Table.from_batches(wave.events))
        tally.events.append(sql.arrow(con, sql.text("micro/event_tally")))
        if self.run.settings.histories:
            tally.histories.append(sql.arrow(con, sql.text("micro/sampled_events"), self.run.settings.histories))
        con.unregister("survivor")
        con.unregister("happened")

    def restart(self) -> None:
        self._events = []

    def take(self, tally: Tally) -> None:
        """Make a step's count the latest, and add its events to `tallied_event`."""
        con = self.run.con
        con.register("partial_sums", pa.concat_tables(tally.cells) if tally.cells else _NOBODY)
        self._summaries = {}
        self._events += tally.events
        con.register("tallied_event", pa.concat_tables(self._events))

    def by(self, axes: Sequence[str], where: str = "true", *, five_year_ages: bool = False) -> str:
        """A query of the persons `n` by `axes`, with labels. `where` is a condition on the code of sex."""
        axes = list(dict.fromkeys(axes))
        source = self._summary(axes, five_year_ages)
        codes = ", ".join(map(identifier, axes))
        counted = f"select {codes}, to_persons(sum(weight)) as n from {source} where {where} group by all"
        return f"select {', '.join(f'{self._label(axis)} as {identifier(axis)}' for axis in axes)}, n from ({counted})"

    def _summary(self, axes: Sequence[str], five_year_ages: bool) -> str:
        """A table of codes that has `axes`. The full count is large, so related queries share one pass over it."""
        wanted = {"geo", "sex", "age", *axes}
        family = next((family for family in _FAMILIES[five_year_ages] if wanted <= {"geo", "sex", "age", *family}), ())
        kept = tuple(axis for axis in self.sizes if axis in wanted or axis in family)
        if (kept, five_year_ages) not in self._summaries:
            name = f"micro.census_{len(self._summaries)}"
            codes = ", ".join(f"{self._code(axis)}::integer as {identifier(axis)}" for axis in kept)
            cell = f"cell & {sum((self.sizes[axis] - 1) * self.strides[axis] for axis in kept)}"
            if five_year_ages:
                cell = f"({cell}) - {self._code('age')} % 5 * {self.strides['age']}"
            self.run.con.execute(
                f"create or replace table {name} as select {codes}, weight"
                f" from (select {cell} as cell, sum(weight)::bigint as weight from partial_sums group by 1)"
            )
            self._summaries[kept, five_year_ages] = name
        return self._summaries[kept, five_year_ages]

    def _code(self, axis: str) -> str:
        return f"((cell >> {self.strides[axis].bit_length() - 1}) & {self.sizes[axis] - 1})"

    def _label(self, axis: str) -> str:
        if axis == "age":
            return axis
        return f"{self._labels[axis]}[{identifier(axis)} + 1]" + ("::boolean" if axis == "student" else "")


def _listed(labels: Sequence[str | None]) -> str:
    """Labels as a SQL constant, which is much quicker to plan than the subquery of `label_of`."""
    return f"([{', '.join('null' if label is None else literal(label) for label in labels)}]::varchar[])"
