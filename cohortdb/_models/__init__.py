"""The sequencing of each model: which steps run, in which order. A module or package here is a model of that name."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from cohortdb._run.context import Context
from cohortdb._run.settings import Settings
from cohortdb.checks import Check
from cohortdb.errors import InputError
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


def model(name: str) -> Model:
    names = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]
    if name not in names:
        raise InputError(f"There is no model {name}. The models are {', '.join(names)}.")
    found: Model = import_module(f"{__name__}.{name}").MODEL
    return found
