"""Births. A child is an actor with the mother's weight, religion and language (QuantMig 2023, section 2.2.1)."""

from cohortdb.udf.lifecourse import draws, hazards, lookup
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined, part
from cohortdb.udf.lifecourse.layout import Codes, Journal, Record, World


@inlined
def bear(world: World, journal: Journal, mother: Record, codes: Codes, now: float, until: float) -> None:
    """All of a woman's births in a spell. They do not end it, so her other risks do not depend on them."""
    ratio = 1.0
    if lookup.is_on(world, at.FERTILITY_RATIO):
        ratio = lookup.value(world, at.FERTILITY_RATIO, codes)
    while True:
        remaining = mother.remaining_hazard[at.FERTILITY] / ratio
        now, left = lookup.wait(world, at.FERTILITY, mother, codes, now, until, remaining)
        if now == hazards.NEVER:
            mother.remaining_hazard[at.FERTILITY] = left * ratio
            return
        _give_birth(world, journal, mother, codes, now)


@part
def _give_birth(world: World, journal: Journal, mother: Record, codes: Codes, now: float) -> None:
    child_id = draws.derive(mother.id, mother.births)
    mother.births += 1
    mother.remaining_hazard[at.FERTILITY] = draws.exponential(world.stream, mother.id, at.FERTILITY, mother.births)
    lookup.set_moment(world, mother, codes, now)
    is_boy = draws.uniform(world.stream, child_id, at.DRAW_SEX, 0) < lookup.value(world, at.BOY_SHARE, codes)
    sex = at.MALE if is_boy else at.FEMALE
    lookup.note(world, journal, mother, now, at.BIRTH, sex, child_id)
    position = journal.born
    journal.born += 1
    if position < at.ROOM:
        child = journal.children[position]
        child.id, child.mother, child.weight, child.sex = child_id, mother.id, mother.weight, sex
        child.born, child.arrived = world.first + min(now, world.years - 1e-9), -hazards.NEVER
        child.geo = child.birthplace = mother.geo  # the areas are the first birthplaces
        child.final_education = child.mother_education = mother.final_education
        child.religion, child.language, child.labour_status = mother.religion, mother.language, at.NO_STATUS
        child.mother_born_abroad, child.education_is_final = mother.birth_group != world.native_group, 1
