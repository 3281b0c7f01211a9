"""Labour force status, drawn anew each year from the actor's traits (QuantMig 2023, section 2.2.4).

No other process depends on it, so it is drawn only for the years in which actors are counted.
"""

from cohortdb.udf.lifecourse import draws, lookup
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined
from cohortdb.udf.lifecourse.layout import Codes, Record, World


@inlined
def update(world: World, actor: Record, codes: Codes) -> None:
    """Draw the status at the end of the step. A step of no years keeps what is known."""
    year = world.first + world.years
    if world.years > 0 or actor.labour_status == at.NO_STATUS:
        chance = lookup.value(world, at.PARTICIPATION, codes)
        if chance > 0 and lookup.is_on(world, at.PARTICIPATION_ODDS):
            odds = lookup.value(world, at.PARTICIPATION_ODDS, codes)
            odds *= lookup.value(world, at.PARTICIPATION_SHIFT, codes)
            chance = chance * odds / (1 - chance + chance * odds)
        is_active = draws.uniform(world.stream, actor.id, at.DRAW_PARTICIPATION, year) < chance
        actor.labour_status = at.ACTIVE if is_active else at.INACTIVE
    if lookup.is_on(world, at.EMPLOYMENT) and actor.labour_status == at.ACTIVE:
        draw = draws.uniform(world.stream, actor.id, at.DRAW_EMPLOYMENT, year)
        actor.labour_status = at.EMPLOYED if draw < lookup.value(world, at.EMPLOYMENT, codes) else at.UNEMPLOYED
