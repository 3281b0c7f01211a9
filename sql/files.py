"""The one way to reach the disk: plain errors, temporary folders, files that appear whole or not at all, the cache."""

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import filelock
import platformdirs

from cohortdb.errors import CohortDBError, InputError, StorageError

_PREFIX, _MARK, _LOCK, _CONTENT = ".cohortdb-", "made-by-cohortdb", "lock", "content"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Libraries that drop an error's number keep its words: the system's, lxml's, Windows's and tempfile's.
_NO_ROOM_WORDS = re.compile(
    "|".join([*map(os.strerror, _NO_ROOM), "IO_ENOSPC|IO_EFBIG|not enough space on the disk|No usable temporary dir"])
)


@contextmanager
def writing_to(place: object) -> Iterator[None]:
    """Turn the disk's errors into a StorageError if there is no room, and into an InputError otherwise."""
    try:
        yield
    except StorageError:
        raise
    except Exception as error:
        if reason := _lack_of_room(error):
            raise StorageError(
                f"There is no room to write {place} ({reason}). Nothing stored is lost. Free space and try again."
            ) from None
        if isinstance(error, OSError | duckdb.IOException):
            raise InputError(f"Cannot write {place}: {reason_for(error)}.") from None
        raise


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
        with suppress(PermissionError), draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)


def clear_abandoned(parent: Path) -> None:
    """Remove the temporary folders in `parent` whose processes have died."""
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):  # among them the Timeout of a lock that is held
            if not folder.is_symlink() and (folder / _MARK).is_file():
                with filelock.FileLock(folder / _LOCK, blocking=False):
                    shutil.rmtree(folder / _CONTENT, ignore_errors=True)
                shutil.rmtree(folder)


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


def without_names(error: BaseException) -> str:
    """An error's message without what it quotes, so that no name of a file or value is taken for its cause."""
    return re.sub(r"""(?<!\w)(["']).*?\1(?!\w)""", "", str(error))


def _lack_of_room(error: BaseException | None) -> str | None:
    if error is None:
        return None
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return os.strerror(error.errno)
    if not isinstance(error, CohortDBError) and (found := _NO_ROOM_WORDS.search(without_names(error))):
        return found[0].replace("temporary dir", "temporary directory")
    return _lack_of_room(error.__cause__ or error.__context__)
