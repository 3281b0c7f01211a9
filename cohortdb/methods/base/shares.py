"""Margins in per cent, or in fractions of one, beside a survey. As counts, they would shrink the population."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from cohortdb import sql
from cohortdb.errors import WARNING, listing
from cohortdb.methods.base import joint
from cohortdb.methods.fit import margins, relations
from cohortdb.sql import Connection

_ROUNDING = 0.01
"""Assumed: rounded shares add up to within this of the whole."""


def to_persons(
    con: Connection, named: Mapping[str, str], of_everybody: Sequence[str], population: tuple[str, str]
) -> list[str]:
    """If all margins are shares, give them the persons of base_joint, and of base_kept for those `of_everybody`."""
    blocks = {name: by for name, table in named.items() if (by := _blocks(con, table)) is not None}
    if len(blocks) < len(named):
        return []
    largest = max(_total(con, table) for table in named.values())
    areas = sql.distinct(con, "base_joint", "geo")
    if not sql.has_rows(con, population[1], geo=areas):
        words = (
            f"{listing(named)} may be shares, but count as persons. For shares, add a margin of counts that governs."
        )
        return [WARNING + words] if _total(con, "base_joint") > 2 * largest else []
    if _total(con, "base_known") <= 2 * largest:
        return []
    sql.run(con, "base/survey:scaled")
    for name, table in named.items():
        sql.copy(con, "base_joint", "base_counted")
        if name in of_everybody:
            sql.insert(con, "base_counted", sql.read(con, "base_kept"))
        shared = [key for key in _required(con, table) if key in _required(con, "base_counted")]
        matches = [margins.match_labels(con, k, ("base_counted", k), (table, k), f"base_label_{k}") for k in shared]
        by, joins = sql.names(*blocks[name]), margins.joining(matches)
        sql.run(con, "base/shares:to_persons", into=table, margin=sql.table(table), by=by, **joins)
    return [f"Assumed: the figures of {listing(named)} are shares of the persons in {population[0]}."]


def _blocks(con: Connection, table: str) -> tuple[str, ...] | None:
    """The fewest of area, sex and age within which a margin adds up to 100 or to 1, if it does."""
    keys = _required(con, table)
    for by in (by for size in range(len(keys) + 1) for by in combinations(keys, size)):
        ((least, most, rows),) = sql.rows(con, "base/shares:blocks", margin=sql.table(table), by=sql.names(*by))
        if rows and rows > 1 and any(abs(least / w - 1) <= _ROUNDING >= abs(most / w - 1) for w in (1, 100)):
            return by
    return None


def _required(con: Connection, table: str) -> list[str]:
    return [key for key in relations.filled_dimensions(con, table) if key in joint.REQUIRED]


def _total(con: Connection, table: str) -> float:
    return float(sql.value(con, "fit/lookups:total", margin=sql.table(table)) or 0)
