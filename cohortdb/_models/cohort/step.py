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
"""

from itertools import count

from cohortdb import sql
from cohortdb._run.context import Context

_NEGLIGIBLE = 1e-3
"""Rounds stop when those still to enter would add less than this share to the year's births and departures."""


def project(run: Context) -> None:
    """Advance `state` through the run's years, keeping each year's in `stock`, and fill the output tables."""
    con, settings = run.con, run.settings
    sql.run(con, "cohort/attraction", into="cohort.attraction")
    sql.run(con, "cohort/stock", into="cohort.stock", year=settings.start)
    for year in range(settings.start, settings.end):
        advance(run, year)
        sql.run(con, "cohort/stock", append="cohort.stock", year=year + 1)
        run.advance(year + 1 - settings.start, settings.end - settings.start)
    sql.run(con, "cohort/population", append="output.population")
    capped, persons = con.execute("select count(*), sum(wanted - taken) from output.capped").fetchall()[0]
    if capped:
        run.note(
            f"Net out-migration was larger than the population in {capped:,} cells, and was capped: "
            f"{persons:,.1f} emigrants fewer than asked for. See output.capped."
        )


def advance(run: Context, year: int) -> None:
    """One year, in rounds. Those present and the arrivals are exposed to every risk. The children and the movers that
    this gives enter the next round, and are exposed for the rest of the year; the last to enter can only die.
    """
    con = run.con
    sql.run(con, "cohort/year_hazards", into="cohort.year_hazard", year=year)
    sql.run(con, "cohort/net_flows", into="cohort.net_flow", year=year)
    sql.run(con, "cohort/first_entrants", into="cohort.entrant", year=year)
    first = last = 0.0
    is_closing = False
    for number in count(1):
        into, append = ("cohort.exposed", None) if number == 1 else (None, "cohort.exposed")
        sql.run(con, "cohort/expose", into=into, append=append, round=number, is_closing=is_closing)
        if is_closing:
            break
        events = (
            sql.value(con, "select exact_sum(departures + births) from cohort.exposed where round = ?", number) or 0
        )
        if events == 0:
            break
        sql.run(con, "cohort/next_entrants", into="cohort.entrant", year=year, round=number)
        first = first or events
        is_closing = number > 1 and events * (events / last) < _NEGLIGIBLE * first
        last = events
    sql.run(con, "cohort/year_totals", into="cohort.total")
    sql.run(con, "cohort/components", append="output.component", year=year)
    sql.run(con, "cohort/moves", append="output.move", year=year)
    sql.run(con, "cohort/capped", append="output.capped", year=year)
    sql.run(con, "cohort/survivors", into="cohort.state", top_age=run.top_age)
