"""Threads that work beside the caller's, and stop when it does."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from typing import Any

from cohortdb.sql import executor

_SECONDS_BETWEEN_INTERRUPTS = 0.05


@contextmanager
def pool(size: int) -> Iterator[Callable[..., "Future[Any]"]]:
    """A function that starts a call in one of so many threads. Leaving the block interrupts those still at work."""
    threads: set[int] = set()
    futures: list[Future[Any]] = []

    def start(call: Callable[..., Any], *arguments: object) -> "Future[Any]":
        futures.append(workers.submit(copy_context().run, call, *arguments))
        return futures[-1]

    with ThreadPoolExecutor(size, initializer=lambda: threads.add(threading.get_ident())) as workers:
        try:
            yield start
        finally:
            started = [future for future in futures if not future.cancel()]
            while wait(started, _SECONDS_BETWEEN_INTERRUPTS).not_done:
                executor.interrupt(threads)
