"""From cells of persons to cells of actors, for the base population and for arrivals."""

import numpy as np

from cohortdb import sql, udf
from cohortdb._models.micro import immigration
from cohortdb._run.context import Context
from cohortdb.errors import InputError
from cohortdb.sql import Connection
from cohortdb.udf.lifecourse import layout
from cohortdb.udf.lifecourse.layout import Records

INPUTS = ("sampling_rule",)
_MOST_ARRIVALS = 2
"""However small the base, the baseline's arrivals get at most this many times its actors."""


def actors_per_cell(con: Connection, population: str, actors: int, into: str) -> None:
    """Make a table of a query's cells (shaped like `prepared.population`) with the `actors` that stand for each.

    They follow input.sampling_rule, and add up to `actors` unless there are more cells than that.
    """
    sql.run(con, "micro/sampling_rules", into="sampling_rule")
    sql.run(con, "micro/actors_per_cell", into=into, bind={"base": population}, actors=actors)


def base_cells(run: Context) -> Records:
    con, wanted = run.con, run.settings.actors
    actors_per_cell(con, "from prepared.population", wanted, "micro.base")
    made = sql.value(con, "select sum(actors) from micro.base")
    if not made:
        raise InputError(f"input.population has nobody in {run.settings.start}, so there is nothing to simulate.")
    if made > wanted:
        run.note(f"The base has {made:,} actors, not {wanted:,}: every populated cell needs one.")
    return _cells(con, sql.text("micro/base_cells"))


def prepare_arrivals(run: Context) -> None:
    """Make `micro.stratum`, the actors who arrive in each year, and the tables from which their traits are drawn."""
    con = run.con
    sql.run(con, "micro/arrival_strata", into="micro.stratum", most=_MOST_ARRIVALS * run.settings.actors)
    sql.run(con, "micro/arrival_kinds", into="micro.arrival_kind")
    sql.run(con, "micro/arrival_shares", into="micro.arrival_share")
    immigration.prepare_traits(run)


def arrival_cells(run: Context, replicate: int) -> Records:
    """A cell for each arriving actor of the whole run, in order of year."""
    con, settings = run.con, run.settings
    with udf.registered(con, {"random_uniform"}):
        sql.run(
            con,
            "micro/arrivals",
            into="micro.arrival",
            seed=settings.seed,
            replicate=replicate,
            first_year=settings.start,
        )
    return _cells(con, sql.text("micro/arrival_cells"))


def _cells(con: Connection, query: str) -> Records:
    found = con.sql(query).fetchnumpy()
    cells = np.zeros(len(found["id"]), layout.CELL)
    for name, values in found.items():
        cells[name] = values
    return cells
