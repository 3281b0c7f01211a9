"""The 15 steps of a projected year, in whole persons (Eurostat 2021, section 10).

A row is a country's `cell` of sex and age, and holds its regions as lists, so that they share out its totals without a
join or a sort. A `slot` numbers sex and age from 0 to 201, women first. A cell is nation * 65536 + slot, so that a
country is rounded alike whichever others are in the run.
"""

from cohortdb import sql, udf
from cohortdb.engine.context import Context
from cohortdb.methods.regional import scenario
from cohortdb.sql import Connection

_CELLS_HELD = 3_000_000
"""So many of the regions' cells and years are projected before their accounts are turned into rows of the output."""


def project(run: Context) -> None:
    con, start, end = run.con, run.settings.start, run.settings.end
    sql.execute(con, "set preserve_insertion_order = false")  # so that the parts of a union are run side by side
    sql.run(con, "regional/step/start", start=start)
    held = max(_CELLS_HELD // sql.count(con, "regional.base"), 1)
    if held < end - start:
        _make_room(con)
    with udf.registered(con, {"whole_persons", "whole_shares"}):
        for first in range(start, end, held):
            for year in range(first, min(first + held, end)):
                _project_year(run, year)
            _report(con, first, year)
    sql.run(con, "results/balance", append="output.balance", first_year=start, last_year=end, step=1)
    sql.run(con, "results/age_dependency", append="output.indicator")
    sql.execute(con, "reset preserve_insertion_order")


def _make_room(con: Connection) -> None:
    """Drop the working tables of the base years, which take as much memory as the output of a long run."""
    for schema, name in sql.rows(con, "regional/lookups:spent_tables"):
        sql.execute(con, f"drop table {sql.table(schema, name)}")


def _project_year(run: Context, year: int) -> None:
    con, start = run.con, run.settings.start
    convergence_year = run.settings.convergence_year
    sql.run(con, "regional/step/rates", into="regional.rate", year=year, start=start, convergence_year=convergence_year)
    scenario.change_rates(run, year)
    sql.run(con, "regional/step/events", append="regional.account", year=year)
    run.advance(year + 1 - start, run.settings.end - start)


def _report(con: Connection, first_year: int, last_year: int) -> None:
    sql.run(con, "regional/step/report", first_year=first_year, last_year=last_year)
    for indicator in ("life_expectancy", "total_fertility"):
        sql.run(con, f"regional/step/{indicator}", append="output.indicator", first_year=first_year)
    sql.copy(con, "(from regional.account where cell is not null)", "regional.account", year=last_year)
