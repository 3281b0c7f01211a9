"""Prepared tables as dense arrays, and those end to end, as the kernels read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cohortdb import sql
from cohortdb.sql import Connection
from cohortdb.udf.lifecourse import hazards, layout
from cohortdb.udf.lifecourse.layout import Floats, Record

_CONSECUTIVE = ("year", "age")


@dataclass(frozen=True)
class Dense:
    """An array with a name for each axis. A last axis that the kernels do not know holds a cell's several values."""

    axes: tuple[str, ...]
    values: Floats

    def over(self, axes: Sequence[str]) -> Floats:
        """The values arranged along `axes`, with length one on those that this array lacks."""
        own = [axis for axis in axes if axis in self.axes]
        arranged = self.values.transpose([self.axes.index(axis) for axis in own])
        return np.expand_dims(arranged, [position for position, axis in enumerate(axes) if axis not in own])

    def times(self, other: "Dense | None") -> "Dense":
        if other is None:
            return self
        axes = (*(axis for axis in other.axes if axis not in self.axes), *self.axes)
        return Dense(axes, self.over(axes) * other.over(axes))

    def during(self, first: int, years: int) -> "Dense":
        """The years from `first` on, counted from the start of the run."""
        if "year" not in self.axes:
            return self
        return Dense(self.axes, self.values.take(range(first, first + years), self.axes.index("year")))

    def at(self, year: int) -> "Dense":
        if "year" not in self.axes:
            return self
        others = tuple(axis for axis in self.axes if axis != "year")
        return Dense(others, np.asarray(self.values.take(year, self.axes.index("year"))))

    def total(self) -> "Dense":
        return Dense(self.axes[:-1], self.values.sum(axis=-1))

    def cumulated(self) -> "Dense":
        return Dense(self.axes, self.values.cumsum(axis=-1))


def levels(con: Connection) -> dict[str, list[str | None]]:
    """The labels of each axis, in the order of their codes."""
    return dict(sql.rows(con, "micro/lookups:levels"))


def dense(con: Connection, relation: str, value: str, *, last: str | None = None, fill: float = 0.0) -> Dense:
    """A step's or relation's `value` along its columns that are axes, `last` last. A cell without one has `fill`."""
    labels = levels(con)
    found = sql.arrow(con, relation if relation.startswith("micro/") else f"from {relation}")
    axes = [axis for axis in layout.AXES if axis in found.column_names and axis != last] + ([last] if last else [])
    position = np.zeros(len(found), np.int64)
    has_level = np.ones(len(found), bool)
    for axis in axes:
        if axis in _CONSECUTIVE:
            codes = found[axis].to_numpy() - int(labels[axis][0] or 0)
        else:
            codes = pc.index_in(found[axis].cast("string"), pa.array(labels[axis], "string")).fill_null(-1).to_numpy()
            has_level &= codes >= 0
        position *= len(labels[axis])
        position += codes
    values = np.full([len(labels[axis]) for axis in axes], fill)
    values.reshape(-1)[position[has_level]] = found[value].cast("double").fill_null(fill).to_numpy()[has_level]
    return Dense(tuple(axes), values)


def packed(tables: Mapping[str, Dense], tally: Mapping[str, int], years: int, top_age: int) -> tuple[Floats, Record]:
    """The values and the index of a `World`. `tables` cover a step's years; `tally` has each counted axis's stride."""
    index = np.zeros(1, layout.INDEX)[0]
    index["offsets"], index["widths"] = -1, 1

    def enter(number: int, offset: int, strides: Mapping[str, int]) -> None:
        index["offsets"][number] = offset
        index["axes"][number, : len(strides)] = [layout.AXES.index(axis) for axis in strides]
        index["spacing"][number, : len(strides)] = list(strides.values())

    parts, end = [], 0
    for number, name in enumerate(layout.TABLES):
        if name not in tables:
            continue
        table = _as_lines(tables[name], years, top_age) if number < layout.RISKS else tables[name]
        shape, strides = table.values.shape, {}
        for position, axis in enumerate(table.axes):
            if axis not in layout.AXES:
                index["widths"][number] = shape[position]
            elif shape[position] > 1:
                strides[axis] = prod(shape[position + 1 :])
        enter(number, end, strides)
        end += table.values.size
        parts.append(table.values.reshape(-1))
    enter(layout.TALLY, 0, tally)
    ending = [risk for risk in range(layout.RISKS) if risk != layout.FERTILITY and layout.TABLES[risk] in tables]
    index["ending_risks"][: len(ending)], index["ending_count"] = ending, len(ending)
    return np.concatenate(parts), index


def _as_lines(rates: Dense, years: int, top_age: int) -> Dense:
    strata = [axis for axis in rates.axes if axis not in ("year", "age")]
    values = rates.over([*strata, "year", "age"])
    every = np.broadcast_to(values, (*values.shape[:-2], max(years, 1), top_age + 1))
    return Dense((*strata, "line"), hazards.lines(every, years).reshape(*values.shape[:-2], -1))
