"""Margins as linear equations in the weights of units, which are the records of `weighted` or their households."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from cohortdb import sql
from cohortdb.errors import WARNING, InputError, listing
from cohortdb.methods.fit import margins, missing_answers, relations, totals
from cohortdb.methods.fit.groups import Groups
from cohortdb.methods.fit.margins import Floats, Margin
from cohortdb.sql import Connection, identifier, rules


@dataclass(frozen=True)
class Design:
    """How margins are to be read and met. They are named in full."""

    name: str
    """Of the records."""
    groups: Groups
    governing: Sequence[str] = ()
    household_margins: Sequence[str] = ()
    totals: Mapping[str, str] = field(default_factory=dict)
    """For each margin that is a total, the column of `weighted` that it adds up."""
    tolerance: float = 1e-10
    max_sweeps: int = 2000
    bounded: bool = False
    sizes_zones: bool = False
    """Whether one step alone must bring a repeated survey's weights to the size of each zone."""


@dataclass
class Constraint:
    """One margin: `members` times the units' weights is to be `target`."""

    name: str
    cells: list[str]
    groups: list[str]
    given: Floats
    target: Floats
    members: sparse.csr_array
    answered: sparse.csr_array
    """The part of `members` that is no share of a missing answer."""
    is_count: bool


@dataclass
class Equations:
    start: Floats
    """A factor on each unit's weight, before calibration."""
    constraints: list[Constraint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def build(con: Connection, named: Mapping[str, str], design: Design, units: int) -> Equations:
    """Counts of persons are compared with each other, and so are counts of households. A total stands alone."""
    equations = Equations(np.ones(units))
    counts = {name: relation for name, relation in named.items() if name not in design.totals}
    sets = [{n: r for n, r in counts.items() if (n in design.household_margins) == kind} for kind in (False, True)]
    for chosen in filter(None, [*sets, *({name: named[name]} for name in named if name not in counts)]):
        seed = _households(con, chosen, design) if next(iter(chosen)) in design.household_margins else "weighted"
        _add(con, equations, seed, chosen, design)
    return equations


def _households(con: Connection, named: Mapping[str, str], design: Design) -> str:
    """Make a table with a row for each household. One member's answer stands for all."""
    used = {c.lower() for relation in named.values() for c in relations.filled_dimensions(con, relation)}
    used |= {design.totals[name].lower() for name in named if name in design.totals}
    columns = [column for column in relations.dimensions(con, "weighted") if column.lower() in used]
    blank = relations.blank_tests(con, "weighted", columns)
    answers = {c: f"if({blank.get(c, 'false')}, null, {identifier(c)})" for c in columns}
    for column, answer in answers.items():
        problem = f"its members differ in {column}, so {' and '.join(named)} cannot count it as one"
        step = "fit/reweighting:divided_households"
        rules.refuse(con, step, design.name, answer=sql.expressions(answer), problem=problem)
    chosen = sql.expressions(f"coalesce(max({answers[c]}), max({identifier(c)})) as {identifier(c)}" for c in columns)
    sql.run(con, "fit/reweighting:households", into="household", columns=chosen)
    return "household"


def _add(con: Connection, equations: Equations, seed: str, named: Mapping[str, str], design: Design) -> None:
    groups, variable = design.groups, design.totals.get(next(iter(named)))
    matched, notes = margins.match(con, seed, design.name, named, groups.by, (), lenient=True)
    groups.locate(con, matched)
    found = []
    for margin in matched:
        others = None if variable else [other for other in matched if other is not margin]
        is_governed = any(name in design.governing for name in named)
        found.append(missing_answers.find(con, margin, groups.by, others, is_governed))
    for blanks in found:
        blanks.margin.uncovered -= len(np.unique(blanks.cell))
        notes += blanks.warnings + _require_answers(con, blanks, design)
    notes += margins.left_free(matched)
    groups.empty(con, matched)
    notes += totals.reconcile(con, matched, design.governing, design.tolerance, groups)
    equations.notes += notes + totals.emptied(con, matched, groups.failed_numbers)
    missing_answers.share_out(con, found)

    equations.notes += missing_answers.leave_children_out(con, variable) if variable else []
    keys, value = sql.names(*(m.key for m in matched)), sql.names(variable) if variable else 1
    cells = sql.arrow(con, "fit/reweighting:cells", keys=keys, value=value)
    unit, weight, values = (cells[name].to_numpy() for name in ("unit", "n", "value"))
    count, units = len(unit), len(equations.start)
    of_unit = sparse.csr_array((np.ones(count), (np.arange(count), unit)), shape=(count, units))
    equations.start[unit[weight == 0]] = 0
    for blanks in found:
        margin, row = blanks.margin, cells[blanks.margin.key].to_numpy()
        (cell,) = np.nonzero(row > 0)
        answered = sparse.csr_array((np.ones(len(cell)), (row[cell] - 1, cell)), shape=(len(margin.target), count))
        members = answered + blanks.matrix(count)
        if variable:
            answered = members = _valued(members, values, weight, margin.name, variable, equations.notes)
        else:
            logs = missing_answers.head_start(blanks, answered @ weight, count)
            equations.start *= np.exp(logs @ of_unit / np.maximum(of_unit.sum(axis=0), 1))
        labels, given = (_of_rows(con, margin, column) for column in ("cell", "given"))
        own = [groups.names[fit] for fit in margin.fit]
        matrices = (members @ of_unit).tocsr(), (answered @ of_unit).tocsr()
        equations.constraints.append(
            Constraint(margin.name, labels, own, np.array(given), margin.target, *matrices, is_count=not variable)
        )


def _of_rows(con: Connection, margin: Margin, column: str) -> list[str]:
    return sql.column(con, "fit/lookups:of_rows", wanted=sql.names(column), **margin.parameters)


def _require_answers(con: Connection, blanks: missing_answers.Blanks, design: Design) -> list[str]:
    """A row needs a record that gave its answer, unless nobody like it answered at all. Returns notes on the blanks."""
    margin, groups, notes = blanks.margin, design.groups, []
    given = np.array([row for row in sql.distinct(con, "ipf_cell", margin.key) if row > 0], np.int64)
    beside_answers = np.unique(blanks.cell[np.isin(blanks.row + 1, given)])
    unasked = np.unique(blanks.row[~np.isin(blanks.cell, beside_answers)])
    sql.store(con, "supported_row", {margin.key: np.union1d(given, unasked + 1)})
    groups.require_cells(con, margin, "supported_row", "the seed has no such cell")
    if len(beside_answers):
        notes.append(
            f"{margin.name}: {len(beside_answers):,} rows of {design.name} lack an answer. They keep their weight, and "
            "the margin's proportions hold among the others."
        )
    if len(unasked := unasked[margin.target[unasked] > 0]):
        cells = _of_rows(con, margin, "cell")
        notes.append(
            f"{WARNING}{margin.name}: no record that could be in {listing(f'({cells[row]})' for row in unasked)} has "
            f"answered {' or '.join(blanks.columns)}, so only the sum of such rows is met. Impute the answers first, "
            "or join these records with others."
        )
    return notes


def _valued(
    members: sparse.csr_array, values: Floats, weight: Floats, name: str, variable: str, notes: list[str]
) -> sparse.csr_array:
    """Each member with its value. One that has none takes the mean of its row, by the weights so far."""
    is_missing = np.isnan(values)
    known, answered = np.nan_to_num(values), members @ (weight * ~is_missing)
    if (unknown := (answered == 0) & (members @ weight > 0)).any():
        raise InputError(f"{name}: in {unknown.sum():,} of its rows, no record has a value of {variable}.")
    mean = members @ (weight * known) / np.where(answered > 0, answered, 1)
    pairs = members.tocoo()
    if count := len(np.unique(pairs.col[is_missing[pairs.col]])):
        notes.append(f"Assumed: {count:,} rows without {variable} have the mean of the others in their row of {name}.")
    valued = pairs.data * np.where(is_missing[pairs.col], mean[pairs.row], known[pairs.col])
    return sparse.csr_array((valued, (pairs.row, pairs.col)), shape=members.shape)
