"""The regional example: a country and eight regions that are all made up.

The country has the UN's population and rates for Austria, so that its ages are lifelike. Nothing about its regions or
its migrants is data. Each .sql file makes rows for the input table whose name it begins with, up to a dot.
"""

from pathlib import Path

from cohortdb import sql
from cohortdb.loaders import example
from cohortdb.sql import Connection

FOLDER = Path(__file__).parent
_TABLES = (
    *("region", "population", "mortality", "fertility", "immigration", "emigration"),
    *("regional_births", "regional_deaths", "regional_migration", "internal_migration"),
)


def fill(work: Connection) -> None:
    example.read_data(work)
    work.execute("create table example.made_up_region as from read_csv(?)", [str(FOLDER / "made_up_regions.csv")])
    sql.run(work, FOLDER / "residents.sql", into="example.resident")
    for name in _TABLES:
        sql.run(work, FOLDER / f"{name}.sql", append=f"input.{name}")
