"""A clean stop on SIGTERM or Ctrl-C: transactions are rolled back, temporary files deleted and finished work kept."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar


class Stopped(BaseException):
    received: ClassVar[list[signal.Signals]] = []

    def __init__(self, by: signal.Signals) -> None:
        super().__init__(f"Stopped by {by.name}. Finished work is kept, and the same call goes on from there.")
        self.exit_status = 128 + by

    @classmethod
    def by_signal(cls) -> "Stopped | None":
        """DuckDB reports an interrupted query by an error of its own, so any error after a signal is the stop."""
        return cls(cls.received[0]) if cls.received else None


@contextmanager
def on_signals() -> Iterator[None]:
    """Raise Stopped in the block when a signal comes. A second one ends the process at once."""
    is_main = threading.current_thread() is threading.main_thread()
    handled = [each for each in (signal.SIGTERM, signal.SIGINT) if is_main and signal.getsignal(each) != signal.SIG_IGN]
    earlier = {each: signal.signal(each, _stop) for each in handled}
    try:
        yield
    except Exception:
        if stopped := Stopped.by_signal():
            raise stopped from None
        raise
    finally:
        Stopped.received.clear()
        for each, handler in earlier.items():
            signal.signal(each, handler)


def _stop(number: int, _: object) -> None:
    Stopped.received.append(signal.Signals(number))
    signal.signal(number, signal.SIG_DFL)
    if interrupt := getattr(sys.modules.get("cohortdb.sql.opening"), "interrupt", None):
        interrupt()
    raise Stopped(Stopped.received[0])
