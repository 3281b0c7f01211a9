"""Short holds on a user's database file, and the private working databases in which results are computed."""

import logging
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

import duckdb

from cohortdb.errors import BusyError, InputError
from cohortdb.sql import Connection, definition, files, literal

STORAGE_VERSION = "v1.4.0"
"""Analysts' tools embed older DuckDBs, which cannot open what a newer one writes by default."""

_RETRY_SECONDS = 0.2
_patience: ContextVar[float] = ContextVar("patience", default=0)
_shared: ContextVar[tuple[Path, Connection] | None] = ContextVar("shared", default=None)
_limits: ContextVar[tuple[int, int] | None] = ContextVar("limits", default=None)
_in_use: dict[int, Connection] = {}
_log = logging.getLogger("cohortdb.connections")
_T = TypeVar("_T")


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A connection that other readers can share. An older database is migrated first."""
    if shared := _shared_connection(path):
        yield shared
        return
    with _connect(path, read_only=True) as con:
        if _format(con, path) == definition.current_format():
            yield con
            return
    with writing(path):
        pass
    with _connect(path, read_only=True) as con:
        yield con


@contextmanager
def writing(path: Path, *, create: bool = False) -> Iterator[Connection]:
    """A connection inside one transaction: all of the block's changes are stored, or none.

    With `create`, a missing database is made, and appears under its name only if the block succeeds.
    """
    if shared := _shared_connection(path):
        yield shared
        return
    if create and not path.exists():
        with files.writing_to(path), _creating(path) as con:
            yield con
        return
    with files.writing_to(path), _connect(path, read_only=False) as con, _transaction(con):
        stored = _format(con, path, adopt=create)
        if stored < definition.current_format():
            definition.migrate(con, stored)
        yield con


@contextmanager
def together(path: Path) -> Iterator[Connection]:
    """One transaction, which every `reading` and `writing` of `path` in the block joins. An error must end it."""
    with writing(path) as con:
        token = _shared.set((path.resolve(), con))
        try:
            yield con
        finally:
            _shared.reset(token)


@contextmanager
def waiting(seconds: float | None) -> Iterator[None]:
    """In the block, wait so long each time that someone else holds a database. None leaves the wait as it is."""
    if seconds is not None and not seconds >= 0:
        raise InputError("The wait is a number of seconds, zero or more.")
    token = _patience.set(_patience.get() if seconds is None else seconds)
    try:
        yield
    finally:
        _patience.reset(token)


def retry_while_busy(attempt: Callable[[], _T]) -> _T:
    """Repeat an attempt that raises BusyError until it succeeds or the wait is over."""
    deadline, announced = time.monotonic() + _patience.get(), False
    while True:
        try:
            return attempt()
        except BusyError as error:
            if time.monotonic() >= deadline:
                raise
            if not announced:
                _log.info("Waiting up to %g s: %s", _patience.get(), error, extra={"event": "waiting"})
                announced = True
        time.sleep(_RETRY_SECONDS)


@contextmanager
def workspace(threads: int | None = None) -> Iterator[Connection]:
    """A private database with the tables of a user's, all empty. It spills to a temporary folder if it must."""
    with (
        files.scratch() as folder,
        duckdb.connect() as con,
        _interruptible(con),
    ):
        con.execute(f"set temp_directory = {literal(folder)}; set enable_progress_bar = false")
        if limits := _limits.get():
            con.execute(f"set threads = {limits[0]}; set memory_limit = '{limits[1]}B'")
        if threads:
            con.execute(f"set threads = {int(threads)}")
        definition.create_workspace(con)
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


def interrupt() -> None:
    """Stop the queries in progress. An exception from a signal handler alone does not: DuckDB waits for its threads."""
    for con in list(_in_use.values()):
        with suppress(duckdb.Error):
            con.interrupt()


@contextmanager
def _transaction(con: Connection) -> Iterator[None]:
    con.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            con.rollback()
        raise
    con.commit()


@contextmanager
def _creating(path: Path) -> Iterator[Connection]:
    try:
        folder = tempfile.TemporaryDirectory(prefix=f".{path.name}-", dir=path.parent)
    except OSError as error:
        raise InputError(f"Cannot create {path}: {error.strerror}.") from None
    with folder:
        draft = Path(folder.name) / "draft.duckdb"
        with duckdb.connect(draft, config={"storage_compatibility_version": STORAGE_VERSION}) as con:
            con.execute("set enable_progress_bar = false")
            with _transaction(con):
                definition.create(con)
                yield con
            con.execute("checkpoint")
        if path.exists():
            raise BusyError(f"Someone else has just created {path}. Try again.")
        draft.replace(path)


def _shared_connection(path: Path) -> Connection | None:
    shared = _shared.get()
    return shared[1] if shared and shared[0] == path.resolve() else None


@contextmanager
def _interruptible(con: Connection) -> Iterator[None]:
    _in_use[id(con)] = con
    try:
        yield
    finally:
        del _in_use[id(con)]


@contextmanager
def _connect(path: Path, *, read_only: bool) -> Iterator[Connection]:
    with retry_while_busy(lambda: _open(path, read_only=read_only)) as con, _interruptible(con):
        yield con


def _open(path: Path, *, read_only: bool) -> Connection:
    if not path.is_file():
        raise InputError(f"There is no database {path}. `cohortdb load` and `cohortdb demo` create one.")
    _refuse_other_files(path)
    try:
        con = duckdb.connect(path.resolve(), read_only=read_only)
    except duckdb.ConnectionException:
        # This process has the file open already, and DuckDB shares it only in the same mode.
        if read_only:
            return _open(path, read_only=False)
        raise BusyError(f"{path} is held by another connection of this process. Close it and try again.") from None
    except duckdb.Error as error:
        if "lock" in str(error).lower().replace("block", ""):
            raise BusyError(f"{path} is busy. {str(error).removeprefix('IO Error: ').split(' See also')[0]}") from None
        raise InputError(f"Cannot open {path}: {error}") from None
    con.execute("set enable_progress_bar = false")
    return con


def _refuse_other_files(path: Path) -> None:
    # DuckDB would open a CSV or Parquet file as a database in memory, where everything written is lost.
    if path.suffix.lower() in {".csv", ".tsv", ".gz", ".parquet", ".json", ".xlsx"}:
        raise InputError(f"{path} is not a database. The database comes first: cohortdb COMMAND DB ...")


def _format(con: Connection, path: Path, *, adopt: bool = False) -> int:
    """The database's format. With `adopt`, a DuckDB file of the user's own is given cohortdb's tables."""
    stored = definition.stored_format(con)
    if stored is None and adopt:
        try:
            definition.create(con)
        except duckdb.CatalogException as error:
            raise InputError(f"{path} has a table of its own where cohortdb needs one: {error}") from None
        return definition.current_format()
    if stored is None:
        raise InputError(f"{path} is not a cohortdb database. `cohortdb load` makes it one.")
    if stored > definition.current_format():
        raise InputError(
            f"{path} has format {stored}, from a newer cohortdb; this one reads up to format "
            f"{definition.current_format()}. Upgrade cohortdb to open it."
        )
    return stored
