"""The actors, in blocks that threads take through the kernels side by side."""

import operator
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from cohortdb.errors import InputError
from cohortdb.udf.lifecourse import engine, layout
from cohortdb.udf.lifecourse.layout import Journal, Record, Records, World

BLOCK = 2**16
"""Actors in a block. No result depends on it."""
_THREAD = threading.local()


@dataclass
class Advanced:
    """What some actors gave in a step."""

    blocks: list[Records] = field(default_factory=list)
    """Those who are left, with their children."""
    survivors: list[Records] = field(default_factory=list)
    """Their sums by cell."""
    happened: list[Records] = field(default_factory=list)
    """The events' sums by cell."""
    events: list[Records] = field(default_factory=list)
    """Each event, if they are kept."""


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


def advance(
    world: World, residents: Sequence[Records], entering: Records, threads: int, is_shared: bool, keeps_events: bool
) -> Iterator[Advanced]:
    """Take the residents and the actors of the cells `entering` through a step, with the children born in it.

    Blocks are changed in place, unless they are shared.
    """
    ends = entering["actors"].cumsum()
    total = int(ends[-1]) if len(ends) else 0

    def of_residents(group: list[Records]) -> Advanced:
        actors = joined(group) if is_shared or len(group) > 1 else group[0]
        return _with_children(world, actors, engine.RESIDENTS, keeps_events)

    def of_entering(start: int) -> Advanced:
        actors = np.empty(min(BLOCK, total - start), layout.ACTOR)
        first = int(np.searchsorted(ends, start, side="right"))
        engine.spawn(world, entering[first:], start - int(ends[first] - entering["actors"][first]), actors)
        return _with_children(world, actors, engine.ARRIVALS if world.years else engine.BASE, keeps_events)

    tasks = [partial(of_entering, start) for start in range(0, total, BLOCK)]
    tasks += [partial(of_residents, group) for group in _grouped(residents)]
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(operator.call, tasks)


def _with_children(world: World, actors: Records, who: int, keeps_events: bool) -> Advanced:
    journal, codes, gave = _journal(), np.zeros(layout.AXIS_COUNT, np.int64), Advanced()
    journal["keeps_events"] = keeps_events
    while len(actors):
        done = kept = 0
        children = []
        while done < len(actors):
            journal["noted"] = journal["born"] = 0
            done, kept = engine.advance(world, actors, who, done, kept, journal, codes)
            gave.survivors.append(_taken(journal["survivors"]))
            gave.happened.append(_taken(journal["happened"]))
            if journal["noted"] > layout.ROOM:
                raise InputError(
                    f"An actor has over {layout.ROOM_FOR_ONE:,} events in one step. Some rate is far too high."
                )
            gave.events += [joined([journal["events"][: journal["noted"]]])] if keeps_events else []
            children.append(joined([journal["children"][: journal["born"]]]))
        actors.resize(kept, refcheck=False)  # gives back the memory; nobody holds a view of a block
        gave.blocks += [actors] if kept else []
        actors, who = children[0] if len(children) == 1 else joined(children), engine.NEWBORN
    return gave


def _journal() -> Journal:
    """This thread's journal. Fresh memory for each block would cost page faults."""
    if not hasattr(_THREAD, "journal"):
        _THREAD.journal = np.zeros(1, layout.JOURNAL)[0]
        for name in ("survivors", "happened"):
            _THREAD.journal[name]["rows"]["cell"][0] = -1
    return _THREAD.journal


def _taken(running: Record) -> Records:
    """The rows of running sums, which then begin anew."""
    rows = joined([running["rows"][1 : int(running["used"]) + 1]])
    running["used"] = running["recent"] = 0
    return rows


def _grouped(blocks: Sequence[Records]) -> Iterator[list[Records]]:
    """Each large block alone, and small ones together."""
    group: list[Records] = []
    size = 0
    for block in blocks:
        if len(block) >= BLOCK // 4:
            yield [block]
            continue
        group.append(block)
        if (size := size + len(block)) >= BLOCK // 2:
            yield group
            group, size = [], 0
    if group:
        yield group


def joined(parts: Sequence[Records]) -> Records:
    """Records end to end. As plain bytes numpy copies them many times faster than field by field."""
    whole = np.empty(sum(map(len, parts)), parts[0].dtype)
    np.concatenate([part.view(np.uint8) for part in parts], out=whole.view(np.uint8))
    return whole


def copied(blocks: Sequence[Records]) -> list[Records]:
    return [joined([block]) for block in blocks]
