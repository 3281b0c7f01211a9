"""The kernels that Python calls: making actors, and taking them through a step."""

import numpy as np

from cohortdb.udf.lifecourse import (
    affiliation,
    draws,
    education,
    entry,
    fertility,
    labour,
    lookup,
    mobility,
    origin,
    sums,
)
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined, kernel
from cohortdb.udf.lifecourse.layout import Codes, Journal, Record, Records, World

RESIDENTS, BASE, ARRIVALS, NEWBORN = range(4)
"""Who a block's actors are. All but residents are new, and have yet to be given their draws."""


@kernel
def spawn(world: World, cells: Records, first_ordinal: int, actors: Records) -> None:
    """Fill `actors` from `cells`, beginning at an ordinal of the first cell."""
    position, ordinal = 0, first_ordinal
    for index in range(len(actors)):
        while ordinal == cells[position].actors:
            position, ordinal = position + 1, 0
        entry.from_cell(world, cells[position], ordinal, actors[index])
        ordinal += 1


@kernel
def advance(
    world: World, actors: Records, who: int, done: int, kept: int, journal: Journal, codes: Codes
) -> tuple[int, int]:
    """Take actors from number `done` on through the step, until all are done or the journal is nearly full.

    Those still in the system are counted, and moved to the front. Returns how many are done and how many are kept.
    `codes` is room to work in.
    """
    while done < len(actors) and journal.noted + at.ROOM_FOR_ONE < at.ROOM and journal.survivors.used < at.ROOM:
        actor, now = actors[done], 0.0
        if who != RESIDENTS:
            now = max((actor.born if who == NEWBORN else actor.arrived) - world.first, 0.0)
            entry.begin(world, actor, codes, now, who == ARRIVALS)
            if who == ARRIVALS:
                lookup.note(world, journal, actor, now, at.ARRIVAL, actor.sex, np.uint64(actor.birthplace))
        if _live(world, journal, actor, codes, now):
            sums.add(journal.survivors, _tally_cell(world, actor, codes), actor.weight)
            if kept < done:
                actors[kept] = actors[done]
            kept += 1
        done += 1
    return done, kept


@inlined
def _live(world: World, journal: Journal, actor: Record, codes: Codes, now: float) -> bool:
    """One actor's life to the end of the step, spell by spell. Returns whether they are still in the system."""
    level = at.NO_EDUCATION
    while True:
        until = min(_describe(world, actor, codes, now), float(world.years))
        if world.years == 0:
            return True
        if codes[at.EDUCATION] > level:
            lookup.note(world, journal, actor, now, at.GRADUATED, actor.sex, np.uint64(codes[at.EDUCATION]))
        level = codes[at.EDUCATION]
        risk, end = _first_event(world, journal, actor, codes, now, until)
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
    world: World, journal: Journal, actor: Record, codes: Codes, now: float, until: float
) -> tuple[int, float]:
    """The risk that ends the spell (-1 for none) and when. The others use up their remaining hazard until then."""
    first = -1
    for position in range(world.tables.ending_count):
        risk = world.tables.ending_risks[position]
        moment, journal.left[risk] = lookup.wait(world, risk, actor, codes, now, until, actor.remaining_hazard[risk])
        if moment <= until:
            first, until = risk, moment
    for position in range(world.tables.ending_count):
        risk = world.tables.ending_risks[position]
        if risk < first:  # these were measured to a later end
            _, journal.left[risk] = lookup.wait(world, risk, actor, codes, now, until, actor.remaining_hazard[risk])
        actor.remaining_hazard[risk] = journal.left[risk]
    return first, until


@inlined
def _tally_cell(world: World, actor: Record, codes: Codes) -> int:
    age = world.first + world.years - lookup.birth_year(actor) - 1
    codes[at.AGE] = min(age, world.top_age)
    if lookup.is_on(world, at.PARTICIPATION):
        labour.update(world, actor, codes)
    codes[at.AGE], codes[at.LABOUR_STATUS] = min(age, at.OLDEST_COUNTED), actor.labour_status
    return lookup.cell(world, at.TALLY, codes)


@kernel
def stream_of(seed: int, replicate: int) -> np.uint64:
    return draws.stream(seed, replicate)
