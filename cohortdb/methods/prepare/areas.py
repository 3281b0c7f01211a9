"""Which areas a run projects, and the codes of every other dimension."""

from collections.abc import Sequence
from typing import Any

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import OTHER_AREAS, OTHER_YEARS, USED, unused
from cohortdb.errors import InputError, listing
from cohortdb.sql import Connection, rules, tables

WORLD = "world"
_NOT_HANDED_ON = unused(
    "Their area contains, or is part of, a projected area that has no rows of its own, and rows do not pass from one "
    "to the other. Give the projected area its own rows."
)


def choose(run: Context) -> None:
    """Make `prepared.level(axis, code, label)` for geo, sex, education, year and age; find the top age."""
    con, settings = run.con, run.settings
    areas = candidates(con, settings.start, settings.areas)
    if missing := sorted(set(settings.areas) - set(areas)):
        raise InputError(f"input.population has no rows for {listing(missing)} in {settings.start}.")
    if not areas:
        years = listing(given(con, "year", "input.population")) or "none"
        raise InputError(f"input.population has no rows for {settings.start}. Its years are: {years}.")
    if WORLD in areas:
        raise InputError(f"An area cannot be named {WORLD}: that is where people go who leave the system.")
    reasons = given(con, "left_out", "candidate_area")
    for reason in reasons:
        run.note(f"Not projected, {reason}: {listing(sql.distinct(con, 'candidate_area', 'geo', left_out=reason))}.")
    run.top_age = sql.value(
        con, "select greatest(max(first_age(age)), 100) from (select distinct age from input.mortality)"
    )
    sql.execute(con, "create or replace table prepared.level (axis varchar, code integer, label varchar)")
    define(con, "geo", areas)
    run.use.claim("population", OTHER_YEARS)
    run.use.claim("population", OTHER_AREAS, f"geo not in ({levels('geo')})")
    if reasons:
        lost = unused(
            f"Their area has no population in {settings.start}, and is not projected. Add that year, or name the areas "
            "to project with --areas."
        )
        run.use.claim("population", lost, "geo in (select geo from candidate_area where is_lost)")
    run.use.claim("region", OTHER_AREAS)
    containing = "select area from region_ancestor semi join candidate_area using (geo)"
    run.use.claim("region", USED, f"geo in (select geo from candidate_area union {containing})")
    define(con, "sex", ["F", "M"])
    define(con, "education", ["low", "medium", "high", None])
    define(con, "year", range(settings.start, settings.end + 1))
    define(con, "age", range(run.top_age + 1))


def candidates(con: Connection, year: int, wanted: Sequence[str]) -> list[str]:
    """Make `candidate_area` and `region_ancestor`, and return the areas that a run from `year` would project."""
    refuse_cycles(con)
    sql.run(con, "prepare/ancestors", into="region_ancestor")
    sql.run(con, "prepare/candidate_areas", into="candidate_area", year=year, wanted=list(wanted))
    return sql.distinct(con, "candidate_area", "geo", left_out=None)


def refuse_cycles(con: Connection) -> None:
    """Whatever follows the parents in input.region calls this first. It writes nothing."""
    cycles = f"({sql.text('prepare/ancestors')}) where geo = area"
    rules.refuse_rows(con, cycles, "'geo=' || geo", "a cycle makes this area a part of itself", "input.region")


def define(con: Connection, axis: str, labels: Sequence[object]) -> None:
    """Number the labels of a dimension from 0. None stands for a value that is not known."""
    texts = [None if label is None else str(label) for label in labels]
    sql.delete(con, "prepared.level", axis=axis)
    sql.insert(con, "prepared.level", {"code": range(len(texts)), "label": texts}, axis=axis)


def labels(con: Connection, axis: str) -> list[str]:
    return sql.column(con, "select label from prepared.level where axis = ? order by code", axis)


def levels(axis: str, sql_type: str = "varchar") -> str:
    """A query of one column, named after the axis, with each of its labels."""
    return f"select label::{sql_type} as {sql.identifier(axis)} from prepared.level where axis = {sql.literal(axis)}"


def given(con: Connection, column: str, *relations: str) -> list[Any]:
    """The values that the rows of some relations give in a column, in order and without NULL."""
    return sorted({value for relation in relations for value in sql.distinct(con, relation, column)} - {None})


def lacking(con: Connection, axis: str, *relations: str) -> list[str]:
    """The labels of an axis that no row of some relations names."""
    return sorted(set(labels(con, axis)) - {None, *given(con, axis, *relations)})


def drop_other_areas(run: Context, name: str, *, holds_people: bool = False) -> None:
    """Delete a table's rows for areas that are not projected, unless a code may be a mistake for one that is.

    It may be if the table `holds_people`, or if a projected area has no rows of its own.
    """
    con, table = run.con, tables.inputs()[name].name
    has_areas = "geo" in tables.inputs()[name].column_names
    if not has_areas or not (others := set(given(con, "geo", table)) - set(labels(con, "geo"))):
        return
    unknown = sorted(others - set(given(con, "geo", "input.population", "input.region")))
    run.use.claim(name, OTHER_AREAS, "list_contains(?, geo)", sorted(others))
    if run.settings.model != "background" and sql.has_rows(con, "input.region"):
        related = sql.column(con, "prepare/lookups:related_areas", lacking=lacking(con, "geo", table))
        run.use.claim(name, _NOT_HANDED_ON, "list_contains(?, geo)", sorted(others.intersection(related)))
    if unknown and not run.settings.areas:
        if holds_people or lacking(con, "geo", table):
            raise InputError(
                f"{table} (geo={listing(unknown)}): this is not an area of input.population. "
                "Correct the code, delete its rows, or name the areas to project with --areas."
            )
        reason = "No population has their area. Correct the code, delete them, or name the areas with --areas."
        run.use.claim(name, unused(reason), "list_contains(?, geo)", unknown)
    sql.delete(con, table, geo=list(others))
