"""The private working databases in which results are computed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import Connection, definition, files, opening

_limits: ContextVar[tuple[int, int] | None] = ContextVar("limits", default=None)


@contextmanager
def workspace(threads: int | None = None, *, on_demand: bool = False, numbered: bool = False) -> Iterator[Connection]:
    """A private database with the tables of a user's, all empty. It spills to a temporary folder if it must.

    `on_demand` is quicker, within the limits that on_demand.py states. For `numbered`, see `create_workspace`.
    """
    most_threads, memory = _limits.get() or (None, None)
    with files.scratch() as folder, opening.in_memory() as con:
        wanted = {"temp_directory": folder, "threads": threads or most_threads, "memory_limit": memory and f"{memory}B"}
        for name, setting in wanted.items():
            if setting:
                sql.execute(con, f"set {name} = {sql.literal(setting)}")
        definition.create_workspace(con, numbered=numbered)
        if not on_demand:
            definition.make_all(con)
        yield con


@contextmanager
def limited(threads: int, memory: int) -> Iterator[None]:
    """Within the block, a working database uses so many threads and bytes, and spills the rest to disk."""
    token = _limits.set((threads, memory))
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise InputError(f"The run needs more memory than it may use. {str(error).splitlines()[0]}") from None
    finally:
        _limits.reset(token)
