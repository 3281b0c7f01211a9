"""The population at the start, in whole persons that add up to the nation's."""

from cohortdb import sql, udf
from cohortdb.sql import Connection


def round_base(con: Connection) -> None:
    """Make `base` whole. Each age's rounding is carried to the next, which keeps a region's age groups."""
    sql.run(con, "fit/reproportion", into="regional.base", bind={"nest_part": "regional/history/base_parts"})
    with udf.registered(con, {"whole_shares"}):
        for position in range(sql.value(con, "regional/history/base_blocks")):
            sql.run(con, "regional/history/whole_base", append="regional.base", position=position)
