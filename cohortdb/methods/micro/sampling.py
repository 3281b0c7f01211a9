"""From the base population's cells of persons to cells of actors."""

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.micro import common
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
    """The base's cells. Also makes `sampling_rule` and `micro.base_scale`, which the arrivals follow."""
    cells, tables = common.once(run, "base", lambda: _sample(run))
    for name, rows in tables.items():
        sql.store(run.con, name, rows)
    made, wanted = int(cells["actors"].sum()), run.settings.actors
    if not made:
        raise InputError(f"input.population has nobody in {run.settings.start}, so there is nothing to simulate.")
    if made > wanted:
        run.note(f"The base has {made:,} actors, not {wanted:,}: every populated cell needs one.")
    return cells


def _sample(run: Context) -> tuple[Records, dict[str, pa.Table]]:
    con = run.con
    actors_per_cell(con, "prepared.population", run.settings.actors, "micro.base")
    found = sql.run(con, "micro/base_cells", labels=sql.expressions(f"{key}::varchar" for key in _KEYS)).fetchnumpy()
    cells = np.zeros(len(found["id"]), layout.CELL)
    for name, values in found.items():
        cells[name] = values
    scale = sql.arrow(con, "micro/lookups:base_scale")
    return cells, {"sampling_rule": sql.read(con, "sampling_rule"), "micro.base_scale": scale}
