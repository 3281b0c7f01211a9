"""The bundled example: 31 European countries, from the UN's rates and the published tables in data/.

A .sql file that is named after an input table, up to a dot, is a query for its rows. The others are scripts.
"""

from pathlib import Path

from cohortdb import sql
from cohortdb.sql import Connection, identifier, tables

FOLDER = Path(__file__).parent


def read_data(work: Connection) -> None:
    """Put each file of data/ in the schema `example`, under its name."""
    sql.execute(work, "create schema if not exists example")
    for path in sorted((FOLDER / "data").glob("*.csv")):
        # Left to guess, DuckDB would read a column of F as boolean.
        options = "header = true, auto_type_candidates = ['bigint', 'double', 'varchar']"
        sql.copy(work, f"read_csv({sql.literal(path)}, {options})", f"example.{identifier(path.stem)}")


def fill(work: Connection, *steps: str) -> None:
    """Run the named files of this folder, in order."""
    for step in steps:
        table = tables.inputs().get(step.partition(".")[0])
        sql.run(work, FOLDER / f"{step}.sql", append=table.name if table else None)
