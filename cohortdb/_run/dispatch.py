"""Computing the replicates that are still missing, here or on a cluster."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from functools import partial
from typing import Any

from cohortdb._run import compute
from cohortdb._run.kept import Shelf


def fill(
    shelves: Mapping[str, Shelf], threads: int | None, scheduler: str | None, progress: Callable[[str, int, int], None]
) -> Iterator[str]:
    """Fill each run's shelf, and give the run's name when it is full."""
    if scheduler is not None:
        _on_cluster(shelves, threads, scheduler, progress)
        yield from shelves
        return
    shared: dict[str, Any] = {"scenarios": len(shelves)}
    for name, shelf in shelves.items():
        if missing := shelf.missing():
            with compute.prepared(shelf.inputs, shelf.settings, threads, partial(progress, name), shared) as piece:
                for replicate in missing:
                    shelf.put(replicate, piece(replicate))
        yield name


def _on_cluster(
    shelves: Mapping[str, Shelf], threads: int | None, scheduler: str, progress: Callable[[str, int, int], None]
) -> None:
    from cohortdb._run import cluster

    by_settings = {shelf.settings: shelf for shelf in shelves.values()}
    tasks = [(shelf.settings, replicate) for shelf in shelves.values() for replicate in shelf.missing()]
    if not tasks:
        return
    first = by_settings[tasks[0][0]]
    with closing(cluster.pieces(scheduler, first.database, first.inputs, tasks, threads)) as finished:
        for done, ((settings, replicate), piece) in enumerate(finished, 1):
            by_settings[settings].put(replicate, piece)
            progress("replicates", done, len(tasks))
