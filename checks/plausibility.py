"""Warnings about figures that are possible, but more often a mistake. One that has nothing to examine is left out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from cohortdb import sql
from cohortdb.checks.residuals import Check

LEAST_PERSONS = 5000
"""Smaller areas stray this far by chance."""
_BASE_YEARS = 5
"""The years before its start that a regional run learns from."""
_DYING, _MIGRANTS = ["deaths", "e0_f", "e0_m"], ["immigrants", "emigrants"]
_MOVED_BY = {"mortality": _DYING, "fertility": ["births"], "calibration": [*_DYING, "births", *_MIGRANTS]}
"""The measures that a change to a table bears on at once. Any other table bears on migrants."""


def of_inputs(start: int = 0, areas: Sequence[str] = ()) -> list[Check]:
    """For a run from `start`, or of some `areas`, without the history and the areas that do not bear on it."""
    among = {"areas": list(areas), "since": start - _BASE_YEARS}
    return [
        _warning("prepare/population_sex_ratio", 1.5, least_persons=LEAST_PERSONS, **among),
        _warning("prepare/sex_ratio_at_birth", 0.15),
        _warning("prepare/age_heaping", 25, least_persons=LEAST_PERSONS, **among),
        _warning("prepare/population_jumps", 0.1, least_persons=LEAST_PERSONS, **among),
        _warning("prepare/rate_jumps", 2, **among),
        _warning("prepare/rates_per_person", 1),
        _warning("prepare/persons_not_thousands", 0.6, **among),
    ]


def of_revision(*, is_exact: bool = False) -> Check:
    return _warning("results/large_revision", 0.05, least_persons=0 if is_exact else LEAST_PERSONS)


def of_results(*, is_sample: bool, is_exact: bool = False, changes: Iterable[tuple[str, str]] = ()) -> list[Check]:
    """The bounds are assumed. They are wide enough for any country of today, from Niger to Korea and Qatar.

    A result that `is_exact` owes nothing to chance, and is judged at any size. `changes` are those of the scenario:
    each is a table, and a condition on the year.
    """
    least = 0 if is_exact else LEAST_PERSONS
    made = [f"({years}) and measure in {sql.literal(_MOVED_BY.get(table, _MIGRANTS))}" for table, years in changes]
    is_changed = sql.Parts([f"[{', '.join(['false', *made])}]"])
    return [
        _warning("results/plausible_growth", 0, least_persons=least, settled=LEAST_PERSONS),
        _warning(
            "results/plausible_fertility", 0, least_persons=LEAST_PERSONS, is_exact=is_exact, years=10 * is_sample
        ),
        _warning("results/plausible_life_expectancy", 0, least_persons=0 if is_sample else least),
        _warning("results/plausible_migration", 0, least_persons=least, settled=LEAST_PERSONS),
        _warning("results/plausible_migrant_ages", 0, least_persons=least),
        _warning("results/one_year_spike", 1, is_sample=is_sample, is_exact=is_exact, is_changed=is_changed),
    ]


def _warning(name: str, tolerance: float, **parameters: object) -> Check:
    return replace(Check.from_file(name, tolerance, **parameters), severity="warning", optional=True)
