"""The base population by background: from country of birth, and in model 4 with the adjustments."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas, counts
from cohortdb.methods.prepare.areas import listing
from cohortdb.sql import rules

_NOTICEABLE = 0.01
"""A total that differs from the parent's by more than this share is pointed out."""


def prepare(run: Context) -> None:
    """Start `background.stock(year, geo, kind, age, n, ...)` with the parent's first year, by group."""
    con, start = run.con, run.settings.start
    con.execute(
        "create table background.parent_base as select geo, sex, age, n from prepared.national_projection"
        " where component = 'population' and year = ?",
        [start],
    )
    _choose_dates(run)
    _count(run)
    _assign_origins(run)
    sql.run(con, "background/born_abroad", into="background.abroad", year=start)
    sql.run(con, "background/base_parts", into="nest_part")
    sql.run(con, "fit/reproportion", into="background.base")
    _note_differences(run)
    if run.settings.variant == 4:
        _adjust(run)
    else:
        con.execute("create table background.addition as from background.abroad limit 0")
    sql.run(con, "background/first_stock", into="background.stock", year=start)


def _choose_dates(run: Context) -> None:
    con, start = run.con, run.settings.start
    if not sql.has_rows(con, "input.population where birthplace is not null"):
        raise InputError(
            "The background model needs the population by country of birth: input.population has no birthplace."
        )
    sql.run(con, "background/base_dates", into="background.base_date", year=start)
    rules.refuse_rows(
        con,
        "background.base_date where earlier is null or later is null",
        "'geo=' || geo",
        f"the population by birthplace is needed for {start}, or for an earlier and a later year to interpolate "
        "between. Add it, or name the areas to project with --areas",
        "input.population",
    )
    if unknown := sql.column(con, "select geo from background.base_date where not has_birthplaces order by geo"):
        run.note(f"Assumed: everyone is native in {listing(unknown)}, for which input.population gives no birthplace.")
    for earlier, later, codes in con.execute(
        "select earlier, later, list(geo order by geo) from background.base_date where earlier < later"
        " group by all order by all"
    ).fetchall():
        run.note(f"Those born abroad are interpolated by cohort between {earlier} and {later} in {listing(codes)}.")


def _count(run: Context) -> None:
    """Make `background.counted`: the population of the chosen dates, by single age. Open groups follow the parent's."""
    con = run.con
    con.execute(
        "create table prepared.survivorship as"
        " select geo, sex, age, n + 1e-9 as years_lived from background.parent_base"
    )
    con.execute(
        "delete from input.population"
        " where (geo, year) not in (select (geo, unnest([earlier, later])) from background.base_date)"
    )
    for position, year in enumerate(sql.column(con, "select distinct year from input.population order by year")):
        counts.population(run, year)
        make = "insert into background.counted" if position else "create table background.counted as"
        con.execute(
            f"{make} select geo, year, sex, age, birthplace, exact_sum(n) as n from prepared.population group by all"
        )
    if sql.has_rows(con, "input.population where generation = '2'"):
        run.note("input.population's `generation` is not used: the base is told apart by country of birth alone.")


def _assign_origins(run: Context) -> None:
    con, name = run.con, "input.background_origin"
    sql.run(con, "background/origins", into="background.origin")
    problem = "no row says in which group these people start. Add one, or one for the birth_group foreign"
    rules.refuse_rows(con, "background.origin where background is null", "'birthplace=' || birthplace", problem, name)
    unknown = (
        "(select birth_group from prepared.background_origin except select birthplace from background.counted except"
        " select unnest([birthplace, birth_group]) from input.birthplace except select unnest(['native', 'foreign']))"
    )
    problem = "this is neither a birthplace of the base population nor a name in input.birthplace"
    rules.refuse_rows(con, unknown, "'birth_group=' || birth_group", problem, name)


def _note_differences(run: Context) -> None:
    con = run.con
    if differing := sql.column(con, sql.text("background/differing_totals"), run.settings.start, _NOTICEABLE):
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
    sql.run(con, "background/adjustments", into="prepared.background_adjustment")
    run.changes.apply(con, "background_adjustment", "prepared.background_adjustment")
    both = "prepared.background_adjustment where irregular is not null and added is not null"
    rules.refuse_rows(con, both, "'geo=' || geo", "give either `irregular` or `added`, which includes it", name)
    without = (
        f"{areas.levels('geo')} except select geo from {name} where coalesce(irregular, added) is not null order by 1"
    )
    if codes := sql.column(con, without):
        run.note(f"Assumed: no irregular residents in {listing(codes)}, for which {name} has no figure.")
    stated = f"select geo from {name} where second_generation_women + second_generation_men is not null"
    if sql.has_rows(con, f"({areas.levels('geo')} except {stated})"):
        run.note(
            "Assumed, as in Lanzieri (2011): the second generation is 5.3% of women and 5.4% of men aged 15-64, "
            f"where {name} has no share."
        )
    sql.run(con, "background/additions", into="background.addition")
    if (lacking := sql.value(con, "select exact_sum(wanted - n) from background.addition") or 0) >= 0.5:
        run.note(f"The adjustments outnumber the natives in some cells, and were cut by {lacking:,.0f} persons.")
