"""The base years by region, sex and single age: `population`, `base`, `cohort`, and a table for each kind of event."""

from dataclasses import replace

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import listing
from cohortdb.methods.prepare import counts
from cohortdb.methods.regional import gravity, raking, record, rounding
from cohortdb.methods.regional.record import BASE_YEARS
from cohortdb.sql import rules, tables

_VITAL, _INTERNAL = ("births", "deaths"), ("internal_out", "internal_in")


def prepare(run: Context) -> list[str]:
    """Make the tables, and return the countries that count their emigrants, if only for the whole country."""
    con, start = run.con, run.settings.start
    sql.run(con, "regional/history/whole_population", start=start)
    sql.run(con, "regional/history/national_rates", start=start)
    _find_base_years(run)
    counting_emigrants = sql.distinct(con, "regional.total", "country", measure="emigration")
    _review_years(run)
    _fit_population(run)
    sql.copy(con, "regional.population", "regional.base", year=start)
    run.changes.apply(con, "population", "regional.base")
    rounding.round_base(con)
    _substitute_shares(run, "immigration", "census", "regional shares of immigration are those of the census")
    _substitute_shares(run, "emigration", "immigration", "regional shares of emigration are those of immigration")
    if gravity.add_margins(run):
        _find_base_years(run)
    sql.run(con, "regional/history/cohorts:from_population", into="regional.cohort", start=start)
    for measure in (*_VITAL, "immigration", "emigration", *_INTERNAL):
        _fit_events(run, measure)
        if measure == "births":
            sql.run(con, "regional/history/cohorts:newborn")
    return counting_emigrants


def _find_base_years(run: Context) -> None:
    sql.run(run.con, "regional/history/coverage", base_years=BASE_YEARS)


def _review_years(run: Context) -> None:
    """Refuse counts that never reach all of a country's regions, and record the years that are passed over."""
    rules.refuse(run.con, "regional/lookups:counts_without_a_full_year", "The regional counts")
    if cells := sql.column(run.con, "regional/lookups:counts_of_one_sex"):
        run.warn(
            f"The regional counts {listing((f'({cell})' for cell in cells), 3)}: only this sex has rows, so the other "
            "has none. Add its rows, with 0 where that is meant."
        )
    notes = sql.rows(run.con, "regional/history/base_year_notes", start=run.settings.start, base_years=BASE_YEARS)
    for what, countries in notes:
        record.fallback(run, countries, what)


def _substitute_shares(run: Context, measure: str, other: str, what: str) -> None:
    if lacking := record.having(run, other) - record.having(run, measure):
        step = "regional/history/substitute_shares"
        sql.run(run.con, step, append="regional.observed", measure=measure, other=other, base_years=BASE_YEARS)
        record.fallback(run, lacking, what)
        _find_base_years(run)


def _fit_population(run: Context) -> None:
    con, start = run.con, run.settings.start
    raking.choose_targets(con, "population", "input.population")
    sql.run(con, "regional/history/population:groups", start=start)
    shape = replace(tables.inputs()["population"], keys=("geo", "year", "sex", "age"))
    counts.split_ages(run, shape, "regional.age_group")
    sql.run(con, "regional/history/population:seed")
    raking.fit(con, "input.population")
    sql.copy(con, "(select geo, year, sex, age, n from regional.fit)", "regional.population")
    for country, own, national in sql.rows(con, "regional/lookups:scaled_countries", start=start):
        run.note(f"The regions of {country} have {own:,.0f} people in {start}, and are scaled to its {national:,.0f}.")


def _fit_events(run: Context, measure: str) -> None:
    """Make the table `measure`(geo, year, sex, age, n), by age reached. It has no rows for a country without counts."""
    con, table = run.con, f"regional.{measure}"
    if not record.having(run, measure):
        sql.copy(con, "regional.population limit 0", table)
        return
    name = f"regional_{measure}" if measure in _VITAL else "regional_migration"
    origin = f"input.{name}" if measure in name else f"The counts of {measure}"
    raking.choose_targets(con, measure, origin)
    if mixed := sql.column(con, "regional/lookups:mixed_definitions"):
        run.warn(
            f"{origin}: the regions of {listing(mixed)} differ in age_definition, but a year's rows are all read by "
            "one definition. Give them the same one."
        )
    kind = measure if measure in _VITAL else "internal" if measure in _INTERNAL else "international"
    sql.run(con, f"regional/history/expected:{kind}", into="regional.expected", start=run.settings.start)
    sql.run(con, "regional/history/seed")
    raking.fit(con, origin)
    sql.run(con, "regional/history/age_reached", into=table, measure=measure)
    run.changes.apply(con, name, table)
