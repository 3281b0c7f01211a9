"""Rounding to whole persons that keeps totals."""

from collections.abc import Sequence

import numpy as np

from cohortdb import sql
from cohortdb.errors import ConvergenceError
from cohortdb.methods.fit.groups import Groups
from cohortdb.methods.fit.margins import Floats, Integers, Margin
from cohortdb.sql import Connection

_NOISE = 1e-6
_CELLS_AT_ONCE = 3000
"""Independent fits are rounded together in programs of about this size."""
_NODES = 20_000


def is_whole(numbers: Floats) -> bool:
    return bool((abs(numbers - numbers.round()) < _NOISE).all())


def round_fit(con: Connection, margins: Sequence[Margin], groups: Groups | None = None) -> None:
    """Round each cell of ipf_fitted up or down, so that whole targets are met and the others missed by less than 1.

    With `groups`, each independent fit is rounded apart, and fails apart.
    """
    if len(margins) == 1 and is_whole(margins[0].target):
        sql.run(con, "fit/largest_remainder", into="ipf_fitted", **margins[0].parameters)
        return
    cells = sql.execute(con, "from ipf_fitted order by fit, cell_id").fetchnumpy()
    n, fit = np.array(cells["n"], float), np.array(cells["fit"], np.int64)
    totals = [(np.array(cells[margin.key], np.int64), np.r_[np.nan, margin.target]) for margin in margins]
    totals.append((fit, _grand_totals(n, fit, margins)))
    starts = np.flatnonzero(np.diff(fit, prepend=-1))
    starts = starts if groups else starts[np.diff(starts // _CELLS_AT_ONCE, prepend=-1) > 0]
    for part in map(slice, starts, [*starts[1:], len(n)]):
        try:
            n[part] = _nearest_whole(n[part], [(row[part], target) for row, target in totals])
        except ConvergenceError as error:
            if not groups:
                raise
            groups.fail(groups.names[fit[part.start]], error)
    sql.store(con, "ipf_fitted", cells | {"n": n})


def _grand_totals(n: Floats, fit: Integers, margins: Sequence[Margin]) -> Floats:
    """The total of each fit: from a margin that covers all, since the cells meet that only within the tolerance."""
    for margin in margins:
        if not margin.uncovered:
            return np.bincount(margin.fit, margin.target).astype(float)
    return np.bincount(fit, n).astype(float)


def _nearest_whole(n: Floats, totals: Sequence[tuple[Integers, Floats]]) -> Floats:
    """Controlled rounding (Cox and Ernst 1982): the whole table nearest to `n` in the sum of absolute differences.

    With two margins this is a transport problem, whose linear program has a whole solution. With more, it may not.
    """
    from scipy import optimize, sparse

    floor = np.floor(n)
    constraints = []
    for row, target in totals:
        rows, index = np.unique(row, return_inverse=True)
        members = sparse.csr_array((np.ones(len(n)), (index, np.arange(len(n)))))
        missing = target[rows] - members @ floor
        lowest = np.nan_to_num(np.floor(missing + _NOISE), nan=-np.inf)
        highest = np.nan_to_num(np.ceil(missing - _NOISE), nan=np.inf)
        constraints.append(optimize.LinearConstraint(members, lowest, highest))
    # Of equal remainders, earlier cells are rounded up.
    cost = (1 - 2 * (n - floor)).round(6) + np.linspace(0, 1e-6, len(n))
    for integrality in (0, 1):  # presolving makes the linear program ten times slower
        found = optimize.milp(
            cost * 1000,
            integrality=np.full(len(n), integrality),
            bounds=optimize.Bounds(0, 1),
            constraints=constraints,
            options={"node_limit": _NODES, "mip_rel_gap": 0.05, "presolve": bool(integrality)},
        )
        if found.x is not None and (abs(found.x - found.x.round()) < _NOISE * 10).all():
            return np.asarray(floor + found.x.round())
    raise ConvergenceError(
        "No way was found to round every cell up or down and keep all the margins. "
        "With three margins or more there may be none: fit without --integer, or to fewer margins."
    )
