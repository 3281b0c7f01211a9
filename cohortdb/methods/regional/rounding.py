"""Whole persons that add up to the nation's."""

from cohortdb import sql
from cohortdb.sql import Connection


def share_out(con: Connection, parts: str, into: str, draw: int) -> None:
    """Make the table `into`: the rows of the step `parts`, with their whole share `n` of each cell's total."""
    scaled = f"select * exclude (total, weight, fallback, cap) from ({sql.text('fit/reproportion')})"
    unrounded = f"with nest_part as ({sql.text(parts)}) {scaled}"
    sql.run(con, "fit/whole_persons", into=into, bind={"nest_unrounded": unrounded}, draw=draw)


def round_base(con: Connection, start: int) -> None:
    """Make `base` whole. Each age's rounding is carried to the next, which keeps a region's age groups."""
    sql.run(con, "regional/history/base_parts", into="base_part", start=start)
    sql.run(con, "fit/reproportion", into="regional.base", bind={"nest_part": "from base_part"})
    sql.run(con, "regional/history/base_blocks", into="base_block")
    con.execute("create table rounded_base as select geo, sex, age, first_age, 0::bigint as n from base_block limit 0")
    for position in sql.column(con, "select distinct age - first_age from base_block order by 1"):
        con.execute("create or replace table next_age as from base_block where age - first_age = ?", [position])
        share_out(con, "regional/history/base_due", "next_age_rounded", draw=0)
        con.execute("insert into rounded_base select geo, sex, age, first_age, n from next_age_rounded")
    con.execute("create or replace table regional.base as select geo, sex, age, n from rounded_base")
