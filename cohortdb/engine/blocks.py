"""A run of many trajectories as blocks, which are computed, saved and sent to a cluster as replicates are."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from cohortdb.engine.inputs import Inputs

if TYPE_CHECKING:
    import pyarrow as pa

CELLS = "cells"
"""A block's rows under `cells/YEAR` are replicate, geo, sex and `ages`, a list of 101, for the quantiles."""


@dataclass(frozen=True)
class Block:
    """Its output tables hold its part of the mean over all trajectories, unless they have a column `replicate`."""

    trajectories: tuple[int, ...]
    of_run: tuple[int, ...]
    """All of the run's trajectories."""
    is_regular: bool
    """Whether they differ only in their figures. Then the rows of the first are prepared, and stand for all."""
    keeps_cells: bool
    """Whether every trajectory's population is stored, or only its totals and the quantiles."""
    cells: int
    """The cells of population in one trajectory."""
    shared: Mapping[str, "pa.Table"] = field(default_factory=dict, compare=False)
    """Working tables that must be the same in all blocks."""

    @property
    def is_first(self) -> bool:
        return self.trajectories[0] == self.of_run[0]

    def rows(self, inputs: Inputs) -> Inputs:
        """The inputs without the rows of other blocks. The first has those of other scenarios' trajectories too."""
        if self.is_first:
            return _of(inputs, self.of_run[len(self.trajectories) :], are_left_out=True)
        return _of(inputs, self.trajectories)

    def prepared(self, own_rows: Inputs) -> Inputs:
        """Those of its `rows` that are prepared."""
        return _of(own_rows, self.trajectories[:1]) if self.is_regular else own_rows


def has_trajectories(rows: "pa.Table") -> bool:
    return "trajectory" in rows.column_names and bool(rows["trajectory"].null_count < rows.num_rows)


def _of(inputs: Inputs, trajectories: tuple[int, ...], *, are_left_out: bool = False) -> Inputs:
    import pyarrow as pa
    import pyarrow.compute as pc

    def kept(rows: "pa.Table") -> "pa.Table":
        is_named = pc.is_in(rows["trajectory"], pa.array(trajectories, pa.int32()))
        return rows.filter(pc.invert(is_named) if are_left_out else pc.or_(is_named, rows["trajectory"].is_null()))

    filtered = {name: kept(rows) for name, rows in inputs.rows.items() if has_trajectories(rows)}
    return replace(inputs, rows={**inputs.rows, **filtered})
