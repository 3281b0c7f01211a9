"""The actors who arrive from outside: how many, and each one's age and traits (QuantMig 2023, section 2.2.5.2)."""

from typing import Any

import numpy as np
import pyarrow as pa

from cohortdb import sql, udf
from cohortdb.engine.context import Context
from cohortdb.methods.micro import immigration
from cohortdb.sql import Connection
from cohortdb.udf.lifecourse import draws, layout
from cohortdb.udf.lifecourse.layout import Records

_MOST_ACTORS = 2
"""However small the base, the baseline's arrivals get at most this many times its actors."""
_NO_IDENTITIES = pa.schema({"id": pa.uint64(), "ordinal": pa.int64(), "actor": pa.uint64()}).empty_table()


class Arrivals:
    """A scenario's arrivals. It needs `micro.base_scale`, which they follow."""

    def __init__(self, run: Context) -> None:
        self._run, con = run, run.con
        sql.run(con, "micro/arrival_strata", into="micro.stratum", most=_MOST_ACTORS * run.settings.actors)
        immigration.prepare_traits(run)
        self._shares = _shares(con)
        self._profiles = sql.run(con, "micro/profiles").fetchnumpy()
        self._latest: tuple[int, Records] | None = None

    def cells(self, replicate: int) -> Records:
        """A cell for each arriving actor of the whole run, in order of year."""
        if self._latest is None or self._latest[0] != replicate:
            self._latest = (replicate, self._draw(replicate))
        return self._latest[1]

    def _draw(self, replicate: int) -> Records:
        con, settings, shares, profiles = self._run.con, self._run.settings, self._shares, self._profiles
        con.register("known_identity", self._run.shared.get("identities", _NO_IDENTITIES))
        with udf.registered(con, {"random_uniform"}):
            sql.run(con, "micro/arriving_actors", seed=settings.seed, replicate=replicate, first_year=settings.start)
            actors = con.fetchnumpy()
        if self._run.shared.get("scenarios", 1) * settings.replicates > 1:
            identities = {"id": actors["stratum_id"], "ordinal": actors["ordinal"], "actor": actors["id"]}
            self._run.shared.setdefault("identities", pa.table(identities))
        cells = np.zeros(len(actors["id"]), layout.CELL)
        for name in ("id", "weight", "year", "geo", "birthplace", "sex"):
            cells[name] = actors[name]
        share = draws.rows(shares["stratum"], shares["units"], actors["stratum"], actors["age_chance"])
        profile = 1 + draws.rows(profiles["pool"], profiles["units"], actors["pool"], actors["donor_chance"])
        cells["actors"], cells["age"] = 1, shares["age"][share]
        pairs, pair_of = np.unique((shares["kind"][share].astype(np.int64) << 32) + profile, return_inverse=True)
        con.register("drawn", pa.table({"kind": pairs >> 32, "profile": pairs & 0xFFFFFFFF}))
        for name, codes in sql.run(con, "micro/arrival_traits").fetchnumpy().items():
            cells[name] = codes[pair_of]
        con.unregister("drawn")
        return cells


def _shares(con: Connection) -> dict[str, Any]:
    """Each stratum's arrivals by kind and age, in the order in which chances fall on them."""
    sql.run(con, "micro/lookups:arrival_kinds", into="micro.arrival_kind")
    is_one_kind = sql.Parts([sql.literal(sql.count(con, "micro.arrival_kind") == 1)])
    found: dict[str, Any] = sql.run(con, "micro/arrival_shares", is_one_kind=is_one_kind).fetchnumpy()
    order = np.argsort((found["stratum"].astype(np.int64) << 32) + found["kind"] * 256 + found["age"], kind="stable")
    return {name: values[order] for name, values in found.items()}
