"""Tallying in SQL what the kernels give: the actors at the end of a step, and the events in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb._models.micro import arrays, population
from cohortdb._models.micro.dimensions import Dimensions
from cohortdb._run.context import Context
from cohortdb.errors import InputError
from cohortdb.sql import identifier, literal
from cohortdb.udf.lifecourse import layout

_NUMBERS = ("age",)


@dataclass
class Tally:
    """The partial sums of one step, which depend on nothing but the step itself."""

    cells: list[pa.Table] = field(default_factory=list)
    events: list[pa.Table] = field(default_factory=list)
    histories: list[pa.Table] = field(default_factory=list)


class Census:
    """`micro.census` holds the latest count, with a column of codes for each counted axis."""

    def __init__(self, run: Context, dims: Dimensions) -> None:
        self.run = run
        size = arrays.sizes(run.con) | {"age": layout.OLDEST_COUNTED + 1}
        self.sizes = {axis: size[axis] for axis in dims.counted}
        if prod(self.sizes.values()) >= 2**63:
            raise InputError("There are too many combinations of areas, birthplaces, religions and languages to count.")
        self.strides = {
            axis: prod(list(self.sizes.values())[position + 1 :]) for position, axis in enumerate(self.sizes)
        }

    def add(self, tally: Tally, wave: population.Wave) -> None:
        con = self.run.con
        batches = [pa.record_batch(list(block), ["cell", "weight"]) for block in wave.census]
        con.register("survivor", pa.Table.from_batches(batches))
        tally.cells.append(sql.arrow(con, "select cell, sum(weight)::bigint as weight from survivor group by cell"))
        events = population.joined(wave.events)
        wanted = [
            "weight",
            "time",
            "geo",
            "age",
            "sex",
            "kind",
            *(["id", "detail"] if self.run.settings.histories else []),
        ]
        con.register("happened", pa.table({name: np.ascontiguousarray(events[name]) for name in wanted}))
        tally.events.append(sql.arrow(con, sql.text("micro/event_tally")))
        if self.run.settings.histories:
            tally.histories.append(sql.arrow(con, sql.text("micro/sampled_events"), self.run.settings.histories))
        con.unregister("survivor")
        con.unregister("happened")

    def take(self, tally: Tally) -> None:
        """Make a step's count the latest, and add its events to `micro.event`."""
        con = self.run.con
        con.register("partial_sums", pa.concat_tables(tally.cells) if tally.cells else _NOBODY)
        codes = ", ".join(
            f"(divide(cell, {self.strides[axis]}) % {size})::integer as {identifier(axis)}"
            for axis, size in self.sizes.items()
        )
        con.execute(f"create or replace table micro.census as select {codes}, weight from partial_sums")
        for events in tally.events:
            con.register("partial_sums", events)
            con.execute("insert into micro.event by name from partial_sums")
        con.unregister("partial_sums")

    def by(self, axes: Sequence[str], where: str = "true", *, five_year_ages: bool = False) -> str:
        """A query of the persons `n` by `axes`, with labels for the codes. `where` is a condition on codes."""
        axes = list(dict.fromkeys(axes))
        codes = ", ".join(
            "age - age % 5 as age" if axis == "age" and five_year_ages else identifier(axis) for axis in axes
        )
        counted = (
            f"select {codes}, sum(weight)::double / {layout.UNITS} as n from micro.census where {where} group by all"
        )
        labels = ", ".join(f"{label(axis, identifier(axis))} as {identifier(axis)}" for axis in axes)
        return f"select {labels}, n from ({counted})"


def label(axis: str, code: str) -> str:
    """An expression for the label of a code."""
    if axis in _NUMBERS:
        return code
    return f"label_of({literal(axis)}, {code})" + ("::boolean" if axis == "student" else "")


_NOBODY = pa.table({"cell": pa.array([], pa.int64()), "weight": pa.array([], pa.int64())})
