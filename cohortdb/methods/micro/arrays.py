"""Prepared tables as dense arrays, and those end to end, as the kernels read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cohortdb import sql
from cohortdb.methods.prepare import areas
from cohortdb.sql import Connection, identifier, literal
from cohortdb.udf.lifecourse import hazards, layout
from cohortdb.udf.lifecourse.layout import Codes, Floats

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


def sizes(con: Connection) -> dict[str, int]:
    return dict(sql.rows(con, "select axis, count(*) from prepared.level group by axis"))


def dense(con: Connection, relation: str, value: str, *, last: str | None = None, fill: float = 0.0) -> Dense:
    """A step's or relation's `value` along its columns that are axes, `last` last. A cell without one has `fill`."""
    relation = f"({sql.text(relation)})" if relation.startswith("micro/") else relation
    size, columns = sizes(con), sql.columns(con, relation)
    axes = [axis for axis in layout.AXES if axis in columns and axis != last] + ([last] if last else [])
    position, joins = "0::bigint", ""
    for axis in axes:
        if axis in _CONSECUTIVE:
            code = f"cell.{axis} - {areas.labels(con, axis)[0]}"
        else:
            name, level = identifier(f"{axis}_level"), f"(from prepared.level where axis = {literal(axis)})"
            joins += f" join {level} as {name} on cell.{identifier(axis)}::varchar is not distinct from {name}.label"
            code = f"{name}.code"
        position = f"({position}) * {size[axis]} + {code}"
    found = sql.arrow(
        con, f"select {position}, coalesce(cell.{value}::double, '{fill}') from {relation} as cell{joins}"
    )
    values = np.full([size[axis] for axis in axes], fill)
    values.reshape(-1)[found[0].to_numpy()] = found[1].to_numpy()
    return Dense(tuple(axes), values)


def packed(
    tables: Mapping[str, Dense], tally: Mapping[str, int], years: int, top_age: int
) -> tuple[Floats, Codes, Codes, Codes]:
    """The arrays of a `World`. `tables` cover a step's years, and `tally` gives the stride of each counted axis."""
    count = len(layout.TABLES)
    offsets, widths = np.full(count, -1, np.int64), np.ones(count, np.int64)
    strides = np.zeros((count, layout.AXIS_COUNT), np.int64)
    parts, end = [], 0
    for number, name in enumerate(layout.TABLES):
        if name not in tables:
            continue
        table = _as_lines(tables[name], years, top_age) if number < layout.RISKS else tables[name]
        for position, axis in enumerate(table.axes):
            if axis in layout.AXES:
                strides[number, layout.AXES.index(axis)] = np.prod(table.values.shape[position + 1 :], dtype=np.int64)
            else:
                widths[number] = table.values.shape[position]
        offsets[number], end = end, end + table.values.size
        parts.append(table.values.reshape(-1))
    offsets[layout.TALLY] = 0
    strides[layout.TALLY] = [tally.get(axis, 0) for axis in layout.AXES]
    return np.concatenate(parts), offsets, widths, strides


def _as_lines(rates: Dense, years: int, top_age: int) -> Dense:
    strata = [axis for axis in rates.axes if axis not in ("year", "age")]
    values = rates.over([*strata, "year", "age"])
    every = np.broadcast_to(values, (*values.shape[:-2], max(years, 1), top_age + 1))
    return Dense((*strata, "line"), hazards.lines(every, years).reshape(*values.shape[:-2], -1))
