"""The groups, who starts in them, where their children go and their shares of migrants: the user's, or the paper's."""

from cohortdb import sql
from cohortdb.checks.projection import SHARES
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas, rates
from cohortdb.sql import rules, tables

_PAPER = "Assumed, as in Lanzieri (2011)"


def prepare(run: Context) -> None:
    """Make `prepared.background_group`, `background_origin` and `background_child`."""
    con = run.con
    for name in ("group", "origin", "child", "flow", "fertility"):
        _keep_variant(run, f"background_{name}")
    sql.run(con, "background/paper_groups", into="background.paper", variant=run.settings.variant)
    if _given_or_default(run, "background_group", "background, counts_as"):
        run.note(f"{_PAPER}: the groups are {', '.join(names(run))}, since input.background_group is empty.")
    _given_or_default(run, "background_origin", "birth_group, background")
    require_known(run, "background_origin", "prepared")
    if not sql.has_rows(con, "prepared.background_origin where birth_group = 'native'"):
        raise InputError("input.background_origin needs a row for the birth_group native.")
    _prepare_children(run)


def prepare_flows(run: Context) -> None:
    """Make `background.share(year, geo, kind, age, immigration, emigration)`."""
    con = run.con
    require_known(run, "background_flow", "input")
    sql.run(con, "background/default_flows", into="default_flow")
    con.execute("insert into input.background_flow by name from default_flow")
    for direction, shares in con.execute(
        "select direction, string_agg(background || ' ' || share, ', ' order by share desc)"
        " from default_flow group by direction order by direction desc"
    ).fetchall():
        run.note(
            f"{_PAPER}: the shares of {direction} are {shares}, unless input.background_flow or a scenario sets others."
        )
    migrating = sql.column(con, "select distinct background from input.background_flow order by 1")
    if not migrating:
        raise InputError("input.background_flow is empty. Groups of your own need their shares of the migrants.")
    areas.define(con, "direction", ["immigration", "emigration"])
    areas.define(con, "background", migrating)
    rates.prepare(run, "background_flow", default=0)
    _scale_to_one(run, "background_flow", ["direction", "geo", "year", "sex", "age"])
    sql.run(con, "background/shares", into="background.share")


def names(run: Context) -> list[str]:
    return sql.column(run.con, "select background from prepared.background_group order by counts_as desc, background")


def require_known(run: Context, name: str, schema: str, column: str = "background") -> None:
    rules.refuse_rows(
        run.con,
        f"{schema}.{name} where {column} not in (select background from prepared.background_group)",
        f"'{column}=' || {column}",
        f"this is not a group of variant {run.settings.variant}, whose groups are {', '.join(names(run))}. Give rows "
        "for the groups that the run has, and a `variant` to those that hold for only one",
        f"input.{name}",
    )


def _keep_variant(run: Context, name: str) -> None:
    table = tables.inputs()[name]
    if "variant" in run.changes.columns(name):
        raise InputError(f"A scenario's change to {name} cannot use `variant`. Make a scenario for each variant.")
    run.con.execute(f"delete from {table.name} where variant != ?", [run.settings.variant])
    if sql.value(run.con, f"update {table.name} set variant = null where variant is not null"):
        rules.enforce(run.con, table, origin=f"{table.name}, for variant {run.settings.variant} and for all")


def _given_or_default(run: Context, name: str, columns: str) -> bool:
    """Make `prepared.NAME`, and say whether it took the paper's rows."""
    is_default = not sql.has_rows(run.con, f"input.{name}")
    rows = f"background.paper where {tables.inputs()[name].keys[0]} is not null" if is_default else f"input.{name}"
    run.con.execute(f"create table prepared.{name} as select {columns} from {rows}")
    run.changes.apply(run.con, name, f"prepared.{name}")
    return is_default


def _prepare_children(run: Context) -> None:
    con = run.con
    sql.run(con, "background/children", into="prepared.background_child")
    assumed = sql.column(
        con,
        "select background || ' -> ' || child_background from prepared.background_child"
        " anti join input.background_child using (background) order by 1",
    )
    if assumed:
        run.note(f"Assumed, from mother to child, where input.background_child has no row: {', '.join(assumed)}.")
    run.changes.apply(con, "background_child", "prepared.background_child", keys_may_change=True)
    for column in ("background", "child_background"):
        require_known(run, "background_child", "prepared", column)
    childless = "prepared.background_group anti join prepared.background_child using (background)"
    rules.refuse_rows(
        con, childless, "'background=' || background", "its children have no group", "input.background_child"
    )
    _scale_to_one(run, "background_child", ["background"])


def _scale_to_one(run: Context, name: str, keys: list[str]) -> None:
    """Refuse shares that do not sum to one over `keys`, and remove what rounding leaves."""
    con, listed = run.con, ", ".join(keys)
    con.execute(
        f"create or replace table off_one as select {listed}, exact_sum(share * 1e6) / 1e6 as total"
        f" from prepared.{name} group by all having abs(total - 1) > 1e-14"
    )
    named = ", ".join(f"'{key}=' || {key}" for key in keys)
    first = f"select distinct on ({keys[0]}) * from off_one where abs(total - 1) > {SHARES} order by {listed}"
    rules.refuse(
        con,
        f"select concat_ws(', ', {named}) as cell, 'the shares sum to ' || round(total, 6) || ', not to one' as problem"
        f" from ({first})",
        f"input.{name}",
    )
    same = " and ".join(f"given.{key} = off_one.{key}" for key in keys)
    con.execute(f"update prepared.{name} as given set share = share / total from off_one where {same}")
