"""Which regions a run projects, and every count in the codes of their hierarchy."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError, listing
from cohortdb.methods.prepare import areas, nesting
from cohortdb.methods.regional import record
from cohortdb.sql import rules


def prepare(run: Context) -> list[str]:
    """Make `region`, `area`, `ancestor`, `observed` and `matrix`, and return the countries."""
    con, start = run.con, run.settings.start
    national = nesting.parent_areas(con)
    areas.refuse_cycles(con)
    sql.run(con, "regional/areas/hierarchy", countries=national, chosen=list(run.settings.areas))
    run.changes.apply(con, "region_crosswalk", "input.region_crosswalk")
    sql.run(con, "regional/areas/observed", start=start)
    sql.run(con, "regional/areas/regions", into="regional.region", start=start)
    countries = _countries(run, national)
    _review_codes(run, national)
    rules.refuse(con, "regional/areas/problems", "input.region", start=start)
    _add_matrix(run)
    return countries


def _countries(run: Context, national: list[str]) -> list[str]:
    settings, parent = run.settings, nesting.parent_name(run.settings)
    found = sorted(record.countries(run))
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
    scope = {"start": run.settings.start, "base_years": record.BASE_YEARS, "chosen": list(run.settings.areas)}
    found = dict(sql.rows(run.con, "regional/areas/other_codes", national=national, **scope))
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
    sql.run(con, "regional/lookups:given_moves", into="given_move")
    run.changes.apply(con, "internal_migration", "given_move")
    rules.refuse(con, "regional/lookups:moves_of_other_areas", "input.internal_migration")
    if sql.value(con, "regional/areas/matrix", start=run.settings.start):
        run.note("Where input.internal_migration has a matrix, internal_in and internal_out rows are not used.")
    sql.run(con, "regional/areas/matrix_margins", append="regional.observed")
