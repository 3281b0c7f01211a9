"""Migration: net or gross flows, birthplaces and their groups, and destinations."""

from cohortdb import sql
from cohortdb.checks.projection import SHARES
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas, counts, matching, rates, volumes
from cohortdb.sql import rules, tables


def prepare(run: Context) -> None:
    con = run.con
    for name in ("net_migration", "immigration"):
        counts.flow(run, name)
    volumes.add_derived_arrivals(run)
    con.execute("create table prepared.unchanged_arrivals as select exact_sum(n) as n from prepared.immigration")
    con.execute("update prepared.immigration set birthplace = ? where birthplace is null", [areas.WORLD])
    for name in ("net_migration", "immigration"):
        run.changes.apply(con, name, f"prepared.{name}", keys_may_change=True)
    areas.drop_other_areas(run, "emigration")
    _prepare_origins(run)
    by_group = ["birth_group"] if sql.has_rows(con, "input.mobility") else []
    rates.prepare(run, "emigration", change=False, always=("geo", "year", "sex", "age", *by_group))
    if not sql.has_rows(con, "input.emigration where geo is null"):
        con.execute("update prepared.emigration set rate = 0 where geo not in (select geo from input.emigration)")
    volumes.add_derived_emigration(run)
    run.changes.apply(con, "emigration", "prepared.emigration")
    _prepare_destinations(run)
    _refuse_net_with_gross(run)
    _note_closed_areas(run)


def _prepare_origins(run: Context) -> None:
    """Give everyone a birthplace, and make `prepared.origin`. The areas are the first birthplaces, in their order."""
    con = run.con
    has_birthplaces = sql.has_rows(con, "prepared.population where birthplace is not null")
    con.execute("create table prepared.has_birthplaces as select ? as has_birthplaces", [has_birthplaces])
    con.execute("update prepared.population set birthplace = geo where birthplace is null or birthplace = 'native'")
    con.execute("update prepared.immigration set birthplace = geo where birthplace = 'native'")
    places = areas.labels(con, "geo")
    given = "select birthplace from prepared.population union select birthplace from prepared.immigration order by 1"
    areas.define(con, "birthplace", list(dict.fromkeys(places + sql.column(con, given))))
    named = {
        table.name: sql.column(
            con, f"select distinct birth_group from {table.name} where birth_group is not null order by 1"
        )
        for name, table in tables.inputs().items()
        if "birth_group" in table.keys
    }
    sql.run(
        con, "prepare/origins", into="prepared.origin", groups=sorted({g for groups in named.values() for g in groups})
    )
    occurring = sql.column(con, "select distinct birth_group from prepared.origin order by 1")
    known = {"foreign", *occurring, *sql.column(con, "select birth_group from input.birthplace")}
    for table, groups in named.items():
        if unknown := [group for group in groups if group not in known]:
            raise InputError(
                f"{table} (birth_group={unknown[0]}): no birthplace is in this group. The groups are "
                f"{', '.join(sorted(known))}; input.birthplace defines others."
            )
    areas.define(con, "birth_group", occurring)
    if not has_birthplaces and any(named.values()):
        run.note("Assumed: everyone in the base population is native, since input.population gives no birthplace.")


def _prepare_destinations(run: Context) -> None:
    con, axes = run.con, ["geo", "birth_group"]
    areas.drop_other_areas(run, "destination")
    leaving = matching.widened(con, "(from prepared.emigration where rate > 0)", axes)
    con.execute(f"create or replace table sending as select distinct geo, birth_group from ({leaving})")
    if sql.has_rows(con, "input.mobility"):  # a group that the base lacks may emigrate later
        con.execute(
            "insert into sending select geo, birth_group from prepared.mobility where rate > 0 except from sending"
        )
    if not sql.has_rows(con, "input.destination"):
        con.execute("insert into input.destination (destination, share) values (?, 1)", [areas.WORLD])
        if sql.has_rows(con, "sending"):
            run.note("Assumed: every emigrant leaves the system, since input.destination is empty.")
    _refuse_unknown_destinations(run)
    sets = (
        "(select distinct geo, birth_group, {'geo': geo, 'birth_group': birth_group} as value from input.destination)"
    )
    matching.most_specific(con, matching.spread(con, sets, axes), axes, "matched", "input.destination")
    sql.run(con, "prepare/destinations", into="prepared.destination")
    con.execute(
        "delete from prepared.destination where (geo, birth_group) not in (select (geo, birth_group) from sending)"
    )
    run.changes.apply(con, "destination", "prepared.destination")
    sql.run(con, "prepare/destination_problems", into="problem", tolerance=SHARES)
    rules.refuse(con, "from problem where problem is not null", "input.destination")
    sql.run(con, "prepare/rescaled_destinations", into="prepared.destination")


def _refuse_unknown_destinations(run: Context) -> None:
    if not run.settings.areas:
        unknown = f"input.destination where destination != 'world' and destination not in ({areas.levels('geo')})"
        named = "concat_ws(', ', 'geo=' || geo, 'destination=' || destination)"
        problem = "this destination is not a projected area. Correct the code, or write world"
        rules.refuse_rows(run.con, unknown, named, problem, "input.destination")


def _refuse_net_with_gross(run: Context) -> None:
    problem = "this area also has gross flows, in or out, so migrants would count twice. Keep one kind"
    both = f"({sql.text('prepare/net_and_gross_areas')})"
    rules.refuse_rows(run.con, both, "'geo=' || geo", problem, "input.net_migration")


def _note_closed_areas(run: Context) -> None:
    without = (
        f"{areas.levels('geo')} except select geo from sending except select geo from prepared.net_migration order by 1"
    )
    closed = sql.column(run.con, without)
    if closed:
        run.note(f"Nobody emigrates from {areas.listing(closed)}: no rate of emigration or net migration says so.")
