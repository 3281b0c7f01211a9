"""How actors enter the simulation: from a cell of the base population or of arrivals, or by birth."""

import numpy as np

from cohortdb.udf.lifecourse import draws, education, hazards, lookup, origin
from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined, part
from cohortdb.udf.lifecourse.layout import Codes, Record, World

_TICKS = 4096
"""Moments of arrival fall on a grid this fine within the year, which a 32-bit number holds exactly."""


@inlined
def from_cell(world: World, cell: Record, ordinal: int, actor: Record) -> None:
    """Make one of a cell's actors. Their weights differ by at most one unit, and add up to the cell's."""
    actor.id, actor.mother = draws.derive(cell.id, ordinal), 0
    actor.weight = cell.weight // cell.actors + (ordinal < cell.weight % cell.actors)
    actor.geo, actor.birthplace, actor.sex = cell.geo, cell.birthplace, cell.sex
    actor.final_education, actor.mother_education = cell.final_education, cell.mother_education
    actor.religion, actor.language, actor.education_is_final = cell.religion, cell.language, cell.education_is_final
    actor.labour_status, actor.mother_born_abroad = cell.labour_status, cell.mother_born_abroad
    exact_age = cell.age + _inside(draws.uniform(world.stream, actor.id, at.DRAW_BIRTHDAY, 0))
    if cell.year >= 0:
        tick = int(draws.uniform(world.stream, actor.id, at.DRAW_ARRIVAL, 0) * _TICKS)
        actor.arrived = cell.year + (tick + 0.5) / _TICKS
        actor.born = actor.arrived - exact_age
    elif cell.birthplace == cell.geo:
        actor.born, actor.arrived = -exact_age, -hazards.NEVER
    else:
        actor.born, actor.arrived = -exact_age, -_stay(world, cell, actor, exact_age)


@inlined
def _inside(chance: float) -> float:
    """Keeps a draw from the ends of its range, so that rounding cannot carry it into the next age or year."""
    return 1e-5 + chance * (1 - 2e-5)


@inlined
def _stay(world: World, cell: Record, actor: Record, exact_age: float) -> float:
    """Years since arrival, spread evenly over those that the cell's duration and age at arrival allow."""
    longest = max(min(cell.longest_stay + 1.0, exact_age - cell.youngest_arrival), 0.0)
    shortest = min(max(float(cell.shortest_stay), exact_age - cell.oldest_arrival - 1), longest)
    return float(shortest + (longest - shortest) * _inside(draws.uniform(world.stream, actor.id, at.DRAW_ARRIVAL, 0)))


@part
def begin(world: World, actor: Record, codes: Codes, now: float, is_arrival: bool) -> None:
    """Give a new actor their draws and their plan of education."""
    actor.births = actor.moves = actor.changes[0] = actor.changes[1] = 0
    for risk in range(at.RISKS):
        is_at_risk = lookup.is_on(world, risk) and (risk != at.FERTILITY or actor.sex == at.FEMALE)
        actor.remaining_hazard[risk] = draws.exponential(world.stream, actor.id, risk, 0) if is_at_risk else np.inf
    origin.settle(world, actor, codes)
    actor.medium_at = actor.high_at = actor.leaves_school_at = 0
    if (
        lookup.is_on(world, at.EDUCATION_OF)
        or lookup.is_on(world, at.ARRIVAL_EDUCATION)
        or lookup.is_on(world, at.GRADUATION)
    ):
        _educate(world, actor, codes, now, is_arrival)


@part
def _educate(world: World, actor: Record, codes: Codes, now: float, is_arrival: bool) -> None:
    codes[at.SEX], codes[at.BIRTH_GROUP], codes[at.ORIGIN] = actor.sex, actor.birth_group, actor.origin
    codes[at.RELIGION], codes[at.LANGUAGE] = actor.religion, actor.language
    codes[at.MOTHER_EDUCATION] = actor.mother_education
    lookup.set_moment(world, actor, codes, now)
    age, is_known = codes[at.AGE], actor.final_education != at.NO_EDUCATION
    if age < at.ADULT_AGE and lookup.is_on(world, at.EDUCATION_OF):
        education.plan(world, actor, codes, at.EDUCATION_OF, 0)
    elif not is_known:
        has_own_table = is_arrival and lookup.is_on(world, at.ARRIVAL_EDUCATION)
        education.plan(world, actor, codes, at.ARRIVAL_EDUCATION if has_own_table else at.EDUCATION_OF, 0)
    elif actor.education_is_final or age < at.ADULT_AGE:
        education.plan(world, actor, codes, -1, 0)
    else:
        education.plan_from_current(world, actor, codes, age)
