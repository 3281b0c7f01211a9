"""Where an actor comes from, seen from where they live: birth group, generation and duration of stay."""

import numpy as np

from cohortdb.udf.lifecourse import hazards, lookup
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined, part
from cohortdb.udf.lifecourse.layout import Codes, Record, World


@part
def settle(world: World, actor: Record, codes: Codes) -> None:
    """Bring the actor's birth group and origin in line with their area."""
    codes[at.GEO], codes[at.BIRTHPLACE] = actor.geo, actor.birthplace
    actor.birth_group = np.uint8(lookup.value(world, at.GROUP_OF, codes))
    actor.origin = np.uint8(lookup.value(world, at.ORIGIN_OF, codes))


@inlined
def describe(world: World, actor: Record, codes: Codes, now: float) -> float:
    """Set the codes of origin, and return the moment at which one next changes."""
    codes[at.BIRTHPLACE], codes[at.BIRTH_GROUP], codes[at.ORIGIN] = actor.birthplace, actor.birth_group, actor.origin
    if not lookup.is_on(world, at.DURATION_STARTS):
        return hazards.NEVER
    classes = world.tables.widths[at.DURATION_STARTS]
    if actor.birth_group == world.native_group:
        codes[at.GENERATION] = at.SECOND_GENERATION if actor.mother_born_abroad else at.NATIVE
        codes[at.DURATION], codes[at.AGE_AT_ARRIVAL] = classes, at.OLDEST_ARRIVAL_GROUP + 1
        return hazards.NEVER
    age_at_arrival = max(actor.arrived - actor.born, 0.0)
    codes[at.GENERATION] = at.ARRIVED_AS_CHILD if age_at_arrival < at.ADULT_AGE else at.ARRIVED_AS_ADULT
    codes[at.AGE_AT_ARRIVAL] = min(int(age_at_arrival / 5), at.OLDEST_ARRIVAL_GROUP)
    for following in range(1, classes):
        begins: float = actor.arrived + world.values[world.tables.offsets[at.DURATION_STARTS] + following] - world.first
        if begins > now:
            codes[at.DURATION] = following - 1
            return begins
    codes[at.DURATION] = classes - 1
    return hazards.NEVER
