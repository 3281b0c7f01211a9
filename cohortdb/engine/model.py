"""What the engine needs to know of a projection model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from cohortdb.checks import Check
from cohortdb.engine.blocks import Block
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import Misplaced
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import Settings
from cohortdb.sql import Connection

if TYPE_CHECKING:
    import pyarrow as pa


class Parent(NamedTuple):
    """The run on which another one builds."""

    run: str
    rows: Mapping[str, "pa.Table"]
    """What is taken from it, in place of these input tables."""
    is_named: bool = True
    """Otherwise it was chosen because those tables are empty, and so the result depends on them too."""
    others: tuple[str, ...] = ()
    """Further runs from which some of the rows come."""


@dataclass(frozen=True)
class Model:
    inputs: tuple[str, ...]
    """The input tables that it reads, and that its runs keep."""
    options: tuple[str, ...]
    """The settings that it understands, beside those of every run."""
    prepare: Callable[[Context], Callable[[int], None]]
    """Prepares a scenario, and returns the function that fills the output tables for one replicate."""
    checks: Callable[[Connection, Settings], list[Check]]
    """The checks of a run, in a working database that holds its inputs and its output."""
    parent: Callable[[Connection, Settings], Parent | None] = lambda con, settings: None
    """Finds its parent in the user's database."""
    memory: Callable[[Settings], int] = lambda settings: 0
    """An estimate of the bytes that it holds outside DuckDB."""
    misplaced: Callable[[Connection, Settings, Parent | None], Misplaced] = lambda con, settings, parent: Misplaced()
    """Finds the rows in the user's database that seem meant for it, in tables that it does not read."""
    blocks: Callable[[Inputs, Settings], Sequence[Block]] = lambda inputs, settings: ()
    """Divides a run of many trajectories. Each block is prepared and projected in a working database of its own."""

    @property
    def tables(self) -> tuple[str, ...]:
        """Its inputs, with those of the scenarios."""
        return *self.inputs, "scenario", "change"
