"""Fitting one measure's cells to all of its counts, by iterative proportional fitting (Eurostat 2021, section 3).

Unlike `cohortdb fit`, this takes a cell that a margin does not list to be zero, and lets margins differ a little, as
published ones do: the fit has converged when a sweep ends where the last one did, with the coarsest margin met.
"""

from cohortdb import sql
from cohortdb.errors import ConvergenceError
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
    margins = sql.column(con, "select distinct margin from regional.target order by 1")
    for margin in margins:
        sql.run(con, "regional/history/match", into="regional.fit", margin=margin)
        con.execute(f"alter table regional.fit rename column target to target_{margin}")
        con.execute(f"create or replace table factor_{margin} as select 0 as target, 0.0 as found where false")
    for sweep in range(_SWEEPS):
        change = max(_scale(con, margin) for margin in margins)
        if len(margins) == 1 or (sweep and change < _PERSONS):
            return
    raise ConvergenceError(
        f"The fit of {origin} did not converge in {_SWEEPS:,} sweeps: a total still moves by {change:.3g} persons. "
        "The regions' counts and those of larger areas may leave no table that meets both."
    )


def _scale(con: Connection, margin: int) -> float:
    """Meet one margin, and return the most by which one of its sums has moved since the sweep before."""
    members = f"select target_{margin} as target, n from regional.fit"
    con.execute(f"create or replace table last_factor as from factor_{margin}")
    sql.run(con, "regional/history/factors", into=f"factor_{margin}", bind={"fit_member": members})
    con.execute(f"update regional.fit set n = n * factor from factor_{margin} where target_{margin} = target")
    moved = f"select max(abs(new.found - old.found)) from factor_{margin} as new join last_factor as old using (target)"
    return float(sql.value(con, moved) or 0)
