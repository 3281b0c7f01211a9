"""31 European countries from 2020 to 2060, by the cohort model and by microsimulation."""

from cohortdb import sql
from cohortdb.loaders import example
from cohortdb.loaders.demo import Example
from cohortdb.sql import Connection


def fill(work: Connection) -> None:
    example.read_data(work)
    example.fill(work, "birthplace", "population", "mortality", "fertility", "sex_ratio")
    sql.run(work, "prepare/standard_schedule", append="input.migration_schedule")
    example.fill(work, "immigration", "destination", "mobility", "mobility_convergence")
    _convert_emigration(work)
    example.fill(work, "fertility_ratio", "education_logit", "graduation", "immigrant_share", "productivity", "setting")
    example.fill(work, "participation", "participation_effect")
    example.fill(work, "background_fertility", "background_adjustment")
    sql.run(work, "base/quantmig_rules", append="input.sampling_rule")
    example.fill(
        work, "scenario.quantmig", "change.quantmig", "scenario.cepam", "change.cepam", "change.cepam_variants"
    )


def _convert_emigration(work: Connection) -> None:
    """The cohort model's rates per person-year, by the step with which the microsimulation recomputes its own."""
    work.execute("create schema prepared")
    sql.run(work, "prepare/migration_schedule", into="prepared.migration_schedule")
    bind = {name: sql.text(example.FOLDER / f"conversion_{name}.sql") for name in ("resident", "mobility")}
    sql.run(work, "prepare/converted_mobility", into="converted", bind=bind)
    example.fill(work, "emigration")


EXAMPLE = Example(
    fill=fill,
    runs=[{"name": model, "model": model, "start": 2020, "end": 2060} for model in ("cohort", "micro")],
    summary=sql.text("results/demo_summary"),
    queries=[
        "select geo, round(sum(n)) n from output.population where run = 'micro' and year = 2060 group by geo",
        "select year, indicator, value from output.indicator where run = 'cohort' and geo = 'DE' and year = 2050",
        "select run, name, passed, observed from meta.check_result",
    ],
)
