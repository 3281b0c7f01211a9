"""Computing the replicates that are still missing, here or on a cluster."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from cohortdb.engine import compute, resources, threads
from cohortdb.engine.checkpoints import Checkpoints
from cohortdb.engine.model import Model
from cohortdb.results import Progress
from cohortdb.sql import connections

_T = TypeVar("_T")


def locally(
    model: Model,
    runs: Mapping[str, Checkpoints],
    finish: Callable[[str], _T],
    share: resources.Share,
    progress: Progress,
    keep: Path | None,
) -> Iterator[_T]:
    """Compute what each run lacks, and `finish` it.

    The first run has all threads, and leaves what the others can reuse. Those then go side by side, which keeps the
    cores busier than one run's many small statements can.
    """
    shared: dict[str, Any] = {"scenarios": len(runs), "memory": share.memory}
    stopped = threading.Event()

    def work(name: str, cores: int) -> _T:
        def advance(done: int, total: int) -> None:
            if stopped.is_set():
                raise CancelledError
            progress(name, done, total)

        kept = runs[name]
        with connections.limited(cores, share.database_memory):
            if (missing := kept.missing()) and kept.blocks:
                _blocks(model, kept, missing, replace(share, threads=cores), advance, keep)
            elif missing:
                with compute.prepared(model, kept.inputs, kept.settings, cores, advance, shared, keep) as replicate:
                    for number in missing:
                        kept.put(number, replicate(number))
            return finish(name)

    first, *others = runs
    finished = work(first, share.threads)
    if share.workers == 1:
        yield finished
        yield from (work(name, share.threads) for name in others)
        return
    with threads.pool(share.workers) as start:
        futures = [start(work, name, share.threads // share.workers) for name in others]
        try:
            yield finished
            yield from (future.result() for future in futures)
        finally:
            stopped.set()


def _blocks(
    model: Model,
    kept: Checkpoints,
    missing: Sequence[int],
    share: resources.Share,
    advance: Callable[[int, int], None],
    keep: Path | None,
) -> None:
    """Blocks go side by side, since a statement on lists uses one thread. The work of the first can be kept."""
    workers = max(min(share.threads, len(missing), share.memory // resources.BLOCK), 1)
    cores, stopped = share.threads // workers, threading.Event()
    years_done = dict.fromkeys(missing, 0)

    def work(number: int) -> None:
        def advance_block(done: int, total: int) -> None:
            if stopped.is_set():
                raise CancelledError
            years_done[number] = done
            advance(sum(years_done.values()), total * len(missing))

        block, own = kept.blocks[number - 1], keep if number == 1 else None
        with connections.limited(cores, share.database_memory):
            kept.put(number, compute.of_block(model, kept.inputs, kept.settings, block, cores, advance_block, own))

    with threads.pool(workers) as start:
        try:
            for future in [start(work, number) for number in missing]:
                future.result()
        finally:
            stopped.set()


def on_cluster(
    model: Model, runs: Mapping[str, Checkpoints], limits: resources.Limits, scheduler: str, progress: Progress
) -> None:
    """Compute what each run lacks."""
    from cohortdb.engine import cluster

    by_settings = {kept.settings: kept for kept in runs.values()}
    tasks = [
        (kept.settings, number, kept.blocks[number - 1] if kept.blocks else None)
        for kept in runs.values()
        for number in kept.missing()
    ]
    if not tasks:
        return
    first = by_settings[tasks[0][0]]
    with closing(cluster.replicates(scheduler, first.database, model, first.inputs, tasks, limits)) as finished:
        for done, ((settings, number, _), replicate) in enumerate(finished, 1):
            by_settings[settings].put(number, replicate)
            progress("replicates", done, len(tasks))
