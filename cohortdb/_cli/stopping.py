"""A clean stop on SIGTERM: transactions are rolled back, temporary files are deleted, and finished work is kept."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar


class Stopped(BaseException):
    exit_status = 128 + signal.SIGTERM
    was_asked: ClassVar[bool] = False

    def __str__(self) -> str:
        return "Stopped by SIGTERM. Finished work is kept, and the same call goes on from there."

    @classmethod
    def behind(cls, error: BaseException) -> "Stopped | None":
        """DuckDB reports an interrupted query by an error of its own, so any error after the signal is the stop."""
        return cls() if cls.was_asked or isinstance(error, cls) else None


@contextmanager
def on_sigterm() -> Iterator[None]:
    """Raise Stopped in the block when the signal comes. A second signal ends the process at once."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(*_: object) -> None:
        Stopped.was_asked = True
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        raise Stopped

    earlier = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    except Exception as error:
        if Stopped.behind(error):
            raise Stopped from None
        raise
    finally:
        Stopped.was_asked = False
        signal.signal(signal.SIGTERM, earlier)
