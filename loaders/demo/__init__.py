"""The bundled examples. A module here is an example of that name."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from cohortdb.errors import InputError
from cohortdb.sql import Connection


@dataclass(frozen=True)
class Example:
    fill: Callable[[Connection], None]
    """Fills the input tables of a working database."""
    runs: Sequence[Mapping[str, Any]]
    """The arguments of each run, with its name."""
    summary: str
    """A query for a small table of results."""
    queries: Sequence[str]
    """Queries to try."""


def example(name: str) -> Example:
    names = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]
    if name not in names:
        raise InputError(f"There is no example {name}. The examples are {', '.join(names)}.")
    found: Example = import_module(f"{__name__}.{name}").EXAMPLE
    return found
