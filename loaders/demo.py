"""The bundled examples: how each is filled, what is run, and what is shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.loaders.example import FOLDER, fill, read_data

_REGIONAL = FOLDER.with_name("example_regional")


@dataclass(frozen=True)
class Example:
    fill: Callable[[sql.Connection], None]
    """Fills the input tables of a working database."""
    runs: Sequence[Mapping[str, Any]]
    """The arguments of each run, with its name."""
    summary: str
    """A query for a small table of results."""
    queries: Sequence[str]
    """Queries to try."""


def example(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name}. The examples are {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


def _fill_europe(work: sql.Connection) -> None:
    read_data(work)
    sql.run(work, "prepare/standard_schedule", append="input.migration_schedule")
    sql.run(work, "base/quantmig_rules", append="input.sampling_rule")
    fill(work, "population", "un_rates", "assumptions", "migration", "destination", "mobility", "mobility_convergence")
    # The cohort model's rates per person-year, by the step with which the microsimulation recomputes its own.
    sql.run(work, "prepare/migration_schedule", into="prepared.migration_schedule")
    bind = {"resident": "example.base_residents", "mobility": "example.rates_to_convert"}
    sql.run(work, "prepare/converted_mobility", into="converted", bind=bind)
    fill(work, "emigration", "fertility_ratio", "education_logit", "immigrant_share", "labour_force", "background")
    fill(work, "participation_effect", "migration_events", "scenario.cepam", "change.cepam", "change.cepam_variants")


def _fill_regional(work: sql.Connection) -> None:
    read_data(work)
    regions = str(_REGIONAL / "made_up_regions.csv")
    sql.run(work, _REGIONAL / "country.sql", regions=regions, made_up="assumed: made up for the example")
    sql.run(work, _REGIONAL / "regional_events.sql")


EXAMPLES = {
    "europe": Example(
        fill=_fill_europe,
        runs=[{"name": model, "model": model, "start": 2020, "end": 2060} for model in ("cohort", "micro")],
        summary=sql.text(FOLDER / "summary.sql"),
        queries=[
            "select geo, round(sum(n)) n from output.population where run = 'micro' and year = 2060 group by geo",
            "select year, indicator, value from output.indicator where run = 'cohort' and geo = 'DE' and year = 2050",
            "select run, name, passed, observed from meta.check_result",
        ],
    ),
    "regional": Example(
        fill=_fill_regional,
        runs=[
            {"name": "national", "model": "cohort", "start": 2020, "end": 2050},
            {"name": "regional", "model": "regional", "within": "national", "start": 2020, "end": 2050},
        ],
        summary=sql.text(_REGIONAL / "summary.sql"),
        queries=[
            "select geo, sum(moves_in - moves_out) net from output.move where run = 'regional' group by geo",
            "select indicator, value from output.indicator where run = 'regional' and geo = 'Madeup' and year = 2030",
            "select unnest(notes) note from meta.run where run = 'regional'",
        ],
    ),
}
