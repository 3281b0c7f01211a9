"""A base from a survey, which covers only its own ages, has missing answers, and has variables of its own."""

from collections.abc import Mapping, Sequence
from typing import Any

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import WARNING, listing
from cohortdb.methods.base import joint, shares
from cohortdb.methods.fit import donors, imputation, relations
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.groups import Groups
from cohortdb.methods.fit.surveyed_ages import OPEN, WORKING_AGE, Ages, surveyed_ages
from cohortdb.sql import Connection, identifier, literal

KEPT = "base_kept"
"""The cells of the ages, or the sex, that the survey does not cover."""
_LARGEST_QUIET_LOSS = 0.2
_LARGEST_QUIET_GROUP = 0.02
"""Assumed: the share of an area's persons that may seem to count twice without a warning."""


def own_variables(con: Connection, records: str, margins: Mapping[str, str], weight: str | None) -> list[str]:
    """The columns that the records share with a margin, and that a population does not have."""
    offered = {c.lower() for relation in margins.values() for c in relations.filled_dimensions(con, relation)}
    others = offered - {*joint.KEYS, "year", (weight or "").lower()}
    return [column.lower() for column in relations.filled_dimensions(con, records) if column.lower() in others]


def complete(
    evidence: Evidence,
    run: Context,
    name: str,
    margins: Mapping[str, str],
    governing: Sequence[str],
    population: tuple[str, str],
    anew: Sequence[str],
) -> None:
    """Add the other ages to the survey's cells in base_joint, and fit them all to the margins."""
    con = evidence.con
    _empty_missing_answers(evidence, name, margins)
    _fill_required(evidence, name)
    origin = _keep_other_ages(evidence, run, name, margins, population, anew)
    asked = set(relations.filled_dimensions(con, "base_joint"))
    has_counts = any(set(joint.REQUIRED) <= set(relations.filled_dimensions(con, table)) for table in margins.values())
    sql.copy(con, "base_joint where n > 0", "base_surveyed")
    # A margin without ages would give children the answers of adults.
    filled = {margin: set(relations.filled_dimensions(con, table)) for margin, table in margins.items()}
    unasked = [margin for margin, own in filled.items() if "age" in own or not own & asked - set(joint.REQUIRED)]
    if origin and margins:
        sql.run(con, "base/survey:scaled")
    if margins and not governing:
        evidence.notes += shares.to_persons(con, margins, unasked, population)
    if origin and margins:
        fixed = _held_fixed(con, margins, origin)
        joint.split(evidence, run, KEPT, {margin: margins[margin] for margin in unasked})
        margins = {**margins, **fixed}
    joint.split(evidence, run, "base_joint", margins)
    sql.insert(con, "base_joint", sql.read(con, KEPT))
    if margins:
        from cohortdb.methods.fit import constraints, reweighting  # SciPy takes long to import

        design = constraints.Design("the population", Groups(), governing)
        reweighting.reweight(evidence, "base_joint", [margins], design, into="base_fitted")
        sql.delete(con, "meta.fit_weight")  # of cells, which say nothing about the records' weights
        sql.run(con, "base/cells:populated", into="base_joint")
    joint.cells(con, "base_joint", name, "base_joint")
    if "age" not in asked and "age" in relations.filled_dimensions(con, "base_joint"):
        for variable in filter(donors.is_of_adults, sorted(asked.intersection(joint.KEYS))):
            evidence.notes += _take_from_children(run, name, variable, margins)
    if not has_counts and sql.has_rows(con, population[1]):
        _warn_of_loss(evidence, name, population)


def split_at_limits(run: Context, table: str, ages: Ages, name: str) -> list[str]:
    """Split into single ages the cells whose age group the survey covers only in part."""
    if not sql.has_rows(run.con, f"{table} where {ages.across}"):
        return []
    joint.split_ages(run, table, "the population", ages.across)
    joint.cells(run.con, table, "the population", table)
    return [f"{name} covers the ages {ages}, so the age groups that reach beyond them are split into single ages."]


def _take_from_children(run: Context, name: str, variable: str, margins: Mapping[str, str]) -> list[str]:
    """Records without ages give children no degree or job, unless a margin counts them with one."""
    counted = f"{variable} is not null and coalesce(first_age(age) < {WORKING_AGE}, true)"
    adults = Ages(0, OPEN, ()).of_adults()
    if not sql.has_rows(run.con, f"base_joint where {counted}"):
        return []
    if any(sql.has_rows(run.con, f"{table} where {counted}") for table in margins.values()):
        return [
            f"{WARNING}Children get their {variable} from {name}, which has no column age, and from a margin that may "
            f"count them. If it counts adults, give it a column age, even if that says {adults} throughout."
        ]
    notes = split_at_limits(run, "base_joint", adults, name)
    sql.run(run.con, "base/survey:unknown_as_null", key=sql.names(variable), blank=sql.expressions(adults.outside))
    joint.cells(run.con, "base_joint", name, "base_joint")
    return [*notes, f"Assumed: {name} has no ages, and its {variable} is that of adults. Children get none."]


def _empty_missing_answers(evidence: Evidence, name: str, margins: Mapping[str, str]) -> None:
    """`not stated` is no birthplace or level of education, unless a margin counts it as one."""
    con = evidence.con
    for key, blank in relations.blank_tests(con, "base_joint", joint.KEYS).items():
        stated = f"{identifier(key)} is not null and ({blank})"
        is_counted = any(sql.has_rows(con, f"{table} where {stated}") for table in margins.values())
        if not is_counted and sql.has_rows(con, f"base_joint where {stated}"):
            sql.run(con, "base/survey:unknown_as_null", key=sql.names(key), blank=sql.expressions(blank))
            evidence.notes.append(f"Where {name} says that {key} is unknown, it is taken as a missing answer.")


