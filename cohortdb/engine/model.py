"""What the engine needs to know of a projection model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cohortdb.checks import Check
from cohortdb.engine.context import Context
from cohortdb.engine.settings import Settings
from cohortdb.sql import Connection

if TYPE_CHECKING:
    import pyarrow as pa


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
    borrowed: Callable[[Connection, Settings], Mapping[str, "pa.Table"]] = lambda con, settings: {}
    """Rows that it takes from other runs in the user's database, in place of input tables."""
    memory: Callable[[Settings], int] = lambda settings: 0
    """An estimate of the bytes that it holds outside DuckDB."""
