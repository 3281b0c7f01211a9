"""The cohort-component step, on tables in the schema `cohort` that hold an age schedule as one list per row.

    member(member, stratum, kind, ...)       an area's people of one sex, trajectory and subgroup
    risk(stratum, first_year, last_year)     their rates and net migrants in a period
    arrival(year, receiver)                  from outside
    stock(year, member)                      persons on 1 January

A year is one statement. Moves between areas take rounds before it, and the events of all years are found at the end.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from cohortdb import sql
from cohortdb.checks.residuals import nested
from cohortdb.engine.context import Context
from cohortdb.engine.settings import blocks_of_years
from cohortdb.methods.prepare import matching
from cohortdb.sql import Connection

SCHEDULES = {"mortality": "rate", "fertility": "rate", "emigration": "rate", "net_migration": "n"}
"""The tables of which `risk` is made, with the column that holds their figures."""
_OF_STRATA = tuple(name + end for name in ("death", "fertility", "departure", "net") for end in ("", "_change"))
"""The lists in `risk`."""
_CELLS_AT_ONCE = 3_000_000
"""The events are found for so many years at a time, since a join copies their lists."""
_NEGLIGIBLE = 3e-3
"""Rounds stop when the next would add less than this share to the year's moves."""


def begin(run: Context, *, by_education: bool) -> None:
    """Make the first year's `stock`, and `arrival`. `cohort.member` must be there."""
    for macros in ("cohort/formulas_macros", "cohort/list_macros"):
        sql.run(run.con, macros, top_age=sql.Parts([str(run.top_age)]))
    sql.run(run.con, "cohort/people", by_education=by_education, first_year=run.settings.start, top_age=run.top_age)


def list_schedule(con: Connection, name: str) -> None:
    """Make `cohort.NAME`, one of the SCHEDULES, from the prepared table and for the years of `cohort.period`."""
    prepared = sql.table("prepared", name)
    keys = matching.axes_of(con, str(prepared), "year", "age", SCHEDULES[name])
    if name == "net_migration":
        by_trajectory = sql.has_rows(con, f"{prepared} where trajectory is not null")
        keys = ["geo", "sex", *(["trajectory"] if by_trajectory else [])]
        prepared = part("risks:net_migrants", by_trajectory=by_trajectory)
    parts: dict[str, Any] = {"keys": sql.names(*keys), "figure": sql.names(SCHEDULES[name]), "prepared": prepared}
    sql.run(con, "cohort/risks:schedules", into=f"cohort.{name}", **parts)


