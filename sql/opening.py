"""Opening DuckDB, in memory or on a file that may be busy, damaged or no database at all."""

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

import duckdb

from cohortdb import sql
from cohortdb.errors import BusyError, InputError
from cohortdb.sql import Connection, files

_RETRY_SECONDS = 0.2
_BUSY = re.compile("Could not set lock|File is already open in|used by another process|file handle conflict")
_DAMAGED = re.compile("Corrupt database file|Failure while replaying WAL|Corrupt WAL")
_NEW_SCHEMA = re.compile(r'(?i)\bschema\s+(?:if\s+not\s+exists\s+)?(?:"(.+?)"|(\w+))')
_wait: ContextVar[float] = ContextVar("wait", default=0)
_in_use: dict[Connection, Path | None] = {}
_one_at_a_time = threading.Lock()
_log = logging.getLogger("cohortdb.connections")
_T = TypeVar("_T")


@contextmanager
def in_memory() -> Iterator[Connection]:
    """An empty private database."""
    with _ours(duckdb.connect(), None) as con:
        yield con


@contextmanager
def database(path: Path, *, read_only: bool, known_as: Path | None = None, query: str = "") -> Iterator[Connection]:
    """A connection to a file. Whatever the disk or the file does wrong in the block becomes a CohortDBError.

    DuckDB names a database after its file, and cannot tell it from a schema of that name, which the database may have
    or a user's `query` may be about to create. Then the database gets another name, while no transaction is open.
    """
    with _naming_damage(path, known_as or path), files.plain_errors(known_as or path):
        opened = retry_while_busy(lambda: _open(path, read_only))
        with _ours(opened, path.resolve()) as con:
            schemas = [*sql.column(con, "schema/session:schemas"), *map("".join, _NEW_SCHEMA.findall(query))]
            if sql.value(con, "schema/session:state").lower() in {"input", "output", "meta", *map(str.lower, schemas)}:
                _rename(con, "cohortdb_database")
            yield con


def log_of(path: Path) -> Path:
    """The file in which DuckDB keeps stored changes until it has moved them into the database."""
    return Path(f"{path.resolve()}.wal")


@contextmanager
def waiting(seconds: float | None) -> Iterator[None]:
    """In the block, wait so long each time that someone else holds a database. None leaves the wait as it is."""
    if seconds is not None and not seconds >= 0:
        raise InputError("The wait is a number of seconds, zero or more.")
    token = _wait.set(_wait.get() if seconds is None else seconds)
    try:
        yield
    finally:
        _wait.reset(token)


def retry_while_busy(attempt: Callable[[], _T]) -> _T:
    """Repeat an attempt that raises BusyError until it succeeds or the wait is over."""
    deadline, announced = time.monotonic() + _wait.get(), False
    while True:
        try:
            return attempt()
        except BusyError as error:
            if time.monotonic() >= deadline:
                raise
            if not announced:
                _log.info("Waiting up to %g s: %s", _wait.get(), error, extra={"event": "waiting"})
                announced = True
        time.sleep(_RETRY_SECONDS)


def _open(path: Path, read_only: bool) -> Connection:
    if not path.is_file():
        raise InputError(f"There is no database {path}. `cohortdb load` and `cohortdb demo` create one.")
    try:
        with _one_at_a_time:
            _refuse_other_files(path)
            return duckdb.connect(path.resolve(), read_only=read_only)
    except duckdb.ConnectionException:
        # This process has the file open already, and DuckDB shares it only in the same mode.
        if read_only:
            return _open(path, read_only=False)
        raise BusyError(f"{path} is held by another connection of this process. Close it and try again.") from None
    except (duckdb.Error, UnicodeError) as error:
        if _BUSY.search(_without_names(error)):
            said = " ".join(str(error).removeprefix("IO Error: ").split(" See also")[0].split())
            raise BusyError(f"{path} is busy. {said}") from None
        raise InputError(f"Cannot open {path}: {files.reason_for(error)}.") from None


def _refuse_other_files(path: Path) -> None:
    """DuckDB would download an extension for a SQLite file, and open a CSV file as a database that is never saved."""
    with suppress(OSError):  # DuckDB tells a busy file from one that may not be read
        if b"".join(files.blocks(path, 12))[8:] != b"DUCK":
            raise InputError(f"Cannot open {path}: it is not a database. The database comes first: cohortdb COMMAND DB")


def _without_names(error: BaseException) -> str:
    """An error's message without what it quotes, so that no name of a file or value is taken for its cause."""
    return re.sub(r"""(?<!\w)(["']).*?\1(?!\w)""", "", str(error))


@contextmanager
def _ours(con: Connection, path: Path | None) -> Iterator[Connection]:
    """Our settings, for the block. A user's connection to the same file shares them, and would fail to open if they
    were given to `connect`, so the last of our connections puts them back."""
    with con:
        name, installs = sql.rows(con, "schema/session:state")[0]
        _in_use[con] = path
        try:
            sql.run(con, "schema/session:settings", installs=sql.Parts(["false"]))
            yield con
        finally:
            del _in_use[con]
            if path and path not in list(_in_use.values()):
                with suppress(duckdb.Error):
                    sql.run(con, "schema/session:settings", installs=sql.Parts([sql.literal(installs)]))
                    _rename(con, name)


def _rename(con: Connection, name: str) -> None:
    if (old := sql.value(con, "schema/session:state")) != name:
        sql.run(con, "schema/session:rename", old=sql.names(old), new=sql.names(name))


@contextmanager
def _naming_damage(path: Path, known_as: Path) -> Iterator[None]:
    """DuckDB meets damage only when it reads the block, so any statement can, and its caller may reword the error."""
    try:
        yield
    except Exception as error:
        for cause in files.causes(error):
            is_cut_short = "Could not read enough bytes" in str(cause) and str(path.resolve()) in str(cause)
            if is_cut_short or _DAMAGED.search(str(cause)):
                raise InputError(
                    f"{known_as} is damaged: {'it is cut short' if is_cut_short else 'a part of it is corrupt'}. "
                    "Restore it from a backup or a published copy, or load its inputs into a new file."
                ) from None
        raise
