"""Computing the replicates that are still missing, here or on a cluster."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import closing
from contextvars import copy_context
from typing import Any, TypeVar

from cohortdb.engine import compute, resources
from cohortdb.engine.kept import Shelf
from cohortdb.sql import connections

Progress = Callable[[str, int, int], None]
_T = TypeVar("_T")


def locally(
    shelves: Mapping[str, Shelf], finish: Callable[[str], _T], share: resources.Share, progress: Progress
) -> list[_T]:
    """Fill each run's shelf and `finish` it.

    The first run has all threads, and leaves what the others can reuse. Those then go side by side, which keeps the
    cores busier than one run's many small statements can.
    """
    shared: dict[str, Any] = {"scenarios": len(shelves), "memory": share.memory}
    stopped = threading.Event()

    def work(name: str, threads: int) -> _T:
        def advance(done: int, total: int) -> None:
            if stopped.is_set():
                raise CancelledError
            progress(name, done, total)

        shelf = shelves[name]
        with connections.limited(threads, share.database_memory):
            if missing := shelf.missing():
                with compute.prepared(shelf.inputs, shelf.settings, threads, advance, shared) as piece:
                    for replicate in missing:
                        shelf.put(replicate, piece(replicate))
            return finish(name)

    first, *others = shelves
    if share.workers == 1:
        return [work(name, share.threads) for name in shelves]
    finished = [work(first, share.threads)]
    with ThreadPoolExecutor(share.workers) as pool:
        futures = [pool.submit(copy_context().run, work, name, share.threads // share.workers) for name in others]
        try:
            for future in as_completed(futures):
                future.result()
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)
    return finished + [future.result() for future in futures]


def on_cluster(shelves: Mapping[str, Shelf], threads: int | None, scheduler: str, progress: Progress) -> None:
    """Fill each run's shelf."""
    from cohortdb.engine import cluster

    by_settings = {shelf.settings: shelf for shelf in shelves.values()}
    tasks = [(shelf.settings, replicate) for shelf in shelves.values() for replicate in shelf.missing()]
    if not tasks:
        return
    first = by_settings[tasks[0][0]]
    with closing(cluster.pieces(scheduler, first.database, first.inputs, tasks, threads)) as finished:
        for done, ((settings, replicate), piece) in enumerate(finished, 1):
            by_settings[settings].put(replicate, piece)
            progress("replicates", done, len(tasks))
