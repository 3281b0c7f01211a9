"""One job at a time on a database. The system releases the lock when its process ends, however it ends."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import filelock

from cohortdb.errors import BusyError
from cohortdb.sql import connections, files


@contextmanager
def alone(database: Path, job: str) -> Iterator[None]:
    resolved = database.resolve()
    lock = filelock.FileLock(resolved.with_name(f".{resolved.name}.lock"), blocking=False)
    holder = resolved.with_name(f".{resolved.name}.holder")

    def acquire() -> None:
        try:
            lock.acquire()
        except filelock.Timeout:
            raise BusyError(f"{database} is busy with {_read(holder)}.") from None

    with files.writing_to(f"the lock of {database}"):
        connections.retry_while_busy(acquire)
    try:
        with suppress(OSError):
            since = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
            holder.write_text(f"the job {job} (PID {os.getpid()} on {socket.gethostname()}, since {since})", "utf-8")
        yield
    finally:
        with suppress(OSError):
            holder.unlink()
        lock.release()


def _read(holder: Path) -> str:
    with suppress(OSError):
        return holder.read_text("utf-8") or "another job"
    return "another job"