def _fill_required(evidence: Evidence, name: str) -> None:
    """A population has nobody without an area, sex or age. Such records are shared out like the others."""
    con, cells = evidence.con, (name, "base_joint")
    present = [key for key in joint.REQUIRED if key in relations.filled_dimensions(con, "base_joint")]
    for key in present:
        sql.run(con, "base/survey:unknown_as_null", key=sql.names(key), blank=sql.expressions(f"{key} = 'UNK'"))
    for key in (key for key in present if sql.has_rows(con, "base_joint", **{key: None})):
        order, notes = [other for other in present if other != key], list(evidence.notes)
        imputation.impute(evidence, cells, cells, key, order, into="base_joint", minimum=1, all_ages=True)
        evidence.notes = [*notes, f"The records of {name} that lack {key} are shared out in proportion to the others."]


def _keep_other_ages(
    evidence: Evidence,
    run: Context,
    name: str,
    margins: Mapping[str, str],
    population: tuple[str, str],
    anew: Sequence[str],
) -> str | None:
    """Make KEPT from the population, or else from a margin by area, sex and age. If it has rows, say from which."""
    con = evidence.con
    sql.copy(con, "base_joint where false", KEPT)
    ages = surveyed_ages(con, "(from base_joint where n > 0)")
    areas = [geo for geo in sql.distinct(con, "base_joint", "geo") if geo is not None]
    for origin, relation in [population, *margins.items()]:
        if set(joint.REQUIRED) <= set(relations.filled_dimensions(con, relation)):
            joint.cells(con, relation, origin, "base_known", anew if origin == population[0] else ())
            if areas or origin not in margins:
                sql.run(con, "base/survey:surveyed_areas")
            if sql.has_rows(con, "base_known"):
                return origin if _keep(evidence, run, name, origin, ages) else None
    return None


def _keep(evidence: Evidence, run: Context, name: str, origin: str, ages: Ages | None) -> bool:
    """Fill KEPT with the cells of base_known that the survey does not stand for, and say whether there are any."""
    con = evidence.con
    if (
        ages
        and ages.ends_by_chance
        and sql.value(con, "base/coverage:is_top_coded", first=ages.youngest, last=ages.oldest)
    ):
        ages = ages.top_coded()
        sql.run(con, "base/coverage:opened", label=sql.expressions(ages.opened("age")))
        evidence.notes.append(
            f"Assumed from its weight: the last age of {name}, {ages.top_code}, holds all older ones."
        )
    ages = ages or Ages(0, OPEN, ())
    evidence.notes += split_at_limits(run, "base_known", ages, name)
    outside = sql.expressions(f"{ages.outside} or {_children_left_out(con, ages)}")
    sql.run(con, "base/coverage:kept", into="base_unsurveyed", outside=outside)
    sql.insert(con, KEPT, sql.arrow(con, "select * exclude (is_other_age) from base_unsurveyed"))
    ((of_other_ages, others, groups),) = sql.rows(con, "base/coverage:persons")
    if of_other_ages:
        evidence.notes.append(
            f"{name} covers the ages {ages}. The {of_other_ages:,.0f} of other ages are kept from {origin}."
        )
    if others:
        evidence.notes.append(
            f"{name} has nobody, or only some of its ages, in {listing(groups)}. The {others:,.0f} others there are "
            f"kept from {origin}."
        )
    if not of_other_ages and not others:
        sql.delete(con, KEPT)
    return sql.has_rows(con, KEPT)


def _children_left_out(con: Connection, ages: Ages) -> str:
    """A condition for the children of the areas in which the survey has none, though it has some elsewhere."""
    areas = sql.column(con, "base/coverage:without_children", age=WORKING_AGE) if ages.youngest < WORKING_AGE else []
    return f"(list_contains({literal(areas)}::varchar[], geo) and coalesce(last_age(age) < {WORKING_AGE}, false))"


def _held_fixed(con: Connection, margins: Mapping[str, str], origin: str) -> dict[str, str]:
    """A margin that keeps the number of persons at the other ages, wherever none of the user's gives it."""
    sql.run(con, "base/survey:fixed", into="base_fixed")
    for relation in margins.values():
        if "age" in relations.filled_dimensions(con, relation):
            sql.run(con, "base/survey:given_by_margin", margin=sql.table(relation))
        sql.run(con, "base/survey:sex_given_by_margin", margin=sql.table(relation))
    return {f"{origin} at the other ages": "base_fixed"} if sql.has_rows(con, "base_fixed") else {}


def _warn_of_loss(evidence: Evidence, name: str, population: tuple[str, str]) -> None:
    ((before, after),) = sql.rows(evidence.con, "base/survey:before_and_after", population=sql.table(population[1]))
    if before and after < (1 - _LARGEST_QUIET_LOSS) * before:
        evidence.notes.append(
            f"{WARNING}The weights of {name} give {after:,.0f} persons where {population[0]} had {before:,.0f}. "
            "To keep its counts, give --margin population."
        )
        return
    parts: dict[str, Any] = {"population": sql.table(population[1]), "share": _LARGEST_QUIET_GROUP}
    if doubled := sql.column(evidence.con, "base/survey:doubled", **parts):
        evidence.notes.append(
            f"{WARNING}The weights of {name} seem to stand for the ages that are kept too, which then count twice: "
            f"{listing(doubled)}. Write a last age that holds all older ones as in 80+, or give --margin population."
        )
