"""Tables of regression terms, summed for every combination of an actor's traits."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.micro import dimensions
from cohortdb.methods.prepare import areas, matching
from cohortdb.sql import tables
from cohortdb.udf.lifecourse import layout


def add_up(run: Context, name: str, term: str, *, apart: Sequence[str] = ()) -> list[str]:
    """Make the table `summed`: `total`, the sum of `term` over the rows of `prepared.NAME` that match each cell.

    Its axes, which are returned, are geo and those that a row names. Rows that differ in the columns
    `apart` are summed apart. A cell that no row matches has no row.
    """
    con, keys = run.con, tables.inputs()[name].keys
    sql.copy(con, f"prepared.{name}", "term")
    if "duration" in keys:
        dimensions.to_duration_classes(con, "term")
    if "year" in keys and not areas.given(con, "year", f"input.{name}") and "year" not in run.changes.columns(name):
        sql.execute(con, f"delete from term where year != {run.settings.start}; update term set year = null")
    sql.run(con, "micro/terms_by_origin", into="term")
    candidates = [
        axis for axis in layout.AXES if axis in (*keys, "origin") and axis not in ("birthplace", "birth_group", *apart)
    ]
    axes = [axis for axis in candidates if axis == "geo" or areas.given(con, axis, "term")]
    matches = " union all by name ".join(f"({query})" for query in matching.spread(con, "term", axes))
    total = sql.expressions(f"exact_sum({term})")
    sql.copy(con, f"(select {sql.names(*apart, *axes)}, {total} as total from ({matches}) group by all)", "summed")
    return axes
