"""What scheduled work needs besides the job itself."""

import os
import shutil
import stat
from pathlib import Path

from cohortdb._api.base import Base
from cohortdb.errors import InputError
from cohortdb.sql import connections

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


class Jobs(Base):
    def publish(self, path: str | os.PathLike[str]) -> Path:
        """Put a read-only copy of the database at `path`, in one move. Those who have the old copy open keep it."""
        target = Path(path)
        if target.exists() and (target.resolve() == self.path.resolve() or target.stat().st_mode & _WRITABLE):
            raise InputError(f"{target} is not a read-only copy, and is left alone. Publish under another name.")
        draft = target.with_name(f".{target.name}.draft")
        try:
            with connections.needing_room(target):
                self._copy(draft)
            draft.chmod(draft.stat().st_mode & ~_WRITABLE)
            draft.replace(target)
        except OSError as error:
            raise InputError(f"Cannot write {target}: {error.strerror}.") from None
        finally:
            if draft.exists():
                draft.unlink()
        return target

    def _copy(self, draft: Path) -> None:
        log = Path(f"{self.path.resolve()}.wal")
        if log.exists():  # left by a crash: opening for writing moves it into the file
            with connections.writing(self.path):
                pass
        draft.unlink(missing_ok=True)
        with draft.open("xb") as copy:
            with connections.reading(self.path), self.path.open("rb") as original:
                if log.exists() and log.stat().st_size:
                    raise InputError(f"{self.path} has changes that are only in {log.name}. Close it everywhere first.")
                shutil.copyfileobj(original, copy, 1 << 20)
            copy.flush()
            os.fsync(copy.fileno())
