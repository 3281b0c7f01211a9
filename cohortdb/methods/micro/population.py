"""The actors, in blocks that threads take through the kernels side by side."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pyarrow as pa

from cohortdb.errors import InputError
from cohortdb.udf.lifecourse import engine, layout
from cohortdb.udf.lifecourse.layout import Codes, Journal, Records, World

BLOCK = 2**16
"""Actors in a block. No result depends on it."""
_BLOCKS_PER_WAVE = 64
_THREAD = threading.local()


@dataclass
class Wave:
    """What some blocks of actors gave in a step."""

    cells: list[pa.RecordBatch] = field(default_factory=list)
    """The survivors' cells and their weights."""
    events: list[pa.RecordBatch] = field(default_factory=list)


def bytes_for(actors: int, years_kept: int = 0) -> int:
    """The memory of a base of so many actors, with a step's children, and of those kept as tables."""
    return int(actors * layout.ACTOR.itemsize * (1.06 + 6 * years_kept))


def require_room(blocks: Sequence[Records], room: float, year: int) -> None:
    """Stop a population that has outgrown the memory, before the system does."""
    actors = sum(map(len, blocks))
    if bytes_for(actors) > room:
        raise InputError(
            f"By {year} there are {actors:,} actors, who need about {bytes_for(actors) / 1e9:,.1f} GB: more memory "
            "than the run may use. Use fewer actors and more replicates, or give it more memory."
        )


def spawn(world: World, cells: Records, threads: int) -> list[Records]:
    """The actors of `cells`."""
    ends = cells["actors"].cumsum()
    total = int(ends[-1]) if len(ends) else 0

    def block(start: int) -> Records:
        actors = np.zeros(min(BLOCK, total - start), layout.ACTOR)
        first = int(np.searchsorted(ends, start, side="right"))
        engine.spawn(world, cells[first:], start - int(ends[first] - cells["actors"][first]), actors, _codes())
        return actors

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(block, range(0, total, BLOCK)))


def advance(
    world: World, residents: Sequence[Records], arrivals: Sequence[Records], threads: int, tally: Callable[[Wave], None]
) -> list[Records]:
    """Take everyone through a step, then the children born in it, and return those who are left.

    Blocks are changed in place. `tally` is called for each wave, so that no more than one is held at a time.
    """
    survivors: list[Records] = []
    waiting = [(block, engine.RESIDENTS) for block in residents] + [(block, engine.ARRIVALS) for block in arrivals]
    wave, children = Wave(), []
    with ThreadPoolExecutor(threads) as pool:
        while waiting:
            batch, waiting = waiting[:_BLOCKS_PER_WAVE], waiting[_BLOCKS_PER_WAVE:]
            for kept, gave, born in pool.map(partial(_advance_block, world), batch):
                survivors += [kept] if len(kept) else []
                wave.cells += gave.cells
                wave.events += gave.events
                children += born
            if not waiting:
                waiting, children = [(block, engine.NEWBORN) for block in _regrouped(children)], []
            if len(wave.cells) >= _BLOCKS_PER_WAVE or not waiting:
                tally(wave)
                wave = Wave()
    return survivors


def _advance_block(world: World, task: tuple[Records, int]) -> tuple[Records, Wave, list[Records]]:
    actors, who = task
    journal, codes, left = _journal(), _codes(), np.empty(layout.RISKS)
    done = kept = 0
    gave, children = Wave(), []
    while done < len(actors):
        journal.counts.fill(0)
        journal.recent.fill(-1)
        done, kept = engine.advance(world, actors, who, done, kept, journal, codes, left)
        events, born, cells = journal.counts
        if events > len(journal.events):
            raise InputError(
                f"An actor has over {engine.ROOM_FOR_ONE:,} events in one step. Some rate is far too high."
            )
        fields = layout.EVENT.fields or ()
        gave.events.append(pa.record_batch({name: journal.events[name][:events].copy() for name in fields}))
        gave.cells.append(pa.record_batch(list(journal.cells[:, :cells].copy()), ["cell", "weight"]))
        children.append(joined([journal.children[:born]]))
    actors.resize(kept, refcheck=False)  # gives back the memory; nobody holds a view of a block
    return actors, gave, children


def _journal() -> Journal:
    """This thread's journal. Fresh memory for each block would cost page faults."""
    if not hasattr(_THREAD, "journal"):
        room = BLOCK // 2 + 2 * engine.ROOM_FOR_ONE
        _THREAD.journal = Journal(
            events=np.empty(room, layout.EVENT),
            children=np.empty(room, layout.ACTOR),
            cells=np.empty((2, BLOCK), np.int64),
            recent=np.empty(layout.RECENT_CELLS, np.int64),
            counts=np.empty(3, np.int64),
        )
    journal: Journal = _THREAD.journal
    return journal


def _regrouped(blocks: Sequence[Records]) -> Iterator[Records]:
    """Small blocks joined into fewer."""
    group: list[Records] = []
    for position, block in enumerate(blocks, start=1):
        group.append(block)
        if (size := sum(map(len, group))) and (size >= BLOCK // 2 or position == len(blocks)):
            yield joined(group)
            group = []


def joined(parts: Sequence[Records]) -> Records:
    """Records end to end. As plain bytes numpy copies them many times faster than field by field."""
    whole = np.empty(sum(map(len, parts)), parts[0].dtype)
    np.concatenate([part.view(np.uint8) for part in parts], out=whole.view(np.uint8))
    return whole


def copied(blocks: Sequence[Records]) -> list[Records]:
    return [joined([block]) for block in blocks]


def _codes() -> Codes:
    return np.zeros(layout.AXIS_COUNT, np.int64)
