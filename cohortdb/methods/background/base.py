"""The base population by background: from country of birth, and in model 4 with the adjustments."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError, listing
from cohortdb.methods.background.groups import parameters
from cohortdb.methods.prepare import areas, counts
from cohortdb.sql import rules

_NOTICEABLE = 0.01
"""A total that differs from the parent's by more than this share is pointed out."""


def prepare(run: Context) -> None:
    """Start `background.stock(year, geo, kind, age, n, ...)` with the parent's first year, by group."""
    con, start = run.con, run.settings.start
    _choose_dates(run)
    _count(run)
    _assign_origins(run)
    sql.run(con, "background/born_abroad", into="background.abroad", year=start)
    sql.run(con, "background/base_parts", into="nest_part")
    sql.run(con, "fit/reproportion", into="background.base")
    _note_differences(run)
    if run.settings.variant == 4:
        _adjust(run)
    sql.run(con, "background/first_stock", append="background.stock", year=start)


def _choose_dates(run: Context) -> None:
    con, start = run.con, run.settings.start
    if not sql.has_rows(con, "input.population where birthplace is not null"):
        raise InputError(
            "The background model needs the population by country of birth: input.population has no birthplace."
        )
    sql.run(con, "background/base_dates", year=start)
    rules.refuse_rows(
        con,
        "background.base_date where earlier is null or later is null",
        "'geo=' || geo",
        f"the population by birthplace is needed for {start}, or for an earlier and a later year to interpolate "
        "between. Add it, or name the areas to project with --areas",
        "input.population",
    )
    if unknown := sql.distinct(con, "background.base_date", "geo", has_birthplaces=False):
        run.note(f"Assumed: everyone is native in {listing(unknown)}, for which input.population gives no birthplace.")
    for earlier, later, codes in sql.rows(con, "background/lookups:interpolated_areas"):
        run.note(f"Those born abroad are interpolated by cohort between {earlier} and {later} in {listing(codes)}.")


def _count(run: Context) -> None:
    """Fill `background.counted`: the population of the chosen dates, by single age. Open groups follow the parent's."""
    con = run.con
    for year in sql.distinct(con, "input.population", "year"):
        counts.population(run, year)
        sql.run(con, "background/lookups:counted", append="background.counted")
    if sql.has_rows(con, "input.population", generation="2"):
        run.note("input.population's `generation` is not used: the base is told apart by country of birth alone.")


def _assign_origins(run: Context) -> None:
    con, name = run.con, "input.background_origin"
    sql.run(con, "background/origins", into="background.origin")
    problem = "no row says in which group these people start. Add one, or one for the birth_group foreign"
    rules.refuse_rows(con, "background.origin where background is null", "'birthplace=' || birthplace", problem, name)
    rules.refuse(con, "background/lookups:unknown_birth_groups", name)


def _note_differences(run: Context) -> None:
    con = run.con
    if differing := sql.column(con, "background/lookups:differing_totals", start=run.settings.start, share=_NOTICEABLE):
        run.note(
            f"input.population differs from the parent's base by more than {_NOTICEABLE:.0%} in {listing(differing)}. "
            "Those born abroad are kept as counted, and the natives are the remainder."
        )
    excess = sql.value(con, "select exact_sum(weight - n) from background.base where not is_native") or 0
    if excess >= 0.5:
        run.note(f"Those born abroad outnumber the parent's base in some cells, and were cut by {excess:,.0f} persons.")


def _adjust(run: Context) -> None:
    con, name = run.con, "input.background_adjustment"
    areas.drop_other_areas(run, "background_adjustment")
    assumed = parameters(con)
    sql.run(con, "background/adjustments", into="prepared.background_adjustment", **assumed)
    run.changes.apply(con, "background_adjustment", "prepared.background_adjustment")
    both = "prepared.background_adjustment where irregular is not null and added is not null"
    rules.refuse_rows(con, both, "'geo=' || geo", "give either `irregular` or `added`, which includes it", name)
    every = set(areas.labels(con, "geo"))
    if codes := sorted(every - set(sql.distinct(con, f"{name} where coalesce(irregular, added) is not null", "geo"))):
        run.note(f"Assumed: no irregular residents in {listing(codes)}, for which {name} has no figure.")
    if every - set(
        sql.distinct(con, f"{name} where second_generation_women + second_generation_men is not null", "geo")
    ):
        run.note(
            f"Assumed, as in Lanzieri (2011): the second generation is {assumed['second_generation_women']:.1%} of "
            f"women and {assumed['second_generation_men']:.1%} of men aged 15-64, where {name} has no share."
        )
    sql.run(con, "background/additions", append="background.addition")
    if (lacking := sql.value(con, "select exact_sum(wanted - n) from background.addition") or 0) >= 0.5:
        run.note(f"The adjustments outnumber the natives in some cells, and were cut by {lacking:,.0f} persons.")
