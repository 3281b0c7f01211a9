"""The statements of a fit whose shape depends on its dimensions and margins, built with sqlglot."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sqlglot import exp, select

from cohortdb.methods.fit import relations
from cohortdb.sql import identifier

if TYPE_CHECKING:
    from cohortdb.methods.fit.margins import Margin

UNIT = 2**52
"""A sweep adds each cell's share of its target in whole multiples of 1 / UNIT, so no sum depends on the rows' order."""
_LARGEST_SHARE = 2**10
_DUCKDB = "duckdb"


def numbered_seed(seed: str, dimensions: Sequence[str], by: Sequence[str]) -> str:
    """The seed's rows, numbered in the order of their labels, each with the number of its independent fit."""
    order = ", ".join([*map(identifier, dimensions), "n"])
    fit = f"dense_rank() over (order by {relations.listed(by)}) - 1" if by else "0"
    query = _select(
        "* replace (n::double as n)", f"row_number() over (order by {order}) as ipf_id", f"{fit} as ipf_fit"
    )
    return _table("ipf_seed", query.from_("ipf_source"), source=seed)


def numbered_margin(margin: "Margin", relation: str, labels: Sequence[str]) -> str:
    """A margin's rows, summed over the columns that the seed lacks and numbered from 1."""
    names = [margin.label(column) for column in margin.dimensions]
    summed = _select(*(f"{label} as {name}" for label, name in zip(labels, names, strict=True)), "list(n::double) as n")
    query = _select(
        f"(row_number() over ({'order by ' + ', '.join(names) if names else ''}))::integer as id",
        *names,
        f"{relations.cell_name(margin.dimensions, names)} as cell",
        "list_sum(list_sort(n)) as given",
        "given as target",
    ).from_(summed.from_("ipf_source").group_by(exp.Group(all=True)).subquery())
    return _table(margin.targets, query, source=relation)


def members(margin: "Margin") -> str:
    """Every pair of a cell and a row of the margin that holds it."""
    spread = _select("id").from_(f"{margin.targets} as target")
    same, straddles = [], []
    for position, column in enumerate(margin.dimensions):
        labels = margin.labels(column)
        spread = spread.select(f"{labels}.seed_value as value_{position}").join(
            labels, on=f"{labels}.label is not distinct from target.{margin.label(column)}"
        )
        same.append(exp.NullSafeEQ(this=exp.column(column, "seed", quoted=True), expression=_spread(position)))
        straddles.append(f"{labels}.straddles")
    spread = spread.select(f"{' or '.join(straddles) or 'false'} as straddles")
    query = (
        _select("seed.ipf_id as cell_id", "spread.id", "spread.straddles")
        .from_("ipf_seed as seed")
        .join(spread.subquery("spread"), on=exp.and_(*same) if same else exp.true())
    )
    return _table(f"ipf_member_{margin.position}", query)


def cells(margins: Sequence["Margin"]) -> str:
    query = _select("seed.ipf_id as cell_id", "seed.ipf_fit as fit", "seed.n").from_("ipf_seed as seed")
    for margin in margins:
        member = f"ipf_member_{margin.position}"
        query = query.select(f"coalesce({member}.id, 0) as {margin.key}").join(
            member, on=f"{member}.cell_id = seed.ipf_id", join_type="left"
        )
    return _table("ipf_cell", query)


def live_cells(margins: Sequence["Margin"], bounds: tuple[str, str] | None) -> str:
    """The cells with a positive seed and no zero target."""
    query = _select("cell.*").from_("ipf_cell as cell").where("cell.n > 0")
    for margin in margins:
        query = query.where(f"cell.{margin.key} not in (select id from {margin.targets} where target = 0)")
    if bounds:
        lower, upper = (exp.column(column, "seed", quoted=True) for column in bounds)
        query = query.select(lower.as_("lowest"), upper.as_("highest"))
        query = query.join("ipf_seed as seed", on="seed.ipf_id = cell.cell_id")
    return _table("ipf_live", query)


def shares_of_target(margins: Sequence["Margin"], margin: "Margin", bounded: bool) -> str:
    """One pass: for each row of a margin, the sum of its cells over its target, in units."""
    share = f"least({_fitted(margins, bounded)} * {margin.factors}.per_target, {UNIT * _LARGEST_SHARE}e0)"
    query = _select(f"{margin.key} as id", f"sum(({share})::bigint)::double as units")
    return _with_factors(query, margins).group_by(margin.key).sql(_DUCKDB)


def fitted_cells(margins: Sequence["Margin"], bounded: bool) -> str:
    query = _select("cell_id", "fit", *(margin.key for margin in margins), f"{_fitted(margins, bounded)} as n")
    return _table("ipf_fitted", _with_factors(query, margins))


def _fitted(margins: Sequence["Margin"], bounded: bool) -> str:
    product = " * ".join(["n", *(f"{margin.factors}.factor" for margin in margins)])
    return f"least(greatest({product}, lowest), highest)" if bounded else product


def _with_factors(query: exp.Select, margins: Sequence["Margin"]) -> exp.Select:
    query = query.from_("ipf_live")
    for margin in margins:
        query = query.join(margin.factors, on=f"{margin.factors}.id = {margin.key}")
    return query


def _spread(position: int) -> exp.Column:
    return exp.column(f"value_{position}", "spread")


def _select(*expressions: str) -> exp.Select:
    return select(*expressions, dialect=_DUCKDB)


def _table(name: str, query: exp.Select, source: str | None = None) -> str:
    """The statement that stores a query. The caller's relation `source` is passed on as it was written."""
    inner = f"with ipf_source as (from {source}) " if source else ""
    return f"create or replace table {name} as {inner}{query.sql(_DUCKDB)}"
