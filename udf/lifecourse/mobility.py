"""Emigration: to another area, or out of the system (QuantMig 2023, section 2.2.5.1)."""

import numpy as np

from cohortdb.udf.lifecourse import draws, lookup, origin
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import part
from cohortdb.udf.lifecourse.layout import Codes, Journal, Record, World


@part
def emigrate(world: World, journal: Journal, actor: Record, codes: Codes, now: float) -> bool:
    """Draw a destination and go there. Returns whether the actor is still in the system."""
    lookup.set_moment(world, actor, codes, now)
    chance = draws.uniform(world.stream, actor.id, at.DRAW_DESTINATION, actor.moves)
    destination = lookup.choose(world, at.DESTINATION, codes, chance) - 1  # the world comes first
    if destination < 0:
        lookup.note(world, journal, actor, now, at.DEPARTURE, actor.sex, np.uint64(0))
        return False
    lookup.note(world, journal, actor, now, at.MOVE_OUT, actor.sex, np.uint64(destination))
    came_from = np.uint64(actor.geo)
    actor.geo, actor.arrived = destination, world.first + now
    lookup.note(world, journal, actor, now, at.MOVE_IN, actor.sex, came_from)
    origin.settle(world, actor, codes)
    actor.moves += 1
    actor.remaining_hazard[at.EMIGRATION] = draws.exponential(world.stream, actor.id, at.EMIGRATION, actor.moves)
    return True
