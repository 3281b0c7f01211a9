"""The matrix as the projections' inputs: emigration rates, destination and leaving shares, and arrivals."""

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import InputError, listing
from cohortdb.methods.flows import inputs
from cohortdb.sql import Connection, literal, rules, tables

TABLES = ("input.emigration", "input.destination", "input.immigration")
_SOURCE = "output.flow, by cohortdb flows"
"""Ends the source of every row that is written here, and tells such rows from the user's own."""
_NOTES = {
    "No rates, for lack of a population, for some or all areas in": "flows/rates/notes:years_without_population",
    "Assumed that the population on one 1 January holds for the whole year, lacking the other, in": (
        "select year from exposure where ends = 1"
    ),
}
_WARNINGS = {
    (
        "One of the year's two populations lacks a sex or some ages, which are taken from the other alone, in",
        "Complete input.population.",
    ): "flows/rates/notes:unlike_populations",
    (
        "Assumed as many persons of the sex that the population lacks as of the other, in",
        "Complete input.population.",
    ): "flows/rates/notes:assumed_sex",
    (
        "The population has one sex, so the rates are too high if the flows count both, in",
        "Add the other sex to input.population, unless the flows are of this one alone.",
    ): "flows/rates/notes:one_sex",
}
_WITHOUT_OWN_CITIZENS = (
    "These areas report no immigrants under their own code, so their returning nationals are not known",
    "Add them to input.flow_profile.",
)


def compute(con: Connection, year: int | None = None, nationals: str | None = None) -> list[str]:
    by_code = nationals in sql.distinct(con, "output.flow_total", "geo")
    births = _birthplace_notes(con, nationals, by_code)
    _choose_matrix(con, year)
    has_sex, has_age = sql.rows(con, "select count(sex) > 0, count(age) > 0 from matrix")[0]
    sql.run(con, "flows/rates/exposure", into="exposure", has_sex=has_sex)
    sql.run(con, "flows/rates/move")
    rules.refuse(con, "flows/rates/unusable", "The rates")
    sql.run(con, "flows/rates/emigration", append="input.emigration", has_sex=has_sex)
    sql.run(con, "flows/rates/immigration", append="input.immigration", nationals=nationals, by_code=by_code)
    sql.run(con, "flows/rates/destination", append="input.destination")
    _refuse_impossible_rates(con)
    assumed = " and ".join(
        ([] if has_age else ["the standard Rogers-Castro age schedule"]) + ([] if has_sex else ["no difference by sex"])
    )
    for table in TABLES:
        parts = [assumed] if assumed and table != "input.destination" else []
        parts += ["nationals were born in the area"] if nationals is not None and table == "input.immigration" else []
        source = f"assumed: {' and '.join(parts)}; {_SOURCE}" if parts else _SOURCE
        sql.execute(con, f"update {table} set source = ?", [source])
    notes = ([f"Assumed {assumed}."] if assumed else []) + births
    return notes + inputs.notes(con, _NOTES) + inputs.warnings(con, _WARNINGS)


def checks(con: Connection) -> list[Check]:
    return [Check.from_file("flows/rates_give_flows", 1e-9)]


def publish(work: Connection, con: Connection, replace: bool) -> list[str]:
    """Put the new rows in place of this step's earlier ones and, if allowed, of the user's own for the same areas."""
    areas = sql.distinct(work, "output.flow_total", "geo")
    is_ours = f"ends_with(coalesce(source, ''), {literal(_SOURCE)})"
    for table in TABLES:
        if not replace and (clashes := sql.distinct(con, f"(from {table} where not {is_ours})", "geo", geo=areas)):
            raise InputError(f"{table} has rows of your own for {listing(clashes)}. To overwrite them, add --replace.")
        sql.execute(con, f"delete from {table} where geo in (select unnest(?)) or {is_ours}", [areas])
        sql.insert(con, table, sql.arrow(work, f"from {table} order by all"))
    clashes = sql.distinct(con, "input.net_migration", "geo", geo=areas)
    return [f"Before a run, delete the rows of input.net_migration for {listing(clashes)}."] if clashes else []


def _birthplace_notes(con: Connection, nationals: str | None, by_code: bool) -> list[str]:
    """What is assumed about migrants' birthplaces, if the data could show it. Refuses a group that is not there."""
    groups = sql.distinct(con, "output.flow_by_citizenship", "citizenship", direction="immigration")
    leaving = "Assumed that people leave at the same rates wherever they were born."
    if nationals is None:
        if not groups and not sql.has_rows(con, "input.population where birthplace is not null"):
            return []
        how = f"name their group ({listing(groups)})" if groups else "give immigrants by citizenship, and name theirs"
        return [
            f"Assumed that all arrivals from the world were born abroad. To tell returning nationals apart, {how} "
            "with --nationals.",
            leaving,
        ]
    if nationals not in groups:
        advice = f"Choose one of {listing(groups)}." if groups else "Give citizenship in input.flow_profile."
        raise InputError(f"No immigrants have the citizenship {nationals}. {advice}")
    group = f"an area's own code as their citizenship, like {nationals}," if by_code else f"the citizenship {nationals}"
    return [
        *inputs.warnings(con, {_WITHOUT_OWN_CITIZENS: "flows/rates/notes:without_own_citizens"} if by_code else {}),
        f"Assumed that arrivals with {group} were born in the area that they enter and all others abroad, and that "
        "they have the same share of the arrivals from the world as of all immigrants.",
        leaving,
    ]


def _choose_matrix(con: Connection, year: int | None) -> None:
    matrix = "output.flow_by_age_sex"
    if not sql.has_rows(con, matrix):
        matrix = "select *, null::text as sex, null::text as age from output.flow"
    bind = {"dated": "output.flow", "matrix": matrix, "side": "flows/sides"}
    sql.run(con, "flows/calendar", into="calendar", bind=bind)
    if year is not None:
        years = sql.distinct(con, "calendar", "calendar_year")
        if year not in years:
            raise InputError(f"The matrix has no year {year}. It has {listing(years)}.")
        sql.copy(con, "calendar", "calendar", calendar_year=year)


def _refuse_impossible_rates(con: Connection) -> None:
    table = tables.inputs()["emigration"]
    highest = next(column.maximum for column in table.columns if column.name == "rate")
    rows = f"input.emigration where rate is null or rate > {highest}"
    problem = "too few people live here for the emigrants of the matrix"
    rules.refuse_rows(con, rows, rules.cell(table), problem, "input.population")
