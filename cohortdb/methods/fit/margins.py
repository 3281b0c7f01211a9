"""Matching the cells of a seed to the rows of its margins.

Makes ipf_seed (the seed's rows, numbered), ipf_target_K (margin K's rows, numbered from 1) and ipf_cell (for each cell,
its row in every margin; 0 where a margin does not cover it).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.methods.fit import relations, statements
from cohortdb.sql import Connection, identifier, rules


@dataclass
class Margin:
    name: str
    position: int
    dimensions: list[str]
    target: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    """By row, in the order of the rows' numbers."""
    fit: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    """The independent fit to which each row belongs."""
    uncovered: int = 0
    """How many cells with a positive seed have no row in this margin."""

    @property
    def targets(self) -> str:
        return f"ipf_target_{self.position}"

    @property
    def factors(self) -> str:
        return f"ipf_factor_{self.position}"

    @property
    def key(self) -> str:
        """The column of ipf_cell that holds the number of this margin's row."""
        return f"row_{self.position}"

    def label(self, dimension: str) -> str:
        """The column of `targets` that holds a dimension's label."""
        return f"label_{self.dimensions.index(dimension)}"

    def labels(self, dimension: str) -> str:
        """The table that pairs the seed's values of a dimension with this margin's labels."""
        return f"ipf_label_{self.position}_{self.dimensions.index(dimension)}"


def match(
    con: Connection, seed: str, seed_name: str, relation_of: Mapping[str, str], by: Sequence[str]
) -> tuple[list[Margin], list[str]]:
    """The margins, matched to the seed, and notes on how they were read."""
    relations.require_counts(con, seed, seed_name)
    dimensions = relations.dimensions(con, seed)
    by = [relations.column_named(column, dimensions, seed_name) for column in by]
    con.execute(statements.numbered_seed(seed, dimensions, by))

    margins, notes = [], []
    for position, (name, relation) in enumerate(relation_of.items()):
        relations.require_counts(con, relation, name)
        relations.refuse_duplicates(con, relation, name)
        own = relations.filled_dimensions(con, relation)
        shared = [column for column in dimensions if column.lower() in map(str.lower, own)]
        notes += summed_over(con, relation, name, own, shared)
        for column in by:
            relations.column_named(column, shared, name)
        margins.append(Margin(name, position, shared))
        _number_rows(con, margins[-1], relation, by)

    con.execute(statements.cells(margins))
    for margin in margins:
        _refuse_mismatches(con, margin, by)
        _read_targets(con, margin)
        if margin.uncovered:
            notes.append(f"{margin.name} has no row for {margin.uncovered:,} cells of the seed, and leaves them free.")
    return margins, notes


def match_labels(
    con: Connection,
    fine: tuple[str, str],
    coarse: tuple[str, str],
    into: str,
    is_age: bool,
    may_be_coarser: bool = True,
) -> None:
    """Make a table that pairs each value of a table's column (`fine`) with the labels of another's that hold it."""
    (table, column), value = fine, identifier(fine[1])
    label = relations.as_label(column, relations.types(con, table)[column.lower()])
    bind = {
        "ipf_seed_label": f"select {value} as seed_value, {label} as label from (select distinct {value} from {table})",
        "ipf_margin_label": f"select distinct {identifier(coarse[1])} as label from {coarse[0]}",
    }
    sql.run(con, "fit/match_labels", into=into, bind=bind, may_be_coarser=may_be_coarser, is_age=is_age)


def summed_over(con: Connection, relation: str, name: str, own: Sequence[str], shared: Sequence[str]) -> list[str]:
    """A note on the columns by which a margin varies and the seed does not."""
    others = [column for column in own if column.lower() not in map(str.lower, shared)]
    varying = [c for c in others if sql.value(con, f"select count(distinct {identifier(c)}) > 1 from {relation}")]
    if varying and not shared:
        raise InputError(f"{name} shares no column with the seed. Give {', '.join(varying)} the seed's names.")
    return [f"{name} was summed over {', '.join(varying)}, which the seed lacks."] if varying else []


def _number_rows(con: Connection, margin: Margin, relation: str, by: Sequence[str]) -> None:
    types = relations.types(con, relation)
    labels = [relations.as_label(column, types[column.lower()]) for column in margin.dimensions]
    con.execute(statements.numbered_margin(margin, relation, labels))
    for column in margin.dimensions:
        sides = ("ipf_seed", column), (margin.targets, margin.label(column))
        match_labels(con, *sides, margin.labels(column), column.lower() in relations.AGE_COLUMNS, column not in by)
    con.execute(statements.members(margin))


def _refuse_mismatches(con: Connection, margin: Margin, by: Sequence[str]) -> None:
    bind = {"ipf_target": f"from {margin.targets}", "ipf_member": f"from ipf_member_{margin.position}"}
    has_repeats = sql.value(con, "select (select count(*) from ipf_cell) > (select count(*) from ipf_seed)")
    if has_repeats or sql.has_rows(con, f"ipf_member_{margin.position} where straddles"):
        sql.run(con, "fit/ambiguous_rows", into="ipf_problem", bind=bind)
        rules.refuse(con, "from ipf_problem", margin.name)
    sql.run(con, "fit/targets_without_seed", into="ipf_problem", bind=bind, problem="the seed has no such cell")
    rules.refuse(con, "from ipf_problem", margin.name)
    if by:
        covered = f"select fit from ipf_cell where {margin.key} > 0"
        rules.refuse(
            con,
            f"select distinct {relations.cell_name(by)} as cell, 'no row, but the seed has this fit' as problem "
            f"from ipf_seed where n > 0 and ipf_fit not in ({covered})",
            margin.name,
        )


def _read_targets(con: Connection, margin: Margin) -> None:
    bind = {"ipf_target": f"from {margin.targets}", "ipf_member": f"select {margin.key} as id, fit from ipf_cell"}
    found = sql.run(con, "fit/targets", bind=bind).fetchnumpy()
    margin.target, margin.fit = np.array(found["target"], np.float64), np.array(found["fit"], np.int64)
    margin.uncovered = sql.value(con, f"select count(*) from ipf_cell where {margin.key} = 0 and n > 0")
