"""The regional model's claims on its input rows. See engine/input_use.py."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import OTHER_AREAS, USED, Fate, Misplaced, unused
from cohortdb.engine.model import Parent
from cohortdb.engine.settings import Settings
from cohortdb.methods.prepare import coverage, demography, nesting
from cohortdb.sql import Connection, tables

_MEASURES = {
    "population": "'population'",
    "regional_births": "'births'",
    "regional_deaths": "'deaths'",
    "regional_migration": "flow",
}
_FATES = {
    "extra": Fate("outside", "Their code stands for no territory. Its people and events are shared among the regions."),
    "own_rows": Fate("overridden", "The areas into which they convert have rows of their own."),
    "matrix": Fate("overridden", "input.internal_migration has a matrix in their place."),
    "counted": Fate("overridden", "Counts of immigrants take the place of the census."),
    "national": Fate("outside", "They are national totals of a year without regional counts."),
    "gaps": unused("Other regions of their country lack this year. Add those rows, with 0 if there were none."),
    "one_way": unused("Internal migration is counted in one direction only. Add the other, or input.region_profile."),
    "no_start": unused(
        "No region of their country has a population at the start, so it is not broken down. Add that year, or name "
        "the other countries with --areas."
    ),
    "no_move": Fate("outside", "They are not moves between two regions of one country."),
}
_NO_GRAVITY = Fate("overridden", "Internal migration is counted, so no gravity model is needed.")


def misplaced(con: Connection, settings: Settings, parent: Parent | None) -> Misplaced:
    """The regions' own rows in the tables of the national models."""
    national = parent.rows["national_projection"]["geo"].unique().to_pylist() if parent else nesting.parent_areas(con)
    ancestors = {"ancestors": sql.text("prepare/ancestors")}
    regions = sql.column(
        con, "regional/claims:regions", bind=ancestors, national=national, countries=list(settings.areas) or national
    )
    reason = (
        "The regional model takes a region's rates from its country's, and from counts such as input.regional_births. "
        "Give those counts, or project the regions by their own rates with --model cohort --areas."
    )
    return Misplaced(
        [name for name in demography.INPUTS if "geo" in tables.inputs()[name].keys], regions, unused(reason)
    )


def settle(run: Context) -> None:
    """Once the assumptions are made."""
    use, start = run.use, run.settings.start
    for name, measure in _MEASURES.items():
        counts = sql.table("input", name)
        use.claim_each(name, "regional/claims:counts", _FATES, counts=counts, measure=sql.Parts([measure]), start=start)
    coverage.of_totals(run, "population", "geo in (select geo from regional.region)")
    use.claim_each("internal_migration", "regional/claims:moves", _FATES, start=start)
    use.claim("region", OTHER_AREAS)
    use.claim("region", USED, "geo in (select geo from regional.area semi join regional.region using (country))")
    crosswalk = {
        "current": Fate("overridden", "Their from_geo is itself an area of input.region."),
        "idle": Fate("outside", "No counts have their from_geo."),
    }
    use.claim_each("region_crosswalk", "regional/claims:crosswalk", crosswalk)
    _gravity(run)


def _gravity(run: Context) -> None:
    if not sql.has_rows(run.con, "input.region_profile"):
        run.use.claim("region_gravity", unused("input.region_profile is empty. Fill it, or delete the parameters."))
        return
    fates = {
        "counted": _NO_GRAVITY,
        "incomplete": unused(
            "The gravity model needs the income of every region of their country, and its stayers or its moves out. "
            "Add them."
        ),
        "no_region": unused("Their area is not one of the finest regions. Correct the code, or delete them."),
    }
    run.use.claim_each("region_profile", "regional/claims:profiles", fates, has_chosen_areas=bool(run.settings.areas))
    run.use.claim("region_gravity", USED if sql.has_rows(run.con, "regional.gravity_leaver") else _NO_GRAVITY)
