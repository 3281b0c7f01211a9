"""Short holds on a user's database file: reading it, writing it in one transaction, and creating it."""

import logging
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

import duckdb

from cohortdb.errors import BusyError, InputError
from cohortdb.sql import Connection, definition, files, opening
from cohortdb.sql.opening import in_memory as in_memory
from cohortdb.sql.opening import retry_while_busy as retry_while_busy
from cohortdb.sql.opening import waiting as waiting
from cohortdb.sql.workspaces import limited as limited
from cohortdb.sql.workspaces import workspace as workspace

STORAGE_VERSION = "v1.4.0"
"""Analysts' tools embed older DuckDBs, which cannot open what a newer one writes by default."""

_shared: ContextVar[tuple[Path, Connection] | None] = ContextVar("shared", default=None)
_blank: dict[int, bytes] = {}
"""An empty database of each format. Making one takes a second, most of it for the comments."""
_log = logging.getLogger("cohortdb.connections")


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A connection that other readers can share. An older database is migrated first, or if it is read-only or busy,
    a private copy of it.
    """
    if shared := _shared_connection(path):
        yield shared
        return
    with opening.database(path, read_only=True) as con:
        if _format(con, path) == definition.current_format():
            yield con
            return
    with ExitStack() as held:
        if _migrated(path):
            yield held.enter_context(opening.database(path, read_only=True))
            return
        copy = held.enter_context(files.scratch()) / path.name
        with opening.database(path, read_only=True):
            for file in filter(Path.exists, (path.resolve(), opening.log_of(path))):
                with (copy if file == path.resolve() else opening.log_of(copy)).open("wb") as written:
                    written.writelines(files.blocks(file, file.stat().st_size))
        with writing(copy):
            pass
        yield held.enter_context(opening.database(copy, read_only=True, known_as=path))


@contextmanager
def writing(path: Path, *, create: bool = False, query: str = "") -> Iterator[Connection]:
    """A connection inside one transaction: all of the block's changes are stored, or none.

    With `create`, a missing database is made, and appears under its name only if the block succeeds. `query` is the
    user's SQL that the block will run, if any.
    """
    if shared := _shared_connection(path):
        yield shared
        return
    with files.writing_to(path):
        is_new = create and not path.exists()
        files.clear_abandoned(path.parent)
    if is_new:
        with _creating(path) as con:
            yield con
        return
    with opening.database(path, read_only=False, query=query) as con, _transaction(con, path):
        stored = _format(con, path, adopt=create)
        if stored < definition.current_format():
            definition.migrate(con, stored)
        yield con
    if opening.log_of(path).exists() and files.descriptor_of(path) is None:
        _log.warning("The changes are stored, but only in %s.wal. Is the disk full? Keep the two files together.", path)


@contextmanager
def together(path: Path, query: str = "") -> Iterator[Connection]:
    """One transaction, which every `reading` and `writing` of `path` in the block joins. An error must end it."""
    with writing(path, query=query) as con:
        token = _shared.set((path.resolve(), con))
        try:
            yield con
        finally:
            _shared.reset(token)


def checkpoint(con: Connection, path: Path) -> None:
    """Move the stored changes from DuckDB's log into the file. Closing does so too, but hides a failure."""
    with _storing(path):
        con.checkpoint()


@contextmanager
def _transaction(con: Connection, path: Path) -> Iterator[None]:
    con.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            con.rollback()
        raise
    with _storing(path):
        con.commit()


@contextmanager
def _storing(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        raise InputError(f"Cannot write {path}: {files.reason_for(error)}.") from None


@contextmanager
def _creating(path: Path) -> Iterator[Connection]:
    with files.replacing(path.resolve()) as draft:
        if (version := definition.current_format()) in _blank:
            draft.write_bytes(_blank[version])
        else:
            duckdb.connect(draft, config={"storage_compatibility_version": STORAGE_VERSION}).close()
            with _filling(draft, path) as con:
                definition.create(con)
            _blank[version] = draft.read_bytes()
        with _filling(draft, path) as con:
            yield con
        if path.exists():
            raise BusyError(f"Someone else has just created {path}. Try again.")
        for ending in ("", ".checkpoint", ".recovery"):  # the logs of a deleted database would be replayed on this one
            Path(f"{opening.log_of(path)}{ending}").unlink(missing_ok=True)


@contextmanager
def _filling(draft: Path, path: Path) -> Iterator[Connection]:
    with opening.database(draft, read_only=False, known_as=path) as con:
        with _transaction(con, path):
            yield con
        checkpoint(con, path)


def _migrated(path: Path) -> bool:
    if not (
        path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)
    ):
        return False
    with suppress(BusyError), waiting(0), writing(path):
        return True
    return False


def _shared_connection(path: Path) -> Connection | None:
    shared = _shared.get()
    return shared[1] if shared and shared[0] == path.resolve() else None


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
