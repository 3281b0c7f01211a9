"""Matching the cells of a seed to the rows of its margins.

Makes ipf_seed (the seed's rows, numbered), ipf_target_K (margin K's rows, numbered from 1) and ipf_cell (for each cell,
its row in every margin; 0 where a margin does not cover it).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.methods.fit import relations
from cohortdb.sql import Connection, Parts, identifier, rules

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
_AGE_COLUMNS = ("age", "age_at_arrival", "duration")


@dataclass
class Margin:
    name: str
    position: int
    dimensions: list[str]
    target: Floats = field(init=False)
    """By row, in the order of the rows' numbers."""
    fit: Integers = field(init=False)
    """The independent fit to which each row belongs."""
    uncovered: int = 0
    """How many cells with a positive seed have no row in this margin."""
    matches: list[tuple[str, str]] = field(default_factory=list)
    """For each dimension, the result of `match_labels`."""

    def __post_init__(self) -> None:
        self.targets, self.factors = f"ipf_target_{self.position}", f"ipf_factor_{self.position}"
        self.key = f"row_{self.position}"
        """The column of ipf_cell that holds the number of this margin's row."""
        self.parameters: dict[str, Any] = {"targets": sql.table(self.targets), "key": sql.names(self.key)}
        """For the steps that work on one margin."""
        self.parameters["per_target"] = sql.expressions(f"{self.factors}.per_target")

    def label(self, dimension: str) -> str:
        """The column of `targets` that holds a dimension's label."""
        return f"label_{self.dimensions.index(dimension)}"

    def labels(self, dimension: str) -> str:
        """The table that pairs the seed's values of a dimension with this margin's labels."""
        return f"ipf_label_{self.position}_{self.dimensions.index(dimension)}"


def match(
    con: Connection,
    seed: str,
    seed_name: str,
    named: Mapping[str, str],
    by: Sequence[str],
    bounds: Sequence[str],
    lenient: bool = False,
) -> tuple[list[Margin], list[str]]:
    """The margins, matched to the seed, and notes on how they were read. `bounds` become `lowest` and `highest`.

    `lenient` leaves it to the caller to refuse the rows without a cell, and the fits without a row.
    """
    relations.require_counts(con, seed, seed_name)
    dimensions = relations.dimensions(con, seed)
    by = [relations.column_named(column, dimensions, seed_name) for column in by]
    sql.run(
        con,
        "fit/matching:seed",
        seed=Parts([seed]),
        dimensions=sql.names(*dimensions),
        fit=sql.expressions(f"dense_rank() over (order by {sql.names(*by)}) - 1" if by else "0"),
        bounds=sql.expressions(map("{} as {}".format, sql.names(*bounds), ("lowest", "highest"))),
    )
    margins, notes = [], []
    for position, (name, relation) in enumerate(named.items()):
        relations.require_margin(con, relation, name)
        own = relations.filled_dimensions(con, relation)
        shared = [column for column in dimensions if column.lower() in map(str.lower, own)]
        notes += summed_over(con, relation, name, own, shared)
        for column in by:
            relations.column_named(column, shared, name)
        margin = Margin(name, position, shared)
        _find_members(con, margin, relation, by)
        _refuse_ambiguous_rows(con, margin)
        if not lenient:
            _refuse_gaps(con, margin, by)
        found = sql.run(con, "fit/matching:targets", **margin.parameters).fetchnumpy()
        margin.target, margin.fit = np.array(found["target"], np.float64), np.array(found["fit"], np.int64)
        margin.uncovered = sql.count(con, f"ipf_cell where {margin.key} = 0 and n > 0")
        margins.append(margin)
    return margins, notes


def left_free(margins: Sequence[Margin]) -> list[str]:
    free = [f"{m.name} has no row for {m.uncovered:,} cells of the seed" for m in margins if m.uncovered]
    return [f"{words}, and leaves them free." for words in free]


