"""The 15 steps of a projected year, in whole persons (Eurostat 2021, section 10).

A `slot` numbers sex and age from 0 to 201, women first. An `id` is a region's slot (region * 202 + slot), and a `cell`
is its country's (nation * 65536 + slot, so that a country is rounded alike whichever others are in the run).
"""

from itertools import count

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.regional import rounding, scenario

_OUTPUT = (
    ("population", "population"),
    ("components", "component"),
    ("moves", "move"),
    ("pool", "internal_pool"),
    ("life_expectancy", "indicator"),
    ("total_fertility", "indicator"),
)


def project(run: Context) -> None:
    con, start, end = run.con, run.settings.start, run.settings.end
    sql.run(con, "regional/step/narrow_output")
    con.execute("insert into output.region by name select geo, country from regional.region")
    sql.run(con, "regional/step/published_assumptions", append="output.regional_assumption")
    sql.run(con, "regional/step/base_population", append="output.population", start=start)
    con.execute(
        "create or replace table regional.state as"
        " select id, n from regional.assumption inner join regional.base using (geo, sex, age)"
    )
    sql.run(con, "regional/step/places", into="regional.place")
    for year in range(start, end):
        _advance(run, year)
        for step, table in _OUTPUT:
            sql.run(con, f"regional/step/{step}", append=f"output.{table}", year=year)
        run.advance(year + 1 - start, end - start)
    sql.run(con, "results/balance", append="output.balance", first_year=start, last_year=end, step=1)
    sql.run(con, "results/age_dependency", append="output.indicator")


def _advance(run: Context, year: int) -> None:
    con, settings = run.con, run.settings
    gap = max(1 - (year - settings.start) / (settings.convergence_year - settings.start), 0.0)
    con.execute("create or replace table regional.this_year as from regional.nation where year = ?", [year])
    sql.run(con, "regional/step/rates", into="regional.rate", gap=gap)
    scenario.change_rates(run, year)
    draws = count(year, 10_000)
    rounding.share_out(con, "regional/step/births", "regional.born", next(draws))
    sql.run(con, "regional/step/set_newborn")
    for parts, into in (("immigrants", "arrived"), ("deaths", "died"), ("emigrants", "departed")):
        rounding.share_out(con, f"regional/step/{parts}", f"regional.{into}", next(draws))
    sql.run(con, "regional/step/stayers", into="regional.stayer")
    leaving = {"nest_unrounded": sql.text("regional/step/moves_out")}
    sql.run(con, "fit/whole_persons", into="regional.moved_out", bind=leaving, draw=next(draws))
    rounding.share_out(con, "regional/step/moves_in", "regional.moved_in", next(draws))
    sql.run(con, "regional/step/accounts", into="regional.account")
    con.execute(
        "create or replace table regional.state as select place * 202 + is_male::integer * 101 + age as id,"
        " population_end as n from regional.account where place > 0"
    )
