"""Education: the final level is drawn once, and reached step by step at drawn ages (QuantMig 2023, section 2.2.3)."""

from cohortdb.udf.lifecourse import draws, hazards, lookup
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined, part
from cohortdb.udf.lifecourse.layout import Codes, Record, World

_ATTEMPTS = 64


@part
def plan(world: World, actor: Record, codes: Codes, table: int, attempt: int) -> None:
    """Draw the final level from `table`, unless that is negative or off, and the ages of graduation."""
    if table >= 0 and lookup.is_on(world, table):
        codes[at.COHORT] = max(world.start_year + lookup.birth_year(actor) - at.FIRST_COHORT, 0) // 5
        chance = draws.uniform(world.stream, actor.id, at.DRAW_EDUCATION, attempt)
        actor.final_education = lookup.choose(world, table, codes, chance)
    actor.medium_at = actor.high_at = actor.leaves_school_at = 0
    if lookup.is_on(world, at.GRADUATION) and actor.final_education != at.NO_EDUCATION:
        # One draw serves every level, so whoever is early at one is early at the next.
        chance = draws.uniform(world.stream, actor.id, at.DRAW_GRADUATION, attempt)
        for level in range(actor.final_education + 1):
            codes[at.EDUCATION] = level
            actor.leaves_school_at = max(lookup.choose(world, at.GRADUATION, codes, chance), actor.leaves_school_at)
            if level == at.MEDIUM:
                actor.medium_at = actor.leaves_school_at
            elif level == at.HIGH:
                actor.high_at = actor.leaves_school_at


@part
def plan_from_current(world: World, actor: Record, codes: Codes, age: int) -> None:
    """Draw a plan for someone whose present level is known, among the plans that give that level at this age."""
    current = actor.final_education
    if lookup.is_on(world, at.GRADUATION) and age < at.LATEST_GRADUATION:
        for attempt in range(_ATTEMPTS):
            plan(world, actor, codes, at.EDUCATION_OF, attempt)
            if _level_at(actor, age) == current:
                return
    # The level is earlier than any plan allows, or schooling is over.
    actor.final_education = current
    plan(world, actor, codes, -1, 0)
    actor.medium_at, actor.high_at = min(actor.medium_at, age), min(actor.high_at, age)
    if current != at.LOW:
        actor.leaves_school_at = min(actor.leaves_school_at, age)


@inlined
def _level_at(actor: Record, age: int) -> int:
    if actor.final_education == at.HIGH and age >= actor.high_at:
        return at.HIGH
    return at.MEDIUM if actor.final_education != at.LOW and age >= actor.medium_at else at.LOW


@inlined
def describe(world: World, actor: Record, codes: Codes, now: float) -> float:
    """Set the codes of education, and return the moment at which one next changes."""
    codes[at.EDUCATION] = codes[at.FINAL_EDUCATION] = actor.final_education
    codes[at.MOTHER_EDUCATION], codes[at.STUDENT] = actor.mother_education, 0
    born: float = actor.born - world.first
    if actor.leaves_school_at == 0 or born + actor.leaves_school_at <= now:
        return hazards.NEVER
    codes[at.EDUCATION] = at.LOW
    if born + at.SCHOOL_AGE > now:
        return born + at.SCHOOL_AGE
    codes[at.STUDENT] = 1
    if actor.final_education == at.HIGH:
        if born + actor.medium_at > now:
            return float(born + actor.medium_at)
        codes[at.EDUCATION] = at.MEDIUM
    return float(born + actor.leaves_school_at)