def match_labels(
    con: Connection, dimension: str, fine: tuple[str, str], coarse: tuple[str, str], into: str, exact: bool = False
) -> tuple[str, str]:
    """Make a table that pairs each value of a table's column (`fine`) with the labels of another's that hold it.

    Returns that table, and the condition on which it joins the two under the names `fine` and `coarse`.
    """
    value, label = sql.names(fine[1]), sql.names(coarse[1])
    sides: dict[str, Any] = {"fine": sql.table(fine[0]), "coarse": sql.table(coarse[0]), "coarse_label": label}
    text = sql.expressions(relations.labels(con, fine[0], [fine[1]]))
    is_age = dimension.lower() in _AGE_COLUMNS
    sql.run(con, "fit/match_labels", into=into, value=value, label=text, exact=exact, is_age=is_age, **sides)
    holds = f"{into}.seed_value is not distinct from fine.{value} and {into}.label is not distinct from coarse.{label}"
    return into, holds


def joining(matches: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """The parameters with which a step joins two tables through several results of `match_labels`."""
    return {"label_tables": sql.names(*dict(matches)), "holds": relations.all_of(dict(matches).values())}


def require_cells(con: Connection, margin: Margin, cells: str, problem: str) -> None:
    """Refuse the rows of a margin that ask for someone but have none of `cells` to put them in."""
    step = "fit/lookups:targets_without_seed"
    rules.refuse(con, step, margin.name, cells=sql.table(cells), problem=problem, **margin.parameters)


def varying(con: Connection, relation: str, columns: Sequence[str]) -> list[str]:
    return [c for c in columns if sql.value(con, f"select count(distinct {identifier(c)}) > 1 from {relation}")]


def summed_over(con: Connection, relation: str, name: str, own: Sequence[str], shared: Sequence[str]) -> list[str]:
    """A note on the columns by which a margin varies and the seed does not."""
    others = [column for column in own if column.lower() not in map(str.lower, shared)]
    lacking = ", ".join(varying(con, relation, others))
    if lacking and not shared:
        raise InputError(f"{name} shares no column with the seed. Give {lacking} the seed's names.")
    return [f"{name} was summed over {lacking}, which the seed lacks."] if lacking else []


def _find_members(con: Connection, margin: Margin, relation: str, by: Sequence[str]) -> None:
    names = [margin.label(column) for column in margin.dimensions]
    sql.run(
        con,
        "fit/matching:margin",
        into=margin.targets,
        margin=Parts([relation]),
        labels=sql.names(*names),
        labelled=relations.numbered("label", relations.labels(con, relation, margin.dimensions)),
        cell=sql.expressions(relations.cell_name(margin.dimensions, names)),
    )
    margin.matches = matches = [
        match_labels(con, column, ("ipf_seed", column), (margin.targets, name), margin.labels(column), column in by)
        for column, name in zip(margin.dimensions, names, strict=True)
    ]
    straddles = sql.expressions(" or ".join(f"{table}.straddles" for table, _ in matches) or "false")
    sql.run(con, "fit/matching:members", straddles=straddles, **joining(matches), **margin.parameters)


def _refuse_ambiguous_rows(con: Connection, margin: Margin) -> None:
    if sql.count(con, "ipf_cell") > sql.count(con, "ipf_seed") or sql.has_rows(con, "ipf_member", straddles=True):
        rules.refuse(con, "fit/lookups:ambiguous_rows", margin.name, **margin.parameters)


def _refuse_gaps(con: Connection, margin: Margin, by: Sequence[str]) -> None:
    require_cells(con, margin, "ipf_cell", "the seed has no such cell")
    if by:
        left_out = f"ipf_seed where n > 0 and ipf_fit not in (select fit from ipf_cell where {margin.key} > 0)"
        rules.refuse_rows(con, left_out, relations.cell_name(by), "no row, but the seed has this fit", margin.name)
