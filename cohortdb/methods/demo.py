"""Putting a bundled example's inputs in a database."""

from pathlib import Path

from cohortdb import sql
from cohortdb.engine import inputs
from cohortdb.errors import InputError
from cohortdb.loaders.demo import Example
from cohortdb.sql import connections, tables


def install(database: Path, example: Example) -> None:
    """A database with other inputs is left alone."""
    with connections.workspace() as work:
        example.fill(work)
        given = inputs.current(work, tables.inputs())
    with connections.writing(database, create=True) as con:
        if not any(sql.has_rows(con, table.name) for table in tables.inputs().values()):
            given.install(con)
        elif inputs.current(con, tables.inputs()).digest != given.digest:
            raise InputError(f"{database} holds other inputs than this example's. Name a new file for the demo.")
