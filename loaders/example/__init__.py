"""The bundled example: 31 European countries, from the UN's rates and the published tables in data/.

Each .sql file here makes rows for the input table whose name it begins with, up to a dot.
"""

from pathlib import Path

from cohortdb import sql
from cohortdb.sql import Connection, identifier

FOLDER = Path(__file__).parent


def read_data(work: Connection) -> None:
    """Put each file of data/ in the schema `example`, under its name."""
    work.execute("create schema if not exists example")
    for path in sorted((FOLDER / "data").glob("*.csv")):
        # Left to guess, DuckDB would read a column of F as boolean.
        reader = "read_csv(?, header = true, auto_type_candidates = ['bigint', 'double', 'varchar'])"
        work.execute(f"create table example.{identifier(path.stem)} as from {reader}", [str(path)])


def fill(work: Connection, *steps: str) -> None:
    """Run the named files of this folder, in order."""
    for step in steps:
        sql.run(work, FOLDER / f"{step}.sql", append=f"input.{step.partition('.')[0]}")