class Step:
    """The step for one run, once its SCHEDULES are listed. Its SQL leaves out the lists that the run lacks."""

    def __init__(self, run: Context) -> None:
        self._run, con = run, run.con
        same: dict[str, Any] = {
            f"same_{name}": matching.same(
                matching.axes_of(con, f"cohort.{name}", "first_year", "at_first", "change"), "stratum", name
            )
            for name in SCHEDULES
        }
        sql.run(
            con, "cohort/risks:of_strata", into="cohort.risk", last_year=run.settings.end, top_age=run.top_age, **same
        )
        self._has: dict[str, bool] = {"present": True, "death": True, **sql.records(con, "cohort/lookups:lists")[0]}
        filled = (f"coalesce({name}, zeros(len(death))) as {name}" for name in _OF_STRATA if self._has[name])
        sql.run(con, "cohort/risks:filled", into="cohort.risk", lists=sql.Parts(filled))
        self._ages_of_mothers = sql.rows(con, "cohort/lookups:ages_of_mothers")[0]

    def project(self) -> None:
        """Advance `stock` through the run's years."""
        run, con, settings = self._run, self._run.con, self._run.settings
        with _joins_as_written(con):
            for year in range(settings.start, settings.end):
                if self._has["shares"]:
                    sql.run(con, "cohort/net_shares", append="cohort.net_share", year=year)
                if self._has["all_in"]:
                    self._move(year)
                sql.run(con, "cohort/year", append="cohort.stock", **self._parts(year, "moved_in"))
                run.advance(year + 1 - settings.start, settings.end - settings.start)

    def report(self, members: str = "true", *, weight: float | None = None) -> None:
        """Fill the population and the events in `output`, for the members that meet a condition.

        With a `weight`, the trajectories are added up under the number of the first, each with that weight.
        """
        con, settings, top_age = self._run.con, self._run.settings, self._run.top_age
        sql.copy(con, f"cohort.member where {members}", "cohort.chosen")
        stratum = sql.names("stratum" if weight is None else "twin_stratum")
        known = {"stratum": stratum, "weight": weight or 1.0, "top_age": top_age}
        has = {"has_moves": self._has["all_in"], "has_departures": self._has["departure"], "has_net": self._has["net"]}
        blocks = blocks_of_years(settings, sql.count(con, "cohort.chosen") * top_age, _CELLS_AT_ONCE)
        with _joins_as_written(con):
            sql.run(con, "cohort/events:last_year", into="cohort.event", **_written({"year": settings.end, **known}))
            for years in blocks:
                present = part("events:member_years", stratum=stratum, since=years.start, until=years.stop)
                rows = self._with_further_lists(present, years, moved="moved")
                cells = self._cells(rows, sql.names("summed_as", "year"), "moved_in", None)
                sql.run(con, "cohort/events:sums", append="cohort.event", **_written({"cells": cells, **known, **has}))
        sql.run(con, "cohort/results", last_year=settings.end)

    def _move(self, year: int) -> None:
        """In each round the movers of the last are at risk too, so that they can bear children and move on."""
        con, first, earlier, added = self._run.con, 0.0, 0.0, 0.0
        sql.run(con, "cohort/lookups:no_moves", into="cohort.round")
        parts = self._parts(year, "all_in", risk="chance")
        for number in count(1):
            sql.run(con, "cohort/moves", into="cohort.round", **parts)
            movers = sql.value(con, "cohort/lookups:movers")
            before, added, first, earlier = added, movers - earlier, first or movers, movers
            if added <= 0 or (number > 1 and added * (added / before) < _NEGLIGIBLE * first):
                break
        sql.run(con, "cohort/lookups:last_round", append="cohort.moved")

    def _parts(self, year: int, movers: str, risk: str | None = None) -> dict[str, Any]:
        """The parameters of a year's steps. The column `movers` holds the movers who are at risk."""

        def members(risk: sql.Parts) -> sql.Parts:
            present = part("exposure:members", risk=risk, year=year, first_year=self._run.settings.start)
            return self._with_further_lists(present, range(year, year + 1), moved="round")

        paths = part("exposure:paths", year=year)
        hazards = part("exposure:hazards", paths=paths, has_moves=self._has["all_in"])
        women = part("exposure:women", members=members(paths))
        cells = self._cells(women, sql.names("family", "of_births"), movers, self._ages_of_mothers)
        return _written(
            {
                "year": year,
                "hazards": hazards,
                "members": members(sql.Parts([risk]) if risk else hazards),
                "births": part("exposure:births", cells=cells, infants_bear=self._ages_of_mothers[0] == 0),
                "top_age": self._run.top_age,
            }
        )

    def _with_further_lists(self, rows: sql.Parts, years: range, moved: str) -> sql.Parts:
        """The members' `rows` with their shares of net migrants, their arrivals and their movers, or else with NULL."""
        lacking = []
        for table, key, lists in (
            ("net_share", "member", ["shares"]),
            ("arrival", "receiver", ["arrived"]),
            (moved, "member", ["moved_in", "all_in"]),
        ):
            if not self._has[lists[0]]:
                lacking += [f"null::double[] as {name}" for name in lists]
                continue
            keys, span = sql.names(key, *["year"] * (len(years) > 1)), {"since": years.start, "until": years.stop}
            found = {"table": sql.table("cohort", table), "keys": keys, "lists": sql.names(*lists)}
            rows = part("exposure:with_lists", rows=rows, **found, **span)
        return part("exposure:without_lists", rows=rows, nulls=sql.Parts(lacking)) if lacking else rows

    def _cells(self, members: sql.Parts, keys: sql.Parts, movers: str, ages: tuple[int, int] | None) -> sql.Parts:
        """A relation with a row for each of the `members` and each age reached, or each from one age to another."""
        youngest, oldest = ages or (0, self._run.top_age + 1)
        span = f"[{youngest + 1}:{oldest + 1}]" if ages else ""
        lists = [f"unnest(range({youngest}, {oldest + 1})::integer[]) as age"]
        for name, is_there in self._has.items():
            figure = (
                f"unnest({name}{span})" if name in ("present", *_OF_STRATA) else f"coalesce(unnest({name}{span}), 0)"
            )
            lists.append(f"{figure if is_there else int(name == 'shares')} as {name}")
        return part("exposure:cells", members=members, keys=keys, movers=sql.names(movers), lists=sql.Parts(lists))


def note_capped(run: Context) -> None:
    """A block knows only its own part, and gives no figures."""
    cells, persons = sql.rows(run.con, "cohort/lookups:capped")[0]
    if not cells:
        return
    where = "some cells of some trajectories" if run.block else f"{cells:,} cells"
    fewer = "" if run.block else f": {persons:,.1f} emigrants fewer than asked for"
    run.note(f"Net out-migration was larger than the population in {where}, and was capped{fewer}. See output.capped.")
    is_of_scenario = run.changes.columns("net_migration") or "net_migration" in run.changes.own_rows
    if is_of_scenario and persons * (len(run.block.of_run) if run.block else 1) >= 1:
        run.warn(
            f"Scenario {run.settings.scenario} is only partly met: {'some' if run.block else f'{persons:,.0f}'} of its "
            "net emigrants are not there to leave. See output.capped, and ask for fewer at those ages."
        )


def part(name: str, /, **parameters: object) -> sql.Parts:
    """A query in sql/cohort, to stand for a `$parameter` of another."""
    return nested(sql.written(sql.text(f"cohort/{name}"), parameters))


def _written(parameters: dict[str, Any]) -> dict[str, Any]:
    """A statement without bound values is planned once, and its constants are folded."""
    return {
        name: each if isinstance(each, sql.Parts) else sql.Parts([sql.literal(each)])
        for name, each in parameters.items()
    }


@contextmanager
def _joins_as_written(con: Connection) -> Iterator[None]:
    """A join copies the lists of its right side, so the steps put the largest on the left, and the planner keeps it."""
    sql.run(con, "schema/session:keep_joins")
    try:
        yield
    finally:
        sql.run(con, "schema/session:plan_joins")
