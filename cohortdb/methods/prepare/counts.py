"""Tables of persons: grouped ages are split smoothly, and a cell that is not listed is zero."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.prepare import areas, reuse, years
from cohortdb.sql import identifier, rules, tables


def population(run: Context, year: int, into: str = "prepared.population") -> None:
    """Make a table of one year's population by single age. It needs `prepared.survivorship` for open age groups."""
    table = tables.inputs()["population"]
    keys = split_ages(run, table, f"(from input.population where year = {year} and geo in ({areas.levels('geo')}))")
    run.con.execute(
        f"create or replace table {into} as select {', '.join(map(identifier, keys))}, year, age, value as n"
        " from single_age inner join series using (series)"
    )
    run.changes.apply(run.con, "population", into, keys_may_change=True)


def flow(run: Context, name: str) -> None:
    """Make `prepared.NAME` for a table of migrants, in every year of the run, before the scenario's changes."""
    if sql.has_rows(run.con, "input.region"):
        sql.run(run.con, "prepare/stranded_migrants", into="problem", bind={"listed": f"from input.{name}"})
        rules.refuse(run.con, "from problem", f"input.{name}")
    areas.drop_other_areas(run, name, holds_people=True)
    survivorship = sql.value(run.con, "select sum(hash(t)::hugeint) from prepared.survivorship t")
    reuse.once(run, name, survivorship, lambda: _fill_flow(run, name))


def _fill_flow(run: Context, name: str) -> None:
    con, table = run.con, tables.inputs()[name]
    keys = split_ages(run, table, table.name)
    years.fill(run, table, keys, unlisted_is_zero=True)
    if sql.run(con, "prepare/series_with_gaps").fetchall()[0][0]:
        run.note(f"{table.name}: a group that is not listed in one of its area's given years is zero in that year.")
    rows = (
        f"select {', '.join(map(identifier, keys))}, year, age, value as n from filled inner join series using (series)"
        f" where year < {run.settings.end}"
    )
    if sql.has_rows(con, "series where trajectory is not null"):
        subgroup = ", ".join(identifier(key) for key in keys if key not in ("sex", "trajectory"))
        bind = {"given_flow": f"select *, row({subgroup}) as subgroup from ({rows})"}
        sql.run(con, "prepare/over_trajectories", into=f"prepared.{name}", bind=bind)
        every = (
            "select distinct geo, trajectory from (select geo"
            f" from series) cross join ({areas.levels('trajectory', 'integer')})"
        )
        missing = f"({every} except select geo, trajectory from prepared.{name})"
        named = "concat('geo=', geo, ', trajectory=', trajectory)"
        rules.refuse_rows(con, missing, named, "this area has rows for other trajectories only", table.name)
    else:
        con.execute(f"create or replace table prepared.{name} as {rows}")


def split_ages(run: Context, table: tables.Table, relation: str) -> list[str]:
    """Make `series` and `single_age` from rows shaped like `table`, and return the keys of a series."""
    keys = [key for key in table.keys if key not in ("year", "age", "scenario")]
    years.number_series(run, table, keys, [key for key in keys if key in ("geo", "trajectory")], relation)
    sql.run(run.con, "prepare/age_bands", into="band")
    overlap = "select series, nullif(year, -1) as year, age from band where overlaps_younger"
    years.refuse_series(run, table, keys, overlap, "this age group overlaps a younger one, so people would count twice")
    sql.run(run.con, "prepare/split_ages", into="single_age", top_age=run.top_age)
    return keys
