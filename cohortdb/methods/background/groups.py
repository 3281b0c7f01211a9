"""The groups, who starts in them, where their children go and their shares of migrants: the user's, or the paper's."""

from typing import Any

from cohortdb import sql
from cohortdb.checks.projection import SHARES
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas, rates
from cohortdb.sql import Connection, rules, tables

_PAPER = "Assumed, as in Lanzieri (2011)"


def parameters(con: Connection) -> dict[str, Any]:
    """The assumed figures, by name."""
    return {name: value for name, value, _ in sql.rows(con, "background/parameters")}


def prepare(run: Context) -> None:
    """Make `prepared.background_group`, `background_origin` and `background_child`."""
    con = run.con
    for name in ("group", "origin", "child", "flow", "fertility"):
        _keep_variant(run, f"background_{name}")
    sql.run(con, "background/paper_groups", variant=run.settings.variant)
    for name in ("background_group", "background_origin"):
        run.changes.apply(con, name, f"prepared.{name}")
    if not sql.has_rows(con, "input.background_group"):
        run.note(f"{_PAPER}: the groups are {', '.join(names(run))}, since input.background_group is empty.")
    require_known(run, "background_origin", "prepared")
    if not sql.has_rows(con, "prepared.background_origin", birth_group="native"):
        raise InputError("input.background_origin needs a row for the birth_group native.")
    _prepare_children(run)


def prepare_flows(run: Context) -> None:
    """Make `background.share(year, geo, kind, age, immigration, emigration)`."""
    con = run.con
    require_known(run, "background_flow", "input")
    for direction, shares in sql.rows(con, "background/default_flows"):
        run.note(
            f"{_PAPER}: the shares of {direction} are {shares}, unless input.background_flow or a scenario sets others."
        )
    migrating = sql.distinct(con, "input.background_flow", "background")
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
    if sql.value(
        run.con, "background/lookups:keep_variant", table=sql.table("input", name), variant=run.settings.variant
    ):
        rules.enforce(run.con, table, origin=f"{table.name}, for variant {run.settings.variant} and for all")


def _prepare_children(run: Context) -> None:
    con = run.con
    sql.run(con, "background/children", into="prepared.background_child")
    if assumed := sql.column(con, "background/lookups:assumed_children"):
        run.note(f"Assumed, from mother to child, where input.background_child has no row: {', '.join(assumed)}.")
    run.changes.apply(con, "background_child", "prepared.background_child", keys_may_change=True)
    for column in ("background", "child_background"):
        require_known(run, "background_child", "prepared", column)
    unlisted = "prepared.background_group anti join prepared.background_child using (background)"
    rules.refuse_rows(
        con, unlisted, "'background=' || background", "its children have no group", "input.background_child"
    )
    _scale_to_one(run, "background_child", ["background"])


def _scale_to_one(run: Context, name: str, keys: list[str]) -> None:
    """Refuse shares that do not sum to one over `keys`, and remove what rounding leaves."""
    labels = sql.expressions(f"'{key}=' || {key}" for key in keys)
    parts: dict[str, Any] = {
        "table": sql.table("prepared", name),
        "keys": sql.names(*keys),
        "first_key": sql.names(keys[0]),
    }
    sql.run(run.con, "background/scale_shares", into="problem", labels=labels, tolerance=SHARES, **parts)
    rules.refuse(run.con, "problem", f"input.{name}")
