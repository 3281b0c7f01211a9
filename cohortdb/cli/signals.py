"""A clean stop on SIGTERM or Ctrl-C: transactions are rolled back, temporary files deleted and finished work kept."""

import signal
import socket
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from typing import ClassVar

_SECONDS_BETWEEN_INTERRUPTS = 0.05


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
        with _watching(handled) if handled else nullcontext():
            yield
    except Exception:
        if stopped := Stopped.by_signal():
            raise stopped from None
        raise
    finally:
        Stopped.received.clear()
        for each, handler in earlier.items():
            signal.signal(each, handler)


@contextmanager
def _watching(numbers: Collection[int]) -> Iterator[None]:
    """Python runs a handler only when the main thread is back from DuckDB, but writes to a socket at once.

    So another thread waits there, and interrupts the statements until the handler has run.
    """
    reader, writer = socket.socketpair()
    ended = threading.Event()

    def watch() -> None:
        while came := reader.recv(1):
            while came[0] in numbers and not (ended.wait(_SECONDS_BETWEEN_INTERRUPTS) or Stopped.received):
                _interrupt()

    with reader, writer:
        writer.setblocking(False)
        earlier = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            signal.set_wakeup_fd(earlier)
            ended.set()
            writer.shutdown(socket.SHUT_WR)
            watcher.join()


def _stop(number: int, _: object) -> None:
    Stopped.received.append(signal.Signals(number))
    signal.signal(number, signal.SIG_DFL)
    _interrupt()
    raise Stopped(Stopped.received[0])


def _interrupt() -> None:
    """An exception from a handler alone stops no statement: DuckDB waits for its threads."""
    if interrupt := getattr(sys.modules.get("cohortdb.sql.executor"), "interrupt", None):
        interrupt()
