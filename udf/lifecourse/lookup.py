"""Finding an actor's cell in a table, and writing down an event."""

import numpy as np

from cohortdb.udf.lifecourse import draws, hazards, sums
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined, part
from cohortdb.udf.lifecourse.layout import Codes, Journal, Record, World


@inlined
def is_on(world: World, table: int) -> bool:
    return bool(world.tables.offsets[table] >= 0)


@inlined
def cell(world: World, table: int, codes: Codes) -> int:
    """Where in `world.values` the described actor's cell begins."""
    position: int = world.tables.offsets[table]
    term = 0
    while world.tables.spacing[table, term]:
        position += world.tables.spacing[table, term] * codes[world.tables.axes[table, term]]
        term += 1
    return position


@inlined
def value(world: World, table: int, codes: Codes) -> float:
    return float(world.values[np.uint64(cell(world, table, codes))])


@part
def choose(world: World, table: int, codes: Codes, chance: float) -> int:
    """A category, from a table of cumulated weights."""
    return draws.category(world.values, cell(world, table, codes), world.tables.widths[table], chance)


@inlined
def birth_year(actor: Record) -> int:
    return int(np.floor(actor.born))


@inlined
def wait(
    world: World, risk: int, actor: Record, codes: Codes, now: float, until: float, remaining: float
) -> tuple[float, float]:
    """`hazards.wait` on the actor's own line of a risk's table."""
    born_in = birth_year(actor)
    cohort = min(world.first - born_in - 1, world.top_age) + world.years
    line = cell(world, risk, codes) + cohort * 2 * (world.years + 2)
    return hazards.wait(world.values, line, actor.born - born_in, now, until, remaining)


@inlined
def set_moment(world: World, actor: Record, codes: Codes, now: float) -> None:
    """Set the codes for age and year to those at a moment of the step."""
    codes[at.YEAR] = max(min(int(now), world.years - 1), 0)
    codes[at.AGE] = min(max(int(world.first + now - actor.born), 0), world.top_age)


@part
def note(world: World, journal: Journal, actor: Record, now: float, kind: int, sex: int, detail: np.uint64) -> None:
    """Add up an event. If the journal is full it is only counted, and the caller of the kernel sees that."""
    position = journal.noted
    journal.noted += 1
    if position < at.ROOM:
        time = world.first + min(now, world.years - 1e-9)
        age = min(int(time) - birth_year(actor), at.OLDEST_COUNTED)
        place = (int(time) << at.YEAR_SHIFT) + (np.int64(actor.geo) << at.GEO_SHIFT) + (kind << at.KIND_SHIFT)
        sums.add(journal.happened, int(place + (np.int64(sex) << at.SEX_SHIFT) + age), actor.weight)
        if journal.keeps_events:
            event = journal.events[position]
            event.id, event.weight, event.geo = actor.id, actor.weight, actor.geo
            event.time, event.kind, event.detail = time, kind, detail
