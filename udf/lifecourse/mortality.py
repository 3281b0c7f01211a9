"""Death, by area, sex, age and current education (QuantMig 2023, section 2.2.2)."""

import numpy as np

from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse import lookup
from cohortdb.udf.lifecourse.compiling import inlined
from cohortdb.udf.lifecourse.layout import Journal, Record, World


@inlined
def die(world: World, journal: Journal, actor: Record, now: float) -> None:
    lookup.note(world, journal, actor, now, at.DEATH, actor.sex, np.uint64(0))
