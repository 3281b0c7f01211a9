"""The cohort-component step, on tables in the schema `cohort`.

A `kind` is whatever people keep for life: replicate, sex and any subgroup. Areas are the codes of `prepared.level`,
and every `age` but that of `state` is the age reached in the year, which runs to one past the top age.

    kind(kind, replicate, sex, ...)
    member(geo, kind, stratum, route)                        which rates and destinations apply
    hazard(year, stratum, age, death, departure, fertility)  per person-year
    route(route, destination, share)                         moves between areas; the rest leave the system
    child(geo, kind, child_kind, sex)                        a mother's kinds of children
    arrival(year, geo, kind, age, n)                         from outside
    net(year, geo, replicate, sex, age, n)                   net migrants, shared among kinds
    state(geo, kind, age, n)                                 persons on 1 January

A model that decides for itself who enters and leaves needs only `member` and `hazard`. It fills
`entrant(geo, kind, age, present, arrived, moved_in, born, wanted)`, and calls `open_year` and `expose`.
"""

from itertools import count
from typing import Any

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.prepare.areas import labels
from cohortdb.sql import Connection

_NEGLIGIBLE = 1e-3
"""Rounds stop when those still to enter would add less than this share to the year's births and departures."""


def project(run: Context) -> None:
    """Advance `state` through the run's years, keeping each year's in `stock`, and fill the output tables."""
    con, settings = run.con, run.settings
    areas = len(labels(con, "geo"))
    has_net_migrants = sql.has_rows(con, "cohort.net")
    sql.run(con, "cohort/stock", into="cohort.stock", year=settings.start)
    for year in range(settings.start, settings.end):
        is_first = year == settings.start
        if has_net_migrants or is_first:
            sql.run(con, "cohort/net_flows", into="cohort.net_flow", year=year)
        _rounds(con, year, areas)
        gather(con, "cohort/year_totals", "cohort.event", is_first, year=year, top_age=run.top_age)
        sql.run(con, "cohort/stock", append="cohort.stock", year=year + 1)
        run.advance(year + 1 - settings.start, settings.end - settings.start)
    capped, persons = sql.rows(con, "cohort/results", first_year=settings.start, last_year=settings.end)[0]
    if capped:
        run.note(
            f"Net out-migration was larger than the population in {capped:,} cells, and was capped: "
            f"{persons:,.1f} emigrants fewer than asked for. See output.capped."
        )
        if persons >= 1 and (run.changes.columns("net_migration") or "net_migration" in run.changes.own_rows):
            run.warn(
                f"Scenario {settings.scenario} is only partly met: {persons:,.0f} of its net emigrants are not there "
                "to leave. See output.capped, and ask for fewer at those ages."
            )


def open_year(con: Connection, year: int) -> None:
    """Make `year_hazard`, which `expose` reads."""
    sql.run(con, "cohort/year_hazards", into="cohort.year_hazard", year=year)


def expose(con: Connection, number: int, *, is_closing: bool = False) -> None:
    """Put what becomes of `entrant` in `exposed`, as the year's round of that number. Round 1 starts it anew."""
    gather(con, "cohort/expose", "cohort.exposed", number == 1, round=number, is_closing=is_closing)


def _rounds(con: Connection, year: int, areas: int) -> None:
    """One year, in rounds. Those present and the arrivals are exposed to every risk. The children and the movers that
    this gives enter the next round, and are exposed for the rest of the year; the last to enter can only die.
    """
    open_year(con, year)
    sql.run(con, "cohort/first_entrants", into="cohort.entrant", year=year)
    first = last = 0.0
    is_closing = False
    for number in count(1):
        expose(con, number, is_closing=is_closing)
        if is_closing:
            break
        events = sql.value(con, "select exact_sum(departures + births) from cohort.exposed where round = ?", number)
        if not events:
            break
        sql.run(con, "cohort/next_entrants", into="cohort.entrant", year=year, round=number, areas=areas)
        first = first or events
        is_closing = number > 1 and events * (events / last) < _NEGLIGIBLE * first
        last = events


def gather(con: Connection, step: str, table: str, is_first: bool, **parameters: Any) -> None:
    """Start `table` anew with a step's rows, or add them to it."""
    sql.run(con, step, into=table if is_first else None, append=table, **parameters)
