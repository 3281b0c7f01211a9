"""Which regions a run projects, and every count in the codes of their hierarchy."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.prepare import nesting
from cohortdb.methods.prepare.areas import listing
from cohortdb.methods.regional.record import BASE_YEARS
from cohortdb.sql import rules


def prepare(run: Context) -> list[str]:
    """Make `region`, `area`, `ancestor`, `observed` and `matrix`, and return the countries."""
    con, start = run.con, run.settings.start
    national = nesting.parent_areas(con)
    sql.run(con, "regional/areas/ancestors", into="regional.ancestor")
    cycles = "regional.ancestor where geo = ancestor and steps > 0"
    rules.refuse_rows(con, cycles, "'geo=' || geo", "this area is a part of itself", "input.region")
    sql.run(con, "regional/areas/areas", into="regional.area", countries=national)
    if run.settings.areas:
        con.execute("delete from regional.area where country not in ?", [list(run.settings.areas)])
    run.changes.apply(con, "region_crosswalk", "input.region_crosswalk")
    sql.run(con, "regional/areas/crosswalk", into="regional.crosswalk")
    sql.run(con, "regional/areas/observed", into="regional.given", start=start)
    sql.run(con, "regional/areas/converted", into="regional.observed")
    sql.run(con, "regional/areas/regions", into="regional.region", start=start)
    countries = _countries(run, national)
    _review_codes(run, national)
    sql.run(con, "regional/areas/problems", into="problem", start=start)
    rules.refuse(con, "from problem", "input.region")
    _add_matrix(run)
    return countries


def _countries(run: Context, national: list[str]) -> list[str]:
    settings, parent = run.settings, nesting.parent_name(run.settings)
    found = sql.column(run.con, "select distinct country from regional.region order by 1")
    if missing := sorted(set(settings.areas or (() if found else national)) - set(found)):
        raise InputError(
            f"There are no regions to project for {listing(missing)}. A region needs a population in {settings.start}, "
            f"and input.region must lead from it to an area of the national projection. {parent} has: "
            f"{listing(national)}."
        )
    if not settings.areas and (others := sorted(set(national) - set(found))):
        run.note(f"Not broken down, having no regions with a population in {settings.start}: {listing(others)}.")
    return found


def _review_codes(run: Context, national: list[str]) -> None:
    con = run.con
    start = run.settings.start
    sql.run(con, "regional/areas/foreign_codes", into="code", start=start, base_years=BASE_YEARS, national=national)
    if run.settings.areas:
        con.execute("delete from code where country is null and kind = 'unknown'")
    found = dict(con.execute("select kind, list(geo order by geo) from code group by kind").fetchall())
    if "unknown" in found:
        raise InputError(
            f"The data have areas that input.region lacks: {listing(found['unknown'])}. If they are of another "
            "version of the codes, fill input.region_crosswalk. Otherwise add them to input.region, delete their "
            "rows, or name the countries to project with --areas."
        )
    if "converted" in found:
        run.note(
            "Converted by input.region_crosswalk, where the areas that they overlap have no rows of their own: "
            f"{listing(found['converted'])}."
        )
    if "extra" in found:
        run.note(
            "Extra-regio codes are not projected, and their people and events are shared among the regions: "
            f"{listing(found['extra'])}."
        )


def _add_matrix(run: Context) -> None:
    """Add the margins of input.internal_migration to `observed`, in place of any that were given as such."""
    con = run.con
    con.execute(
        "create table given_move as select * replace (first_age(age) as age), first_age(age) as youngest,"
        " last_age(age) as oldest from input.internal_migration"
    )
    run.changes.apply(con, "internal_migration", "given_move")
    others = (
        "select geo from regional.area semi join regional.region using (country) except select geo from regional.region"
    )
    rules.refuse_rows(
        con,
        f"(select unnest([origin, destination]) as geo from given_move) where geo in ({others})"
        " and geo not in (select geo from regional.area where is_extra)",
        "'geo=' || geo",
        "this area is not one of the projected regions, between which the moves must be counted",
        "input.internal_migration",
    )
    sql.run(con, "regional/areas/matrix", into="regional.matrix", start=run.settings.start)
    if sql.value(
        con,
        "delete from regional.observed where measure in ('internal_in', 'internal_out')"
        " and geo in (select geo from regional.area semi join regional.matrix using (country))",
    ):
        run.note("Where input.internal_migration has a matrix, internal_in and internal_out rows are not used.")
    sql.run(con, "regional/areas/matrix_margins", append="regional.observed")
