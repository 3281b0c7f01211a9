"""A made-up country from 2020 to 2050, by the cohort model, and its breakdown into eight made-up regions."""

from cohortdb import sql
from cohortdb.loaders import example_regional
from cohortdb.loaders.demo import Example

_YEARS = {"start": 2020, "end": 2050}

EXAMPLE = Example(
    fill=example_regional.fill,
    runs=[
        {"name": "national", "model": "cohort", **_YEARS},
        {"name": "regional", "model": "regional", "within": "national", **_YEARS},
    ],
    summary=sql.text("regional/demo_summary"),
    queries=[
        "select geo, sum(moves_in - moves_out) net from output.move where run = 'regional' group by geo",
        "select indicator, value from output.indicator where run = 'regional' and geo = 'Madeup' and year = 2030",
        "select unnest(notes) note from meta.run where run = 'regional'",
    ],
)
