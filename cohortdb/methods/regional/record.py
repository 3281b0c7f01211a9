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
    return set(sql.distinct(run.con, "regional.region", "country"))


def having(run: Context, measure: str, *, by_age: bool = False) -> set[str]:
    """The countries with regional counts of a measure, or with such counts by age, in a base year."""
    ages = [True] if by_age else [True, False]
    return set(sql.distinct(run.con, "regional.coverage", "country", measure=measure, is_base=True, has_age=ages))
