"""Numba kernels and curve fits, and their registration as vectorised SQL functions."""

from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import duckdb
import duckdb.func

from cohortdb.sql import Connection


@dataclass(frozen=True)
class Function:
    """A SQL function that takes a batch of rows as Arrow arrays. A NULL argument gives NULL without a call."""

    name: str
    arguments: Sequence[tuple[str, str]]
    """Each argument's name and SQL type."""
    returns: str
    call: Callable[..., Any]
    """Its docstring is the function's documentation."""


def catalogue() -> list[Function]:
    """The modules import numba and scipy only when a function is called."""
    from cohortdb.udf.functions import lifecourse, rounding, schedules

    return [*lifecourse.FUNCTIONS, *rounding.FUNCTIONS, *schedules.FUNCTIONS]


@contextmanager
def registered(con: Connection, names: Container[str] | None = None) -> Iterator[None]:
    """Make the functions, or those among `names`, callable on a connection for the length of the block."""
    wanted = [function for function in catalogue() if names is None or function.name in names]
    for function in wanted:
        arguments: list[Any] = [duckdb.sqltype(sql_type) for _, sql_type in function.arguments]
        returns = duckdb.sqltype(function.returns)
        con.create_function(function.name, function.call, arguments, returns, type=duckdb.func.ARROW)
    try:
        yield
    finally:
        for function in wanted:
            with suppress(duckdb.Error):  # a failed query has aborted the transaction
                con.remove_function(function.name)
