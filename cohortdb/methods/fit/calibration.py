"""Calibrating `weighted` where a unit counts in a margin more than once or in part, and rounding its weights."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import WARNING, ConvergenceError, InputError, listing
from cohortdb.methods.fit import constraints, ipf, newton, whole_weights
from cohortdb.methods.fit.constraints import Constraint, Design
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.margins import Floats, Integers
from cohortdb.sql import Connection


class _Units:
    """The weights and bounds of `weighted` by the number of the unit. The units of a fit are consecutive."""

    def __init__(self, con: Connection, design: Design) -> None:
        self._con, self._groups = con, design.groups
        self._name = design.groups.name_in(con, "weighted")
        found: dict[str, Any] = sql.run(con, "fit/reweighting:units").fetchnumpy()
        self.count = int(found["unit"].max()) + 1
        self.weight, self.lowest, self.highest, self.persons = (
            np.bincount(found["unit"], found[name]).astype(float) for name in ("n", "lowest", "highest", "persons")
        )
        if not design.bounded:
            self.lowest, self.highest = np.zeros(self.count), np.full(self.count, np.inf)

    def fits(self, found: Sequence[Constraint]) -> Iterator[tuple[str, slice, Integers]]:
        """The name, the units and the rows of the constraints, end to end, of each fit that has not failed."""
        rows: dict[str, list[int]] = {}
        for row, name in enumerate(name for each in found for name in each.groups):
            rows.setdefault(name, []).append(row)
        for name, first, last in sql.rows(self._con, "fit/reweighting:fits", name=self._name):
            if name not in self._groups.failed:
                yield name, slice(first, last + 1), np.array(rows.get(name, []), np.int64)

    def store(self) -> None:
        self._groups.require_survivor()
        sql.store(self._con, "unit_weight", {"unit": np.arange(self.count), "n": self.weight})
        sql.run(self._con, "fit/reweighting:calibrated", name=self._name, failed=list(self._groups.failed))


def calibrate(evidence: Evidence, named: Mapping[str, str], design: Design, step: int) -> None:
    """Give `weighted` the weights that meet one step's margins."""
    units = _Units(evidence.con, design)
    equations = constraints.build(evidence.con, named, design, units.count)
    found, start = equations.constraints, units.weight * equations.start
    for each in (each for each in found if each.is_count):
        start[(each.target == 0) @ each.members > 0] = 0
    members, target = sparse.vstack([each.members for each in found], "csr"), np.hstack([c.target for c in found])
    labels, most = [(each.name, cell) for each in found for cell in each.cells], 0
    for name, part, rows in units.fits(found):
        try:
            own, bounds = members[rows][:, part], (units.lowest[part], units.highest[part])
            units.weight[part], steps = _solve(
                own, target[rows], [labels[r] for r in rows], start[part], bounds, design
            )
            most = max(most, steps)
        except (InputError, ConvergenceError) as error:
            design.groups.fail(name, error)
    units.store()
    if design.sizes_zones and (free := int(units.persons[(abs(members).sum(axis=0) == 0) & (start > 0)].sum())):
        evidence.notes.append(
            f"{WARNING}{free:,} rows are in no margin, and keep the survey's weight whatever the size of their zone. "
            "Add a margin that counts everybody."
        )
    evidence.sweeps += most
    evidence.notes += equations.notes
    _keep_residuals(evidence.con, found, units.weight, design, step)
    evidence.check_margins(named, step, 2 * design.tolerance)


def round_weights(evidence: Evidence, named: Mapping[str, str], design: Design, step: int) -> None:
    """Round each weight of `weighted` up or down, keeping the sums in the margins' rows as nearly as can be."""
    con, units = evidence.con, _Units(evidence.con, design)
    found = constraints.build(con, named, design, units.count).constraints
    answered = sparse.vstack([each.answered for each in found], "csr")
    is_count, missed = np.hstack([np.full(len(each.target), each.is_count) for each in found]), {}
    for name, part, rows in units.fits(found):
        everybody = sparse.csr_array(np.stack([units.persons[part] > 0, units.persons[part]]))
        members = sparse.vstack([answered[rows][:, part], everybody], "csr")
        bounds = units.lowest[part], units.highest[part]
        try:
            units.weight[part], missed[name] = whole_weights.rounded(
                units.weight[part], bounds, members, np.r_[is_count[rows], True, True]
            )
        except ConvergenceError as error:
            design.groups.fail(name, error)
    sql.copy(con, "weighted", "unrounded")
    units.store()
    _keep_residuals(con, found, units.weight, design, step)
    evidence.checks.append(Check.from_file("fit/whole_weights", 0))
    evidence.notes.append(f"Step {step} is the rounding to whole weights.")
    if names := [name for name, miss in missed.items() if miss]:
        evidence.notes.append(
            f"{WARNING}No whole weights were found that keep every margin"
            f"{f' in {listing(names)}' if design.groups.by else ''}. "
            f"See step {step} in meta.fit_residual, or leave out --integer."
        )


def largest_misses(con: Connection, named: Mapping[str, str], design: Design) -> dict[str, float]:
    """By how much, as a fraction, the weights as they stand miss each margin."""
    units, misses = _Units(con, design), {}
    for each in constraints.build(con, named, design, units.count).constraints:
        used = (each.given > 0) & np.array([name not in design.groups.failed for name in each.groups])
        misses[each.name] = float(abs((each.members @ units.weight)[used] / each.given[used] - 1).max(initial=0))
    return misses


def _solve(
    members: sparse.csr_array,
    target: Floats,
    labels: Sequence[tuple[str, str]],
    start: Floats,
    bounds: tuple[Floats, Floats],
    design: Design,
) -> tuple[Floats, int]:
    is_live, weights = start > 0, np.zeros(len(start))
    has_members = abs(members) @ is_live > 0
    for row in np.flatnonzero((target > 0) & ~has_members).tolist():
        problem = f"the target is {target[row]:.12g}, but the seed is zero there, or another margin is"
        raise InputError(f"{labels[row][0]} ({labels[row][1]}): {problem}.")
    if count := int((bounds[0][~is_live] > 0).sum()):
        raise ipf.nobody_left(count)
    live, limits = members[has_members][:, is_live], (bounds[0][is_live], bounds[1][is_live])
    weights[is_live], steps, failure = newton.solve(
        live, target[has_members], start[is_live], limits, design.tolerance / 2, design.max_sweeps
    )
    if failure:
        fitted = members @ weights
        miss = abs(fitted - target) / np.where(target > 0, target, 1)
        rows = np.argsort(-miss)[:6].tolist()
        worst = [(*labels[r], target[r], fitted[r]) for r in rows if miss[r] > design.tolerance / 10]
        raise ipf.no_convergence(steps, failure, design.bounded, worst)
    return weights, steps


def _keep_residuals(con: Connection, found: Sequence[Constraint], weights: Floats, design: Design, step: int) -> None:
    for each in found:
        fitted, kept = each.members @ weights, np.array([name not in design.groups.failed for name in each.groups])
        columns = {"given": each.given, "target": each.target, "fitted": fitted, "residual": fitted - each.target}
        rows = {name: values[kept] for name, values in (columns | {"cell": np.array(each.cells)}).items()}
        sql.insert(con, "meta.fit_residual", rows, step=step, margin=each.name)
