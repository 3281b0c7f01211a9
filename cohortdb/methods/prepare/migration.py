"""Migration: net or gross flows, birthplaces and their groups, and destinations."""

from cohortdb import sql
from cohortdb.checks.projection import SHARES
from cohortdb.engine.context import Context
from cohortdb.errors import InputError, listing
from cohortdb.methods.prepare import areas, claims, counts, coverage, inflow, matching, rates, volumes
from cohortdb.sql import rules, tables


def prepare(run: Context) -> None:
    con = run.con
    for name in ("net_migration", "immigration"):
        counts.flow(run, name)
        coverage.of_migrants(run, name)
    volumes.add_derived_arrivals(run)
    sql.run(con, "prepare/lookups:unchanged_arrivals")
    for name in ("net_migration", "immigration"):
        run.changes.apply(con, name, f"prepared.{name}", keys_may_change=True)
    inflow.add(run)
    areas.drop_other_areas(run, "emigration")
    _prepare_origins(run)
    by_group = ["birth_group"] if sql.has_rows(con, "input.mobility") else []
    always = ("geo", "year", "sex", "age", *by_group)
    rates.prepare(run, "emigration", change=False, always=always, zero_in=_closed_areas(run))
    volumes.add_derived_emigration(run)
    run.changes.apply(con, "emigration", "prepared.emigration")
    _prepare_destinations(run)
    claims.birth_groups(run, "emigration", "destination", "mobility", "mobility_convergence")
    rules.refuse(con, "prepare/net_and_gross_areas", "input.net_migration")
    if closed := areas.lacking(con, "geo", "sending", "prepared.net_migration"):
        run.note(f"Nobody emigrates from {listing(closed)}: no rate of emigration or net migration says so.")


def _closed_areas(run: Context) -> list[str]:
    """The areas without rates of emigration. One that only a scenario opens stays closed in its other cells."""
    con, rows = run.con, "input.emigration"
    if "layer" in sql.columns(con, rows) and not sql.has_rows(con, "input.mobility"):
        rows = f"(from {rows} where versions[1].depth = 0)"
    return [] if sql.has_rows(con, rows, geo=None) else areas.lacking(con, "geo", rows)


def _prepare_origins(run: Context) -> None:
    """Give everyone a birthplace, and make `prepared.origin`. The areas are the first birthplaces, in their order."""
    con = run.con
    grouped = [table.name for table in tables.inputs().values() if "birth_group" in table.keys]
    named = {table: areas.given(con, "birth_group", table) for table in grouped}
    groups = sorted({group for groups in named.values() for group in groups})
    sql.run(con, "prepare/origins", into="prepared.origin", groups=groups)
    places = areas.labels(con, "geo") + sql.distinct(con, "prepared.origin", "birthplace")
    areas.define(con, "birthplace", list(dict.fromkeys(places)))
    occurring = areas.given(con, "birth_group", "prepared.origin")
    known = {"foreign", *occurring, *areas.given(con, "birth_group", "input.birthplace")}
    for table, groups in named.items():
        if unknown := [group for group in groups if group not in known]:
            raise InputError(
                f"{table} (birth_group={unknown[0]}): no birthplace is in this group. The groups are "
                f"{', '.join(sorted(known))}; input.birthplace defines others."
            )
    areas.define(con, "birth_group", occurring)
    claims.birthplaces(run)
    if any(named.values()) and not sql.has_rows(con, "prepared.base", has_birthplaces=True):
        run.note_default(
            "Assumed: everyone in the base population is native, since input.population gives no birthplace."
        )


def _prepare_destinations(run: Context) -> None:
    con, axes = run.con, ["geo", "birth_group"]
    areas.drop_other_areas(run, "destination")
    leaving = matching.widened(con, "(from prepared.emigration where rate > 0)", axes)
    sql.copy(con, f"(select distinct geo, birth_group from ({leaving}))", "sending")
    if sql.has_rows(con, "input.mobility"):
        sql.run(con, "prepare/lookups:later_senders", append="sending")
    if not sql.has_rows(con, "input.destination"):
        sql.insert_row(con, "input.destination", {"destination": areas.WORLD, "share": 1})
        if sql.has_rows(con, "sending"):
            run.note("Assumed: every emigrant leaves the system, since input.destination is empty.")
    if not run.settings.areas:
        unknown = f"input.destination where destination != 'world' and destination not in ({areas.levels('geo')})"
        named = "concat_ws(', ', 'geo=' || geo, 'destination=' || destination)"
        problem = "this destination is not a projected area. Correct the code, or write world"
        rules.refuse_rows(con, unknown, named, problem, "input.destination")
    sets = "(select distinct geo, birth_group, struct_pack(geo, birth_group) as value from input.destination)"
    matching.most_specific(con, matching.spread(con, sets, axes), axes, "matched", "input.destination")
    sql.run(con, "prepare/destinations", into="prepared.destination")
    claims.destinations(run)
    run.changes.apply(con, "destination", "prepared.destination")
    sql.run(con, "prepare/rescaled_destinations", into="problem", tolerance=SHARES)
    rules.refuse(con, "problem", "input.destination")
