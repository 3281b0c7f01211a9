"""Prepared tables as dense arrays, and the `World` in which the kernels find them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cohortdb import sql
from cohortdb.sql import Connection, identifier, literal
from cohortdb.udf.lifecourse import hazards, layout
from cohortdb.udf.lifecourse.layout import Floats, World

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
        return Dense(
            tuple(axis for axis in self.axes if axis != "year"),
            np.asarray(self.values.take(year, self.axes.index("year"))),
        )

    def total(self) -> "Dense":
        return Dense(self.axes[:-1], self.values.sum(axis=-1))

    def cumulated(self) -> "Dense":
        return Dense(self.axes, self.values.cumsum(axis=-1))


def sizes(con: Connection) -> dict[str, int]:
    return dict(con.execute("select axis, count(*) from prepared.level group by axis").fetchall())


def dense(con: Connection, relation: str, value: str, *, last: str | None = None, fill: float = 0.0) -> Dense:
    """A relation's `value` along those of its columns that are axes, `last` last. A cell without one has `fill`."""
    size = sizes(con)
    columns = sql.column(con, f"describe from {relation}")
    axes = [axis for axis in layout.AXES if axis in columns and axis != last] + ([last] if last else [])
    position, joins = "0::bigint", ""
    for axis in axes:
        if axis in _CONSECUTIVE:
            lowest = sql.value(con, "select label from prepared.level where axis = ? and code = 0", axis)
            position = f"({position}) * {size[axis]} + cell.{axis} - {lowest}"
            continue
        name = identifier(f"{axis}_level")
        joins += (
            f" inner join (select code, label from prepared.level where axis = {literal(axis)}) as {name}"
            f" on cell.{identifier(axis)}::varchar is not distinct from {name}.label"
        )
        position = f"({position}) * {size[axis]} + {name}.code"
    query = (
        f"select {position} as position, coalesce(cell.{value}::double, '{fill}') as value"
        f" from {relation} as cell{joins}"
    )
    found = con.sql(query).fetchnumpy()
    values = np.full([size[axis] for axis in axes], fill)
    values.reshape(-1)[found["position"]] = found["value"]
    return Dense(tuple(axes), values)


def world(
    tables: Mapping[str, Dense],
    census: Mapping[str, int],
    *,
    stream: int,
    start_year: int,
    first: int,
    years: int,
    top_age: int,
    native_group: int,
) -> World:
    """The kernels' view of one step. `tables` cover its years, and `census` gives the stride of each counted axis."""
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
    offsets[layout.CENSUS] = 0
    strides[layout.CENSUS] = [census.get(axis, 0) for axis in layout.AXES]
    return World(
        np.concatenate(parts),
        offsets,
        widths,
        strides,
        np.uint64(stream),
        start_year,
        first,
        years,
        top_age,
        native_group,
    )


def _as_lines(rates: Dense, years: int, top_age: int) -> Dense:
    strata = [axis for axis in rates.axes if axis not in ("year", "age")]
    values = rates.over([*strata, "year", "age"])
    every = np.broadcast_to(values, (*values.shape[:-2], max(years, 1), top_age + 1))
    return Dense((*strata, "line"), hazards.lines(every, years).reshape(*values.shape[:-2], -1))
