"""Tables of persons: grouped ages are split smoothly, and a cell that is not listed is zero."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.prepare import areas, claims, coverage, own_rows, reuse, years
from cohortdb.sql import rules, tables


def population(run: Context, year: int, into: str = "prepared.population") -> None:
    """Make a table of one year's population by single age. It needs `prepared.survivorship` for open age groups."""
    table = tables.inputs()["population"]
    chosen = f"year = {year} and geo in ({areas.levels('geo')})"
    coverage.of_totals(run, "population", chosen)
    keys = split_ages(run, table, f"(from input.population where {chosen})")
    sql.copy(run.con, years.keyed(table, keys, "single_age"), into)
    claims.population(run, year)
    run.changes.apply(run.con, "population", into, keys_may_change=True)


def flow(run: Context, name: str) -> None:
    """Make `prepared.NAME` for a table of migrants, in every year of the run, before the scenario's changes."""
    if sql.has_rows(run.con, "input.region"):
        rules.refuse(run.con, "prepare/stranded_migrants", f"input.{name}", flow=sql.table("input", name))
    areas.drop_other_areas(run, name, holds_people=True)
    coverage.of_totals(run, name)
    reuse.once(run, name, (), lambda each: _fill_flow(each, name), "prepared.survivorship")


def _fill_flow(run: Context, name: str) -> None:
    con, table = run.con, tables.inputs()[name]
    keys = split_ages(run, table, table.name)
    years.fill(run, table, keys, unlisted_is_zero=True)
    claims.years(run, name, run.settings.end - 1)
    own_rows.warn_of_added_migrants(run, table, keys)
    if sql.value(con, "prepare/given_years:gaps"):
        run.note_default(
            f"{table.name}: a group that is not listed in one of its area's given years is zero in that year."
        )
    sql.copy(con, f"{years.keyed(table, keys, 'filled')} where year < {run.settings.end}", f"prepared.{name}")
    if areas.given(con, "trajectory", "series"):
        subgroup = sql.names("year", *(key for key in keys if key not in ("sex", "trajectory")))
        flow = sql.table("prepared", name)
        sql.run(con, "prepare/over_trajectories", into="problem", flow=flow, subgroup=subgroup)
        rules.refuse(con, "problem", table.name)


def split_ages(run: Context, table: tables.Table, relation: str) -> list[str]:
    """Make `series` and `single_age` from rows shaped like `table`, and return the keys of a series."""
    keys = [key for key in table.keys if key not in ("year", "age", "scenario")]
    years.number_series(run, table, keys, [key for key in keys if key in ("geo", "trajectory")], relation)
    sql.run(run.con, "prepare/age_bands", into="band")
    problem = "this age group overlaps a younger one, so people would count twice"
    years.refuse_series(run, table, keys, "band", "overlaps_younger", problem)
    sql.run(run.con, "prepare/split_ages", into="single_age", top_age=run.top_age)
    return keys
