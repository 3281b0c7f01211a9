"""From the base population's cells of persons to cells of actors."""

import numpy as np

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.sql import Connection
from cohortdb.udf.lifecourse import layout
from cohortdb.udf.lifecourse.layout import Records

INPUTS = ("sampling_rule",)
_KEYS = (
    *("geo", "sex", "age", "birthplace", "education", "mother_education"),
    *("age_at_arrival", "duration", "generation", "labour_status", "religion", "language"),
)
"""Of a cell of the population. Their order is part of every actor's identity, and so of every result."""


def actors_per_cell(con: Connection, population: str, actors: int, into: str) -> None:
    """Make a table of a query's cells (shaped like `prepared.population`) with the `actors` that stand for each.

    They follow input.sampling_rule, and add up to `actors` unless there are more cells than that.
    """
    sql.run(con, "micro/actors_per_cell", into=into, bind={"base": population}, actors=actors, keys=sql.names(*_KEYS))


def base_cells(run: Context) -> Records:
    con, wanted = run.con, run.settings.actors
    actors_per_cell(con, "prepared.population", wanted, "micro.base")
    made = sql.value(con, "select sum(actors) from micro.base")
    if not made:
        raise InputError(f"input.population has nobody in {run.settings.start}, so there is nothing to simulate.")
    if made > wanted:
        run.note(f"The base has {made:,} actors, not {wanted:,}: every populated cell needs one.")
    found = sql.run(con, "micro/base_cells", labels=sql.expressions(f"{key}::varchar" for key in _KEYS)).fetchnumpy()
    cells = np.zeros(len(found["id"]), layout.CELL)
    for name, values in found.items():
        cells[name] = values
    return cells
