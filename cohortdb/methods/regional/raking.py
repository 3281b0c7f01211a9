"""Fitting one measure's cells to all of its counts, by iterative proportional fitting (Eurostat 2021, section 3).

Unlike `cohortdb fit`, this takes a cell that a margin does not list to be zero, and lets margins differ a little, as
published ones do: the fit has converged when a sweep ends where the last one did, with the coarsest margin met.
"""

import numpy as np

from cohortdb import sql
from cohortdb.errors import ConvergenceError
from cohortdb.methods.fit import ipf
from cohortdb.sql import Connection, rules

TOLERANCE = 0.01
"""Assumed: the share by which regions may miss their parent's total. France's miss its deaths by 0.35%."""
_PERSONS = 1e-3
_SWEEPS = 1000


def choose_targets(con: Connection, measure: str, origin: str) -> None:
    """Make `target`, and refuse counts that contradict each other."""
    sql.run(con, "regional/history/targets", into="regional.target", measure=measure)
    rules.refuse(con, "regional/history/target_problems", origin, tolerance=TOLERANCE)


def fit(con: Connection, origin: str) -> None:
    """Scale `fit(geo, year, sex, age, n)`, which holds the seed, to `target`."""
    listed = sql.column(con, "select list(n order by target) from regional.target group by margin order by margin")
    for margin in range(len(listed)):
        sql.run(con, "regional/history/match", into="regional.fit", margin=margin, row=sql.names(f"row_{margin}"))
    change = ipf.rake(con, "regional.fit", list(map(np.array, listed)), tolerance=_PERSONS, max_sweeps=_SWEEPS)
    if not change < _PERSONS:
        raise ConvergenceError(
            f"The fit of {origin} did not converge in {_SWEEPS:,} sweeps: a total still moves by {change:.3g} persons. "
            "The regions' counts and those of larger areas may leave no table that meets both."
        )
