"""Internal migration by a gravity model, for countries without a matrix (Eurostat 2021, section 9).

A region's leavers choose among the others in proportion to exp(size ln P + income ln r + distance |ln r|), where P is
the destination's population and r the ratio of its income to the origin's.
"""

from typing import Any

import numpy as np

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import ConvergenceError
from cohortdb.methods.regional import record
from cohortdb.sql import Connection

NEUTRAL = {"size": 1.0, "income": 0.0, "distance": 0.0}
"""Destinations are chosen in proportion to their populations."""
_ITERATIONS = 100
_LONGEST_STEP = 1.0


def add_margins(run: Context) -> bool:
    """Add modelled moves out and in to `observed`, and say whether any country needed them."""
    con = run.con
    for name in ("region_profile", "region_gravity"):
        run.changes.apply(con, name, f"input.{name}")
    if not sql.has_rows(con, "input.region_profile"):
        return False
    sql.run(con, "regional/assume/gravity")
    countries = sql.distinct(con, "regional.gravity_leaver", "country")
    if not countries:
        return False
    given = dict(sql.rows(con, "select parameter, value from input.region_gravity"))
    with_matrix = sql.distinct(con, "regional.gravity_pair where moves > 0", "country")
    found = estimate(con, "regional.gravity_pair", given) if with_matrix else NEUTRAL | given
    is_neutral = not with_matrix and not given.keys() & {"income", "distance"}
    if is_neutral and sql.has_rows(con, "(from regional.gravity_pair where income != 0)", country=countries):
        run.warn(
            "input.region_profile: the incomes have no effect, since no matrix of moves shows how much they matter. "
            "Give the parameters income and distance in input.region_gravity, as 0 if that is what you mean."
        )
    scope: dict[str, Any] = {"start": run.settings.start, **found}
    sql.run(con, "regional/assume/gravity_margins", append="regional.observed", **scope)
    otherwise = f"estimated from {', '.join(with_matrix)}" if with_matrix else "assumed neutral"
    terms = ", ".join(
        f"{name} {value:.3f} ({'given' if name in given else otherwise})" for name, value in found.items()
    )
    record.fallback(run, countries, f"internal migration is from the gravity model, with {terms}")
    return True


def estimate(con: Connection, pairs: str, given: dict[str, float]) -> dict[str, float]:
    """The parameters of greatest likelihood for the `moves` of a relation of pairs, by Newton's method.

    The `given` ones are held, and one about which the moves say nothing stays neutral.
    """
    found = sql.run(con, "regional/lookups:counted_moves", bind={"pair": pairs}).fetchnumpy()
    origin, moves = np.asarray(found["origin"], np.int64), np.asarray(found["moves"], float)
    terms = np.column_stack([np.asarray(found[name], float) for name in NEUTRAL])
    parameters, free = np.array(list((NEUTRAL | given).values())), np.array([name not in given for name in NEUTRAL])
    for _ in range(_ITERATIONS):
        score = terms @ parameters
        weight = np.exp(score - score.max())
        share = weight / np.bincount(origin, weight)[origin]
        fitted = share * np.bincount(origin, moves)[origin]
        centred = (terms - np.column_stack([np.bincount(origin, share * term)[origin] for term in terms.T])) * free
        information = centred.T @ (centred * fitted[:, None]) + 1e-12 * moves.sum() * np.eye(len(NEUTRAL))
        change = np.linalg.solve(information, centred.T @ (moves - fitted))
        parameters += change / max(1, abs(change).max() / _LONGEST_STEP)
        if abs(change).max() < 1e-6:
            return dict(zip(NEUTRAL, parameters.tolist(), strict=True))
    raise ConvergenceError("The gravity model did not converge. Give its parameters in input.region_gravity.")
