"""Migration that is stated as a total over the population aged 20-34, and spread over sex and age by a schedule."""

from cohortdb import sql
from cohortdb.checks.projection import SHARES
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import unused
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas, claims, matching, rates, terms
from cohortdb.sql import rules


def add_derived_arrivals(run: Context) -> None:
    """Add to `prepared.immigration` the arrivals that follow from the outside regions' own emigration."""
    con = run.con
    reason = "No migrants are given as a total, by input.mobility or input.origin_emigration. Add those, or delete it."
    run.use.claim("migration_schedule", unused(reason))
    names = ("origin_population", "origin_emigration", "origin_destination")
    if not any(sql.has_rows(con, f"input.{name}") for name in names):
        return
    rules.refuse(con, "prepare/origin_problems", "input.origin_emigration", tolerance=SHARES)
    areas.drop_other_areas(run, "origin_destination", holds_people=True)
    for name in names:
        terms.prepare(run, name)
    _prepare_schedule(run)
    sql.run(con, "prepare/derived_arrivals", append="prepared.immigration", last_year=run.settings.end)


def add_derived_emigration(run: Context) -> None:
    """Make `prepared.mobility`. Areas that have it and no input.emigration get its rates, converted on the base."""
    con = run.con
    if not sql.has_rows(con, "input.mobility"):
        run.use.claim("mobility_convergence", unused("input.mobility is empty. Fill it, or delete these rows."))
        return
    rates.prepare(run, "mobility", always=("geo", "year", "birth_group"), change=False)
    mobile = areas.given(con, "geo", "(from prepared.mobility where rate >= 0)")
    sql.delete(con, "prepared.mobility", geo=sorted(set(areas.labels(con, "geo")) - set(mobile)))
    missing = f"prepared.mobility where rate is null and birth_group in ({sql.text('prepare/lookups:birth_groups')})"
    named = "concat('geo=', geo, ', birth_group=', birth_group)"
    rules.refuse_rows(con, missing, named, "people can be in this group, but it has no rate", "input.mobility")
    terms.prepare(run, "mobility_convergence")
    sql.run(con, "prepare/converged_mobility", into="prepared.mobility")
    run.changes.apply(con, "mobility", "prepared.mobility")
    _prepare_schedule(run)
    with_rates = sql.distinct(con, "input.emigration", "geo")
    converted = [] if None in with_rates else [geo for geo in mobile if geo not in with_rates]
    if converted != mobile:
        used, idle = ("mobility", "emigration") if run.settings.model == "micro" else ("emigration", "mobility")
        run.note(f"Where an area has both, this model uses input.{used}: the rows of input.{idle} have no effect.")
        if idle == "mobility" and run.changes.columns("mobility") | run.changes.columns("mobility_convergence"):
            run.warn("The scenario's changes to mobility have no effect on those areas. Change emigration instead.")
        claims.rival_emigration(run, idle, [geo for geo in mobile if geo not in converted], mobile)
    if converted:
        base = "from prepared.population inner join prepared.origin using (geo, birthplace)"
        convert(run, base, run.settings.start, run.settings.end)
        if run.settings.model != "micro":
            run.note(
                "input.mobility is converted to rates per person-year once, on the base. A birth group with nobody "
                "aged 20-34 there does not emigrate."
            )
        rows = matching.widened(con, "converted", matching.axes_of(con, "prepared.emigration", "rate"))
        sql.delete(con, "prepared.emigration", geo=converted)
        sql.insert(con, "prepared.emigration", sql.read(con, f"({rows})", geo=converted))


def convert(run: Context, residents: str, first_year: int, last_year: int, *, single_ages: bool = True) -> None:
    """Make `converted`, the rates per person-year that give `prepared.mobility`'s emigrants from `residents`.

    Without `single_ages`, a five-year group has one row, at its lowest age.
    """
    mobility = f"from prepared.mobility where year between {first_year} and {last_year}"
    sql.run(run.con, "prepare/converted_mobility", into="converted", bind={"resident": residents, "mobility": mobility})
    if single_ages:
        sql.run(run.con, "prepare/lookups:converted_ages", into="converted", top_age=run.top_age)


def _prepare_schedule(run: Context) -> None:
    con = run.con
    if not sql.has_rows(con, "input.migration_schedule"):
        run.note("Assumed: migrants are half women, at ages 0-84 by the standard schedule of Rogers and Castro.")
        sql.run(con, "prepare/standard_schedule", append="input.migration_schedule")
    sql.run(con, "prepare/migration_schedule", into="prepared.migration_schedule")
    run.use.claim("migration_schedule")
    run.changes.apply(con, "migration_schedule", "prepared.migration_schedule")
    total = sql.value(con, "select sum(share) from prepared.migration_schedule")
    if abs(total - 1) > SHARES:
        raise InputError(f"input.migration_schedule: the shares sum to {total:.6g}, but must sum to 1.")
