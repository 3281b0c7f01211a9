"""The copy of a database that analysts open."""

import os
import shutil
import stat
from pathlib import Path

from cohortdb.errors import InputError
from cohortdb.sql import connections, files

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def publish(database: Path, target: Path) -> Path:
    """Put a read-only copy of the database at `target`, in one move. Those who have the old copy open keep it."""
    if target.exists() and (target.resolve() == database.resolve() or target.stat().st_mode & _WRITABLE):
        raise InputError(f"{target} is not a read-only copy, and is left alone. Publish under another name.")
    draft = target.with_name(f".{target.name}.draft")
    try:
        with files.writing_to(target):
            _copy(database, draft)
        draft.chmod(draft.stat().st_mode & ~_WRITABLE)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from None
    finally:
        if draft.exists():
            draft.unlink()
    return target


def _copy(database: Path, draft: Path) -> None:
    log = Path(f"{database.resolve()}.wal")
    if log.exists():  # left by a crash: opening for writing moves it into the file
        with connections.writing(database):
            pass
    draft.unlink(missing_ok=True)
    with draft.open("xb") as copy:
        with connections.reading(database), database.open("rb") as original:
            if log.exists() and log.stat().st_size:
                raise InputError(f"{database} has changes that are only in {log.name}. Close it everywhere first.")
            shutil.copyfileobj(original, copy, 1 << 20)
        copy.flush()
        os.fsync(copy.fileno())
