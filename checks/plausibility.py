"""Warnings about figures that are possible, but more often a mistake. One that has nothing to examine is left out."""

from dataclasses import replace

from cohortdb.checks.residuals import Check

_LEAST_PERSONS = 5000
"""Smaller areas stray this far by chance."""


def of_inputs() -> list[Check]:
    return [
        _warning("prepare/population_sex_ratio", 1.5, least_persons=_LEAST_PERSONS),
        _warning("prepare/sex_ratio_at_birth", 0.15),
        _warning("prepare/age_heaping", 25, least_persons=_LEAST_PERSONS),
        _warning("prepare/population_jumps", 0.1, least_persons=_LEAST_PERSONS),
        _warning("prepare/rate_jumps", 2),
        _warning("prepare/rates_per_person", 1),
        _warning("prepare/persons_not_thousands", 0.6),
    ]


def of_run() -> list[Check]:
    return [*of_inputs(), _warning("results/large_revision", 0.05, least_persons=_LEAST_PERSONS)]


def of_results(*, is_sample: bool) -> list[Check]:
    """The bounds are assumed. They are wide enough for any country of today, from Niger to Korea and Qatar."""
    return [
        _warning("results/plausible_growth", 0, least_persons=_LEAST_PERSONS),
        _warning("results/plausible_fertility", 0, least_persons=_LEAST_PERSONS, years=10 * is_sample),
        _warning("results/plausible_life_expectancy", 0, least_persons=_LEAST_PERSONS),
        _warning("results/plausible_migration", 0, least_persons=_LEAST_PERSONS),
        _warning("results/plausible_migrant_ages", 0, least_persons=_LEAST_PERSONS),
        _warning("results/one_year_spike", 1, is_sample=is_sample),
    ]


def _warning(name: str, tolerance: float, **parameters: object) -> Check:
    return replace(Check.from_file(name, tolerance, **parameters), severity="warning", optional=True)
