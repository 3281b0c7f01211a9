"""Tables of regression terms, summed for every combination of an actor's traits."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.micro import dimensions
from cohortdb.methods.prepare import matching
from cohortdb.sql import identifier, tables
from cohortdb.udf.lifecourse import layout


def add_up(run: Context, name: str, term: str, *, apart: Sequence[str] = (), always: Sequence[str] = ()) -> list[str]:
    """Make the table `summed`: `total`, the sum of `term` over the rows of `prepared.NAME` that match each cell.

    Its axes, which are returned, are those of `always` and those that a row names. Rows that differ in the columns
    `apart` are summed apart. A cell that no row matches has no row.
    """
    con, keys = run.con, tables.inputs()[name].keys
    con.execute(f"create or replace table term as from prepared.{name}")
    if "duration" in keys:
        dimensions.to_duration_classes(con, "term")
    if "year" in keys and not _varies_over_time(run, name):
        con.execute(f"delete from term where year != {run.settings.start}; update term set year = null")
    sql.run(con, "micro/terms_by_origin", into="term")
    candidates = [
        axis for axis in layout.AXES if axis in (*keys, "origin") and axis not in ("birthplace", "birth_group", *apart)
    ]
    axes = [axis for axis in candidates if axis in ("geo", *always) or dimensions.names(con, "term", axis)]
    matches = " union all by name ".join(f"({query})" for query in matching.spread(con, "term", axes))
    columns = ", ".join(map(identifier, [*apart, *axes]))
    con.execute(
        f"create or replace table summed as select {columns}, exact_sum({term}) as total from ({matches}) group by all"
    )
    return axes


def _varies_over_time(run: Context, name: str) -> bool:
    return dimensions.names(run.con, f"input.{name}", "year") or "year" in run.changes.columns(name)
