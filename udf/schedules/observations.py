"""Checking the arrays that a schedule is given."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cohortdb.errors import InputError

Floats = NDArray[np.float64]


def numbers(given: ArrayLike, name: str, length: int | None = None, lowest: float = 0.0) -> Floats:
    """A list of finite numbers, none below `lowest`."""
    array = np.array(given, float, ndmin=1)
    if length is not None and len(array) != length:
        raise InputError(f"There are {length} ages but {len(array)} {name}.")
    wrong = np.flatnonzero(~(np.isfinite(array) & (array >= lowest)))
    if len(wrong):
        least = f" of at least {lowest:g}" if np.isfinite(lowest) else ""
        raise InputError(f"The {name} must be finite numbers{least}, but number {wrong[0] + 1} is {array[wrong[0]]:g}.")
    return array


def observed(
    ages: ArrayLike, values: ArrayLike, weights: ArrayLike | None, needed: int, lowest: float = 0.0
) -> tuple[Floats, Floats, Floats]:
    """Ages, values and weights (1 if there are none). A value may be missing where its weight is 0."""
    x = numbers(ages, "ages")
    w = np.ones(len(x)) if weights is None else numbers(weights, "weights or exposures", len(x))
    y = np.array(values, float, ndmin=1)
    y = numbers(np.where(w > 0, y, 0) if len(y) == len(w) else y, "values", len(x), lowest)
    if (found := len(np.unique(x[w > 0]))) < needed:
        raise InputError(f"The fit needs values at {needed} ages or more, and has {found}.")
    return x, y, w
