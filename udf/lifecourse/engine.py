"""The kernels that Python calls: making actors, and taking them through a step."""

import numpy as np

from cohortdb.udf.lifecourse import affiliation, draws, education, entry, fertility, labour, lookup, mobility, origin
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined, kernel
from cohortdb.udf.lifecourse.layout import Codes, Floats, Journal, Record, Records, World

ROOM_FOR_ONE = 2048
"""`advance` stops before an actor for whose events the journal has less room than this."""

RESIDENTS, ARRIVALS, NEWBORN = range(3)


@kernel
def spawn(world: World, cells: Records, first_ordinal: int, actors: Records, codes: Codes) -> None:
    """Fill `actors` from `cells`, beginning at an ordinal of the first cell."""
    position, ordinal = 0, first_ordinal
    for index in range(len(actors)):
        while ordinal == cells[position].actors:
            position, ordinal = position + 1, 0
        cell, actor = cells[position], actors[index]
        entry.from_cell(world, cell, ordinal, actor)
        now = max(actor.arrived - world.first, 0.0)
        entry.begin(world, actor, codes, now, cell.education_is_final > 0, cell.year >= 0)
        ordinal += 1


@kernel
def advance(
    world: World, actors: Records, who: int, done: int, kept: int, journal: Journal, codes: Codes, left: Floats
) -> tuple[int, int]:
    """Take actors from number `done` on through the step, until all are done or the journal is full.

    Those still in the system are counted, and moved to the front. Returns how many are done and how many are kept.
    `codes` and `left` are room to work in.
    """
    while done < len(actors) and _has_room(journal):
        actor, now = actors[done], 0.0
        if who == NEWBORN:
            now = actor.born - world.first
            entry.begin(world, actor, codes, now, True, False)
        elif who == ARRIVALS:
            now = actor.arrived - world.first
            lookup.note(world, journal, actor, now, at.ARRIVAL, actor.sex, np.uint64(actor.birthplace))
        if _live(world, journal, actor, codes, left, now):
            _count(journal, _tally_cell(world, actor, codes), actor.weight)
            if kept < done:
                actors[kept] = actors[done]
            kept += 1
        done += 1
    return done, kept


@inlined
def _has_room(journal: Journal) -> bool:
    return bool(journal.counts[0] + ROOM_FOR_ONE < len(journal.events) and journal.counts[2] < journal.cells.shape[1])


@inlined
def _live(world: World, journal: Journal, actor: Record, codes: Codes, left: Floats, now: float) -> bool:
    """One actor's life to the end of the step, spell by spell. Returns whether they are still in the system."""
    level = at.NO_EDUCATION
    while True:
        until = min(_describe(world, actor, codes, now), float(world.years))
        if codes[at.EDUCATION] > level:
            lookup.note(world, journal, actor, now, at.GRADUATED, actor.sex, np.uint64(codes[at.EDUCATION]))
        level = codes[at.EDUCATION]
        risk, end = _first_event(world, actor, codes, left, now, until)
        if actor.sex == at.FEMALE:
            fertility.bear(world, journal, actor, codes, now, end)
        now = end
        if risk < 0:
            if now >= world.years:
                return True
        elif risk == at.MORTALITY:
            lookup.note(world, journal, actor, now, at.DEATH, actor.sex, np.uint64(0))
            return False
        elif risk != at.EMIGRATION:
            affiliation.change(world, journal, actor, codes, now, risk)
        elif not mobility.emigrate(world, journal, actor, codes, now):
            return False


@inlined
def _describe(world: World, actor: Record, codes: Codes, now: float) -> float:
    """Set the actor's codes for the spell that begins now, and return when it ends if nothing happens."""
    codes[at.GEO], codes[at.SEX] = actor.geo, actor.sex
    codes[at.RELIGION], codes[at.LANGUAGE] = actor.religion, actor.language
    return min(origin.describe(world, actor, codes, now), education.describe(world, actor, codes, now))


@inlined
def _first_event(
    world: World, actor: Record, codes: Codes, left: Floats, now: float, until: float
) -> tuple[int, float]:
    """The risk that ends the spell (-1 for none) and when. The others use up their remaining hazard until then."""
    first = -1
    for risk in range(at.RISKS):
        if risk != at.FERTILITY and lookup.is_on(world, risk):
            moment, left[risk] = lookup.wait(world, risk, actor, codes, now, until, actor.remaining_hazard[risk])
            if moment <= until:
                first, until = risk, moment
    for risk in range(at.RISKS):
        if risk != at.FERTILITY and lookup.is_on(world, risk):
            if risk < first:  # these were measured to a later end
                _, left[risk] = lookup.wait(world, risk, actor, codes, now, until, actor.remaining_hazard[risk])
            actor.remaining_hazard[risk] = left[risk]
    return first, until


@inlined
def _tally_cell(world: World, actor: Record, codes: Codes) -> int:
    age = world.first + world.years - lookup.birth_year(actor) - 1
    codes[at.AGE] = min(age, world.top_age)
    if lookup.is_on(world, at.PARTICIPATION):
        labour.update(world, actor, codes)
    codes[at.AGE], codes[at.LABOUR_STATUS] = min(age, at.OLDEST_COUNTED), actor.labour_status
    return lookup.cell(world, at.TALLY, codes, at.AXIS_COUNT)


@inlined
def _count(journal: Journal, cell: int, weight: int) -> None:
    """Neighbours in a block are alike, so adding to a recent row leaves SQL few rows to tally."""
    slot = (np.uint64(cell) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(64 - at.RECENT_BITS)
    row = journal.recent[slot]
    if row < 0 or journal.cells[0, row] != cell:
        row = journal.recent[slot] = journal.counts[2]
        journal.cells[0, row], journal.cells[1, row] = cell, 0
        journal.counts[2] += 1
    journal.cells[1, row] += weight


@kernel
def stream_of(seed: int, replicate: int) -> np.uint64:
    return draws.stream(seed, replicate)
