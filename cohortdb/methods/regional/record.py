"""The fallbacks in a run's record. Each names all of its areas, however many."""

from collections.abc import Collection

from cohortdb import sql
from cohortdb.engine.context import Context

BASE_YEARS = 5
"""The years over which counts are pooled (Eurostat 2021, sections 4-9)."""


def fallback(run: Context, areas: Collection[str], what: str) -> None:
    if areas:
        run.note(f"Fallback for {', '.join(sorted(areas))}: {what}.")


def countries(run: Context) -> set[str]:
    return set(sql.column(run.con, "select distinct country from regional.region"))


def having(run: Context, measure: str, *, by_age: bool = False) -> set[str]:
    """The countries with regional counts of a measure, or with such counts by age, in a base year."""
    query = "select country from regional.coverage where is_base and measure = ? and (has_age or not ?)"
    return set(sql.column(run.con, query, measure, by_age))
