"""The base years by region, sex and single age: `population`, `base`, `cohort`, and a table for each kind of event."""

from dataclasses import replace

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.prepare import counts
from cohortdb.methods.regional import gravity, raking, record, rounding
from cohortdb.methods.regional.record import BASE_YEARS
from cohortdb.sql import literal, rules, tables

_INFANT_DEATHS = 0.85
"""Assumed: the share of deaths under age 1 that fall in the year of birth. It all but cancels in a ratio."""
_EXPECTED = {
    "births": "births",
    "deaths": "deaths",
    "immigration": "international",
    "emigration": "international",
    "internal_out": "internal",
    "internal_in": "internal",
}


def prepare(run: Context) -> None:
    con, start = run.con, run.settings.start
    sql.run(con, "regional/history/whole_population", into="regional.national_population", start=start)
    sql.run(con, "regional/history/national_rates", into="regional.national_rate")
    con.execute(
        "delete from regional.observed where measure = 'population' and year = ?"
        " and geo in (select country from regional.region)",
        [start],
    )
    sql.run(con, "regional/history/national_base", append="regional.observed", start=start)
    _survey(run)
    con.execute(
        "create table regional.counted_emigration as select distinct country from regional.total"
        " where measure = 'emigration'"
    )
    _review_years(run)
    _fit_population(run)
    con.execute("create table regional.base as from regional.population where year = ?", [start])
    run.changes.apply(con, "population", "regional.base")
    rounding.round_base(con, start)
    _borrow_shares(run, "immigration", "census", "regional shares of immigration are those of the census")
    _borrow_shares(run, "emigration", "immigration", "regional shares of emigration are those of immigration")
    if gravity.add_margins(run):
        _survey(run)
    sql.run(con, "regional/history/cohorts", into="regional.cohort", start=start)
    for measure in _EXPECTED:
        _fit_events(run, measure)
        if measure == "births":
            sql.run(con, "regional/history/set_newborn")


def _survey(run: Context) -> None:
    sql.run(run.con, "regional/history/totals", into="regional.total")
    sql.run(run.con, "regional/history/coverage", into="regional.coverage", base_years=BASE_YEARS)


def _review_years(run: Context) -> None:
    """Refuse counts that never reach all of a country's regions, and record the years that are passed over."""
    rules.refuse(
        run.con,
        "select cell_name(first_missing, year, null) as cell, concat('this region has no ', measure, ', and no year"
        " has them for all regions. Add a row, with 0 if there were none') as problem"
        " from regional.coverage where last_year is null",
        "The regional counts",
    )
    notes = sql.run(run.con, "regional/history/base_year_notes", start=run.settings.start, base_years=BASE_YEARS)
    for what, countries in notes.fetchall():
        record.fallback(run, countries, what)


def _borrow_shares(run: Context, measure: str, lender: str, what: str) -> None:
    if lacking := record.having(run, lender) - record.having(run, measure):
        step = "regional/history/borrowed_shares"
        sql.run(run.con, step, append="regional.observed", measure=measure, lender=lender, base_years=BASE_YEARS)
        record.fallback(run, lacking, what)
        _survey(run)


def _fit_population(run: Context) -> None:
    con, start = run.con, run.settings.start
    raking.choose_targets(con, "population", "input.population")
    sql.run(con, "regional/history/open_age_shape", into="prepared.survivorship", start=start)
    groups = (
        "(select geo, year, sex, youngest || if(oldest = 100, '+', '-' || oldest) as age, n"
        " from regional.target where level = 99)"
    )
    counts.split_ages(run, replace(tables.inputs()["population"], keys=("geo", "year", "sex", "age")), groups)
    sql.run(con, "regional/history/population_seed", into="regional.fit")
    raking.fit(con, "input.population")
    con.execute("create table regional.population as select geo, year, sex, age, n from regional.fit")
    for country, own, national in sql.run(con, "regional/history/base_scaling", start=start).fetchall():
        run.note(f"The regions of {country} have {own:,.0f} people in {start}, and are scaled to its {national:,.0f}.")


def _fit_events(run: Context, measure: str) -> None:
    """Make the table `measure`(geo, year, sex, age, n), by age reached. It has no rows for a country without counts."""
    con, table = run.con, f"regional.{measure}"
    if not record.having(run, measure):
        con.execute(f"create table {table} as from regional.population limit 0")
        return
    name = f"regional_{measure}" if measure in ("births", "deaths") else "regional_migration"
    origin = f"input.{name}" if measure in name else f"The counts of {measure}"
    raking.choose_targets(con, measure, origin)
    sql.run(con, "regional/history/age_definitions", into="regional.age_definition")
    expected = f"regional/history/expected_{_EXPECTED[measure]}"
    if measure in name:
        sql.run(con, expected, into="regional.expected", start=run.settings.start)
    else:
        sql.run(con, expected, into="regional.expected")
    sql.run(con, "regional/history/seed", into="regional.fit")
    raking.fit(con, origin)
    infant_share = _INFANT_DEATHS if measure == "deaths" else 0.5
    sql.run(con, "regional/history/age_reached", into=table, infant_share=infant_share)
    if run.changes.columns(name):
        described = f"{literal(measure)} as flow, 'reached' as age_definition"
        con.execute(f"create or replace table changed as select *, {described} from {table}")
        run.changes.apply(con, name, "changed")
        con.execute(f"create or replace table {table} as select geo, year, sex, age, n from changed")
