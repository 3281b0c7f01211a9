"""Fitting a compiled curve within limits, by scipy's Levenberg-Marquardt."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import leastsq

from cohortdb.errors import ConvergenceError, InputError
from cohortdb.udf.schedules import curves
from cohortdb.udf.schedules.observations import Floats

_EVALUATIONS = 600
_TOLERANCE = 1e-5
"""A fit has converged when a step cuts its loss by less than this fraction."""
_OFF_THE_LIMIT = 0.98


class Fit(NamedTuple):
    parameters: dict[str, float]
    fitted: Floats
    """At the ages given, in their order."""


class Problem(NamedTuple):
    """The arguments of curves.residuals."""

    curve: int
    loss: int
    limits: Floats
    """A row of lower limits, all positive, and a row of upper limits."""
    ages: Floats
    observed: Floats
    weights: Floats


def solve(problem: Problem, starts: Sequence[Sequence[float]], name: str) -> Floats:
    """The best parameters to which any of the starts converges."""
    found = [result for start in starts if (result := _descend(problem, _angles(start, problem.limits)))]
    if not found:
        raise ConvergenceError(f"The {name} fit did not converge in {_EVALUATIONS} evaluations.")
    return curves.bounded(min(found, key=lambda result: result[0])[1], problem.limits)[0]


def named(parameters: Mapping[str, float], names: Sequence[str], model: str) -> Floats:
    """The parameters in the order of `names`, which must be just the ones given."""
    if sorted(parameters) != sorted(names):
        raise InputError(f"{model} needs the parameters {', '.join(names)}, but has {', '.join(parameters) or 'none'}.")
    values = np.array([parameters[name] for name in names], float)
    if not np.isfinite(values).all():
        raise InputError(f"The parameters of {model} must be finite numbers.")
    return values


def _angles(start: Sequence[float], limits: Floats) -> Floats:
    lower, upper = np.log(limits)
    position = 2 * (np.log(np.clip(start, *limits)) - lower) / (upper - lower) - 1
    return np.asarray(np.arcsin(np.clip(position, -_OFF_THE_LIMIT, _OFF_THE_LIMIT)))


def _descend(problem: Problem, start: Floats) -> tuple[float, Floats] | None:
    last: dict[bytes, tuple[Floats, Floats]] = {}

    def evaluate(angles: Floats) -> tuple[Floats, Floats]:
        if (key := angles.tobytes()) not in last:
            last.clear()
            last[key] = curves.residuals(angles, *problem)
        return last[key]

    def residuals(angles: Any) -> Any:
        return evaluate(angles)[0].copy()

    def slopes(angles: Any) -> Any:
        return evaluate(angles)[1].copy()

    with np.errstate(all="ignore"):  # scipy inverts a matrix that is singular when a component vanishes
        angles, _, report, _, status = leastsq(
            residuals,
            start,
            Dfun=slopes,
            col_deriv=True,
            full_output=True,
            ftol=_TOLERANCE,
            maxfev=_EVALUATIONS,
            diag=np.ones(len(start)),
            factor=0.1,
        )
    loss = float(report["fvec"] @ report["fvec"])
    return (loss, angles) if status != 5 and np.isfinite(loss) else None
