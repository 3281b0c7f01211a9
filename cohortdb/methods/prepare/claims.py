"""The claims on input rows that the preparation makes for every model. See engine/input_use.py."""

from collections.abc import Sequence

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import USED, Fate, unused
from cohortdb.methods.prepare import areas

_NOBODY_BORN = Fate("outside", "Nobody in the run was born there and lives elsewhere.")


def nobody_has(trait: str) -> Fate:
    return unused(f"Nobody's {trait} is given. Add it to input.population, or delete these rows.")


def population(run: Context, year: int) -> None:
    run.use.claim("population", USED, f"year = ? and geo in ({areas.levels('geo')})", year)


def years(run: Context, name: str, last_year: int) -> None:
    """After `years.fill`, for a table all of whose rows count."""
    run.use.claim_each(name, "prepare/claims:years", last_year=last_year)
    _own_rows(run, name, last_year, f"reached_in is null and year <= {last_year}")


def rates(run: Context, name: str, axes: Sequence[str]) -> None:
    """After `years.fill` and the matching, for a table in which the most specific row wins."""
    too_old = Fate("outside", f"They begin above {run.top_age}, the age of the run's open group.")
    year = sql.Parts(["year" if "year" in axes else str(run.settings.start)])
    age = sql.Parts(["age" if "age" in axes else "null::integer"])
    run.use.claim_each(name, "prepare/claims:rates", {"too_old": too_old}, year=year, age=age, top_age=run.top_age)
    if sql.has_rows(run.con, "undated_age"):
        run.use.claim_each(name, "prepare/claims:undated_ages", top_age=run.top_age)
    matched = f"select row(series, {year}, {age}) from matched"
    covers = f"row(series, year, age) in ({matched}) or (age is null and series in (select series from matched))"
    _own_rows(run, name, run.settings.end, f"reached_in is not null or {covers}")


def _own_rows(run: Context, name: str, last_year: int, wins: str) -> None:
    """The rows of scenarios, and those from which their paths begin."""
    if sql.has_rows(run.con, "series", is_base=False):
        limits = {"first_year": run.settings.start, "last_year": last_year, "top_age": run.top_age}
        run.use.claim_each(name, "prepare/claims:own_rows", None, wins=sql.expressions(wins), **limits)


def cohort_development(run: Context) -> None:
    """The method compares years that may lie before the run."""
    run.use.claim_each("participation", "prepare/claims:compared_years")


def educations(run: Context, name: str, levels: Sequence[str | None]) -> None:
    """`levels` are those at which someone can be."""
    if not any(levels):
        without_education(run, name)
    else:
        nobody = Fate("outside", "Nobody in the run has their level of education.")
        run.use.claim(name, nobody, "not list_contains(?, education)", [level for level in levels if level])


def without_education(run: Context, name: str) -> None:
    run.use.claim(name, nobody_has("education"), "education is not null")


def without_labour(run: Context, *names: str, where: str = "true") -> None:
    for name in names:
        run.use.claim(
            name, unused("input.participation is empty, so nobody is active. Fill it, or delete them."), where
        )


def birthplaces(run: Context) -> None:
    slip = "Nobody has their birthplace, while others have no row and count as foreign. Compare the codes."
    fates = {"slip": unused(slip), "nobody": _NOBODY_BORN}
    run.use.claim_each("birthplace", "prepare/claims:birthplaces", fates, has_chosen_areas=bool(run.settings.areas))


def birth_groups(run: Context, *names: str) -> None:
    """The rows for a group that nobody can be in. That is suspicious only if everyone is native."""
    named = [name for name in names if name in run.inputs.rows and _names_groups(run, name)]
    groups = sql.column(run.con, "prepare/lookups:birth_groups") if named else []
    is_suspicious = set(groups) == {"native"} and not run.settings.areas
    fate = nobody_has("birthplace") if is_suspicious else Fate("outside", "Nobody in the run is in their birth group.")
    for name in named:
        run.use.claim(name, fate, "not list_contains(?, birth_group)", sorted(set(groups)))


def destinations(run: Context) -> None:
    fates = {
        "closed": unused("Nobody emigrates from their area. Give it a rate in input.emigration, or delete them."),
        "staying": Fate("outside", "Nobody to whom they apply emigrates."),
    }
    run.use.claim_each("destination", "prepare/claims:destinations", fates)


def rival_emigration(run: Context, idle: str, with_both: Sequence[str], mobile: Sequence[str]) -> None:
    """Where an area has both input.emigration and input.mobility, a model passes over the table that is `idle`."""
    other = "mobility" if idle == "emigration" else "emigration"
    reason = f"Where an area has both, the {run.settings.model} model uses input.{other}."
    fate = Fate("overridden", reason, f"Give the scenario's rates in input.{other}.")
    is_everywhere = set(with_both) == set(mobile if idle == "mobility" else areas.labels(run.con, "geo"))
    run.use.claim(idle, fate, "coalesce(list_contains(?, geo), ?)", list(with_both), is_everywhere)
    if is_everywhere and idle == "mobility":
        run.use.claim("mobility_convergence", fate)
        if not sql.has_rows(run.con, "input.origin_emigration"):
            run.use.claim("migration_schedule", fate)


def _names_groups(run: Context, name: str) -> bool:
    rows = run.inputs.rows[name]
    return bool(rows["birth_group"].null_count < rows.num_rows)
