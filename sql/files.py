"""The one way to reach the disk: plain errors, temporary folders, files that appear whole or not at all, the cache."""

import errno
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

import duckdb
import filelock
import platformdirs

from cohortdb.errors import BusyError, CohortDBError, InputError, StorageError

_PREFIX, _MARK, _LOCK, _CONTENT = ".cohortdb-", "made-by-cohortdb", "lock", "content"
_BLOCK = 2**20
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Libraries that drop an error's number keep its words: the system's, lxml's, Windows's and tempfile's.
_NO_ROOM_WORDS = re.compile(
    rf"(?<=[]:] )({'|'.join(map(os.strerror, _NO_ROOM))}|There is not enough space|No usable temporary directory)"
    "|^IO_(ENOSPC|EFBIG)"
)


@contextmanager
def plain_errors(place: object, beginning: str = "") -> Iterator[None]:
    """Turn the disk's errors into a StorageError if there is no room for `place`, and into an InputError otherwise."""
    try:
        yield
    except StorageError:
        raise
    except Exception as error:
        if reason := lack_of_room(error):
            raise StorageError(
                f"There is no room to write {place} ({reason}). Nothing stored is lost. Free space and try again."
            ) from None
        # pathlib reports a loop of links as a RuntimeError.
        cause = error.__context__ if type(error) is RuntimeError else error
        if isinstance(cause, OSError | duckdb.IOException):
            name = getattr(cause, "filename", None) or place
            raise InputError(f"{beginning or f'Cannot use {name}'}: {reason_for(cause)}.") from None
        raise


def writing_to(place: object) -> AbstractContextManager[None]:
    """`plain_errors` for a block that writes."""
    return plain_errors(place, f"Cannot write {place}")


@contextmanager
def scratch(near: Path | None = None) -> Iterator[Path]:
    """An empty temporary folder, beside the file `near` or among the system's. The block is under `writing_to`.

    It is locked while this process lives. If the process is killed, the next call for the same place removes it.
    """
    with writing_to(near or "temporary files"):
        parent = near.absolute().parent if near else Path(tempfile.gettempdir())
    with writing_to(near or f"temporary files in {parent}"):
        clear_abandoned(parent)
        with (
            tempfile.TemporaryDirectory(prefix=_PREFIX, dir=parent, ignore_cleanup_errors=True) as name,
            filelock.FileLock(Path(name, _LOCK)),
        ):
            Path(name, _MARK).touch()  # only now, so that a marked folder without a lock is always a dead one
            Path(name, _CONTENT).mkdir()
            try:
                yield Path(name, _CONTENT)
            finally:
                shutil.rmtree(Path(name, _CONTENT), ignore_errors=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Where to write a draft, which takes the place of `path` in one move if the block succeeds."""
    with scratch(path) as folder:
        draft = folder / path.name
        yield draft
        mode = draft.stat().st_mode
        draft.chmod(mode | stat.S_IWUSR)
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.chmod(mode)
        _move(draft, path)


def clear_abandoned(parent: Path) -> None:
    """Remove the temporary folders in `parent` whose processes have died."""
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):  # among them the Timeout of a lock that is held
            if not folder.is_symlink() and (folder / _MARK).is_file():
                with filelock.FileLock(folder / _LOCK, blocking=False):
                    shutil.rmtree(folder / _CONTENT, ignore_errors=True)
                shutil.rmtree(folder)


def blocks(path: Path, size: int) -> Iterator[bytes]:
    """The first bytes of a file that DuckDB may have open. Closing it again would drop all of this process's locks on
    it, so a descriptor that is open already is used."""
    held = descriptor_of(path)
    with path.open("rb") if held is None else nullcontext() as file:
        for start in range(0, size, _BLOCK):
            length = min(_BLOCK, size - start)
            yield file.read(length) if file else os.pread(held or 0, length, start)


def descriptor_of(path: Path) -> int | None:
    """One by which this process has a file open, if the system lists them."""
    wanted = path.stat()
    for entry in Path("/dev/fd").glob("*"):
        with suppress(OSError):
            if os.path.samestat(os.fstat(int(entry.name)), wanted):
                return int(entry.name)
    return None


def cache_folder() -> Path:
    """Where downloads and compiled code are kept. It may not exist yet."""
    if given := os.environ.get("COHORTDB_CACHE"):
        return Path(given)
    shared = os.environ.get("XDG_CACHE_HOME")
    return Path(shared, "cohortdb") if shared else platformdirs.user_cache_path("cohortdb", appauthor=False)


def reason_for(error: Exception) -> str:
    """What the system or DuckDB says went wrong, in one line."""
    words = getattr(error, "strerror", None) or str(error).partition("\n")[0]
    return words.removeprefix("IO Error: ").split(" See also")[0].rstrip(". ")


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """An error and those behind it, even the hidden ones, except our own."""
    while error:
        if not isinstance(error, CohortDBError):
            yield error
        error = error.__cause__ or error.__context__


def lack_of_room(error: BaseException) -> str | None:
    """The system's words for it, if a lack of room is behind an error."""
    for cause in causes(error):
        if isinstance(cause, OSError) and cause.errno in _NO_ROOM:
            return os.strerror(cause.errno)
        if found := _NO_ROOM_WORDS.search(str(cause)):
            return found[0]
    return None


def _move(draft: Path, path: Path) -> None:
    try:
        draft.replace(path)
    except PermissionError:  # Windows replaces no file that is read-only or open
        if not path.is_file():
            raise
        mode = path.stat().st_mode
        path.chmod(mode | stat.S_IWUSR)
        try:
            draft.replace(path)
        except PermissionError:
            path.chmod(mode)
            raise BusyError(f"{path} is open in another program. Close it and try again.") from None
