"""Projections by foreign and national background: the four models of Lanzieri (2011), nested in a parent."""

from collections.abc import Callable

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.model import Model, Parent
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError
from cohortdb.methods.background import base, claims, fertility, groups, projection, verification
from cohortdb.methods.prepare import areas, nesting
from cohortdb.sql import Connection

_OWN_INPUTS = ("group", "origin", "child", "flow", "fertility", "adjustment")


def parent(con: Connection, settings: Settings) -> Parent | None:
    if settings.variant not in (1, 2, 3, 4):
        raise InputError(f"There is no variant {settings.variant}. The variants are 1, 2, 3 and 4.")
    if settings.variant < 3 and settings.convergence_year != Settings.convergence_year:
        raise InputError(f"Variant {settings.variant} has equal fertility, and so no use for --convergence-year.")
    return nesting.parent(con, settings)


def prepare(run: Context) -> Callable[[int], None]:
    con, settings = run.con, run.settings
    sql.run(con, "background/tables")
    areas.define(con, "geo", sorted(set(settings.areas)) or nesting.parent_areas(con))
    areas.define(con, "sex", ["F", "M"])
    areas.define(con, "year", range(settings.start, settings.end))
    areas.define(con, "age", range(101))
    claims.begin(run)
    groups.prepare(run)
    fertility.prepare(run)
    nesting.prepare(run, areas.labels(con, "geo"))
    sql.run(con, "background/parent", start=settings.start)
    groups.prepare_flows(run)
    base.prepare(run)
    claims.settle(run)
    return lambda _: projection.project(run)


MODEL = Model(
    inputs=(
        "national_projection",
        "population",
        "birthplace",
        "region",
        *(f"background_{name}" for name in _OWN_INPUTS),
    ),
    options=("areas", "within", "variant", "convergence_year"),
    prepare=prepare,
    checks=verification.checks,
    parent=parent,
)
