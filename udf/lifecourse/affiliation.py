"""Changes of religion and of the language spoken at home (QuantMig 2023, section 2.2.6)."""

import numpy as np

from cohortdb.udf.lifecourse import draws, lookup
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import part
from cohortdb.udf.lifecourse.layout import Codes, Journal, Record, World


@part
def change(world: World, journal: Journal, actor: Record, codes: Codes, now: float, risk: int) -> None:
    """Draw the new religion or language. Everything that concerns the language is numbered one after the religion."""
    which = risk - at.RELIGION_CHANGE
    lookup.set_moment(world, actor, codes, now)
    chance = draws.uniform(world.stream, actor.id, at.DRAW_NEW_RELIGION + which, actor.changes[which])
    new = lookup.choose(world, at.NEW_RELIGION + which, codes, chance)
    if risk == at.RELIGION_CHANGE:
        actor.religion = new
    else:
        actor.language = new
    lookup.note(world, journal, actor, now, at.CHANGED_RELIGION + which, actor.sex, np.uint64(new))
    actor.changes[which] += 1
    actor.remaining_hazard[risk] = draws.exponential(world.stream, actor.id, risk, actor.changes[which])
