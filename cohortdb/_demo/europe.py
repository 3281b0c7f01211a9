"""31 European countries from 2020 to 2060, by the cohort model and by microsimulation."""

from cohortdb import sql
from cohortdb._demo import Example
from cohortdb.loaders import example
from cohortdb.sql import Connection


def fill(work: Connection) -> None:
    example.read_data(work)
    example.fill(work, "birthplace", "population", "mortality", "fertility", "sex_ratio")
    sql.run(work, "prepare/standard_schedule", append="input.migration_schedule")
    example.fill(work, "immigration", "emigration", "destination")
    example.fill(work, "background_fertility", "background_adjustment")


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
