"""Whole persons that add up to the nation's."""

from cohortdb import sql
from cohortdb.sql import Connection


def share_out(con: Connection, parts: str, draw: int, **parameters: object) -> None:
    """Make `rounded`: the rows of the step `parts`, with their whole share `n` of each cell's total."""
    scaled = f"select * exclude (total, weight, fallback, cap) from ({sql.text('fit/reproportion')})"
    bind = {"nest_part": sql.written(sql.text(parts), parameters), "nest_unrounded": scaled}
    sql.run(con, "fit/whole_persons", into="regional.rounded", bind=bind, draw=draw)


def round_base(con: Connection) -> None:
    """Make `base` whole. Each age's rounding is carried to the next, which keeps a region's age groups."""
    sql.run(con, "fit/reproportion", into="regional.base", bind={"nest_part": "regional/history/base_parts"})
    for position in range(sql.value(con, "regional/history/base_blocks")):
        share_out(con, "regional/history/base_due", draw=0, position=position)
        sql.insert(con, "regional.base", sql.read(con, "regional.rounded"))
