"""Which areas a run projects, and the codes of every other dimension."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.sql import Connection, tables

WORLD = "world"
_NAMED = 8


def choose(run: Context) -> None:
    """Make `prepared.level(axis, code, label)` for geo, sex, education, year and age; find the top age."""
    con, settings = run.con, run.settings
    sql.run(con, "prepare/candidate_areas", into="candidate_area", year=settings.start, wanted=list(settings.areas))
    areas = sql.column(con, "select geo from candidate_area where left_out is null order by geo")
    if missing := sorted(set(settings.areas) - set(areas)):
        raise InputError(f"input.population has no rows for {listing(missing)} in {settings.start}.")
    if not areas:
        years = sql.column(con, "select distinct year::varchar from input.population order by 1")
        raise InputError(
            f"input.population has no rows for {settings.start}. Its years are: {listing(years) or 'none'}."
        )
    if WORLD in areas:
        raise InputError(f"An area cannot be named {WORLD}: that is where people go who leave the system.")
    for reason, codes in con.execute(
        "select left_out, list(geo order by geo) from candidate_area where left_out is not null group by 1 order by 1"
    ).fetchall():
        run.note(f"Not projected, {reason}: {listing(codes)}.")
    run.top_age = max(
        100, sql.value(con, "select max(first_age(age)) from (select distinct age from input.mortality)") or 0
    )
    con.execute("create or replace table prepared.level (axis varchar, code integer, label varchar)")
    define(con, "geo", areas)
    define(con, "sex", ["F", "M"])
    define(con, "education", ["low", "medium", "high", None])
    define(con, "year", range(settings.start, settings.end + 1))
    define(con, "age", range(run.top_age + 1))


def define(con: Connection, axis: str, labels: Sequence[object]) -> None:
    """Number the labels of a dimension from 0. None stands for a value that is not known."""
    con.execute("delete from prepared.level where axis = ?", [axis])
    con.execute(
        "insert into prepared.level select $axis, unnest(range(len($labels))), unnest($labels::varchar[])",
        {"axis": axis, "labels": [None if label is None else str(label) for label in labels]},
    )


def labels(con: Connection, axis: str) -> list[str]:
    return sql.column(con, "select label from prepared.level where axis = ? order by code", axis)


def levels(axis: str, sql_type: str = "varchar") -> str:
    """A query of one column, named after the axis, with each of its labels."""
    return f"select label::{sql_type} as {sql.identifier(axis)} from prepared.level where axis = {sql.literal(axis)}"


def drop_other_areas(run: Context, name: str, *, holds_people: bool = False) -> None:
    """Delete a table's rows for areas that are not projected, unless a code may be a mistake for one that is.

    It may be if the table `holds_people`, or if a projected area has no rows of its own.
    """
    con, table = run.con, tables.inputs()[name].name
    if "geo" not in tables.inputs()[name].column_names:
        return
    others = f"{table} where geo not in ({levels('geo')})"
    known = "select geo from input.population union select geo from input.region"
    unknown = sql.column(con, f"select distinct geo from {others} and geo not in ({known}) order by 1")
    if unknown and not run.settings.areas:
        if holds_people or sql.has_rows(con, f"({levels('geo')} except select geo from {table})"):
            raise InputError(
                f"{table} (geo={listing(unknown)}): this is not an area of input.population. "
                "Correct the code, delete its rows, or name the areas to project with --areas."
            )
        run.note(f"{table}: rows for areas without a population were not used: {listing(unknown)}.")
    con.execute(f"delete from {others}")


def listing(codes: Sequence[str]) -> str:
    more = f" and {len(codes) - _NAMED:,} more" if len(codes) > _NAMED else ""
    return ", ".join(codes[:_NAMED]) + more
