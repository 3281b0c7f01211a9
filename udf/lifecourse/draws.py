"""Stateless random draws: each is a pure function of seed, replicate, person, process and draw number.

The mixing function is SplitMix64 (Steele, Lea and Flood 2014).
"""

from typing import Any

import numpy as np

from cohortdb.udf.lifecourse.compiling import inlined
from cohortdb.udf.lifecourse.layout import Codes, Floats

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inlined
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@inlined
def derive(parent: np.uint64, number: int) -> np.uint64:
    """The `number`th identity under `parent`: a cell's actor, or a mother's child."""
    return _mix(parent + np.uint64(number + 1) * _GAMMA)


@inlined
def stream(seed: int, replicate: int) -> np.uint64:
    return derive(derive(np.uint64(seed), 0), replicate)


@inlined
def uniform(stream: np.uint64, person: np.uint64, process: int, draw: int) -> float:
    """A number strictly between 0 and 1."""
    bits = derive(_mix(stream ^ person), (process << 32) + draw)
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) / 2.0**52


@inlined
def exponential(stream: np.uint64, person: np.uint64, process: int, draw: int) -> float:
    return -float(np.log(uniform(stream, person, process, draw)))


@inlined
def category(cumulated: Floats, start: int, count: int, chance: float) -> int:
    """The category into which a uniform draw falls, given `count` cumulated weights from `start` on."""
    target = chance * cumulated[start + count - 1]
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        if cumulated[start + middle] > target:
            high = middle
        else:
            low = middle + 1
    return low


def rows(groups: Any, weights: Any, asking: Any, chances: Any) -> Codes:
    """For each of `asking`, the row of that group into which its chance falls, or -1 if the group has none.

    `groups` is sorted, and the weights are positive whole numbers.
    """
    first, end = (np.searchsorted(groups, asking, side) for side in ("left", "right"))
    # Running totals may wrap around, which leaves the differences within a group as they are.
    before = np.concatenate([[0], np.cumsum(weights, dtype=np.int64)])
    base, low, high = before[first], first, end - 1
    targets = chances * (before[end] - base)
    while (low < high).any():
        middle = (low + high + 1) >> 1
        is_reached = before[middle] - base <= targets
        low, high = np.where(is_reached, middle, low), np.where(is_reached, high, middle - 1)
    return np.where(first < end, low, -1)
