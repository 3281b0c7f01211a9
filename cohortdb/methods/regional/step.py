"""The 15 steps of a projected year, in whole persons (Eurostat 2021, section 10).

A `slot` numbers sex and age from 0 to 201, women first. An `id` is a region's slot (region * 202 + slot), and a `cell`
is its country's (nation * 65536 + slot, so that a country is rounded alike whichever others are in the run).
"""

from itertools import count

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.regional import rounding, scenario
from cohortdb.sql import Connection

_RATE_OF = {"immigrants": "immigration", "deaths": "mortality", "emigrants": "emigration"}
"""In the order in which they happen."""


def project(run: Context) -> None:
    con, start, end = run.con, run.settings.start, run.settings.end
    sql.run(con, "regional/step/start", start=start)
    for year in range(start, end):
        sql.run(con, "regional/step/rates", year=year, start=start, convergence_year=run.settings.convergence_year)
        scenario.change_rates(run, year)
        _find_events(con, year)
        sql.run(con, "regional/step/accounts")
        sql.run(con, "regional/step/report_year", year=year)
        for indicator in ("life_expectancy", "total_fertility"):
            sql.run(con, f"regional/step/{indicator}", append="output.indicator", year=year)
        run.advance(year + 1 - start, end - start)
    sql.run(con, "results/balance", append="output.balance", first_year=start, last_year=end, step=1)
    sql.run(con, "results/age_dependency", append="output.indicator")


def _find_events(con: Connection, year: int) -> None:
    draws = count(year, 10_000)
    rounding.share_out(con, "regional/step/births", next(draws))
    _keep(con, "births")
    for events, rate in _RATE_OF.items():
        columns = {"events": sql.names(events), "rate": sql.names(rate)}
        rounding.share_out(con, "regional/step/events", next(draws), are_arrivals=events == "immigrants", **columns)
        _keep(con, events)
    leaving = {"nest_unrounded": "regional/step/internal_moves:leaving"}
    sql.run(con, "fit/whole_persons", into="regional.rounded", bind=leaving, draw=next(draws))
    _keep(con, "moves_out")
    rounding.share_out(con, "regional/step/internal_moves:arriving", next(draws))
    _keep(con, "moves_in")


def _keep(con: Connection, events: str) -> None:
    sql.run(con, "regional/step/keep_events", events=sql.names(events), are_births=events == "births")
