"""Choices of rows that may add up to a given row, apart from rounding. Figures are in multiples of their last digit."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

_ALL_SUBSETS = 22
"""Up to this many rows, every subset is tried."""
_MOST_HALVES, _MOST_PAIRS, _MOST_GIVEN = 12_000, 100_000, 3


def rounding_error(parts: int) -> float:
    """How far a rounded total may be from the sum of its rounded parts, as in the check of control totals."""
    return min((parts + 1) / 2, 1.5 * math.sqrt(parts))


def runs(figures: Floats, wanted: Floats) -> Iterator[Rows]:
    """Rows that follow one another. No figure may be negative."""
    before = np.vstack([0 * wanted, figures.cumsum(axis=0)])
    sums = before.sum(axis=1)
    starts, ends = _pairs(sums + wanted.sum(), sums, rounding_error(len(figures) * len(wanted)))
    for i in _closest(before, -1, starts, before, ends, wanted, rounding_error(len(figures))):
        if ends[i] - starts[i] > 1:
            yield np.arange(starts[i], ends[i])


def any_of(figures: Floats, wanted: Floats) -> Iterator[Rows]:
    """Any rows if they are few. Of many, a handful, or as many as the cells can tell apart."""
    count = len(figures)
    if count > _ALL_SUBSETS and len(wanted) > 3:
        yield from _by_least_squares(figures, wanted)
    if count > _ALL_SUBSETS and len(wanted) > 30:
        return
    # Meeting in the middle: each subset is two halves, and the second is looked up by what the first leaves over.
    first, second = _halves(count)
    left, right = first @ figures, second @ figures
    most = int(first[-1].sum() + second[-1].sum())
    a, b = _pairs(wanted.sum() - left.sum(axis=1), right.sum(axis=1), rounding_error(most * len(wanted)))
    for i in _closest(left, 1, a, right, b, wanted, rounding_error(most)):
        chosen = first[a[i]] + second[b[i]]
        if chosen.max() == 1 and chosen.sum() > 1:
            yield np.flatnonzero(chosen)


def _by_least_squares(figures: Floats, wanted: Floats) -> Iterator[Rows]:
    """Weights that may not be negative come out as 0 or 1 if there is such a sum, even with fewer cells than rows."""
    from scipy.optimize import nnls

    try:
        weights, _ = nnls(figures.T, wanted)
    except RuntimeError:  # it did not converge
        return
    if len(chosen := np.flatnonzero(weights > 0.5)) > 1:
        yield chosen


@lru_cache(maxsize=2)
def _halves(count: int) -> tuple[Floats, Floats]:
    """Two lists of subsets, each subset a row of zeros and ones."""
    if count <= _ALL_SUBSETS:
        places, half = np.arange(count), count // 2
        numbers = np.arange(2**half), np.arange(2 ** (count - half)) << half
        first, second = (((each[:, None] >> places) & 1).astype(float) for each in numbers)
        return first, second
    chosen = [np.zeros((1, count))]
    for size in (size for size in (1, 2, 3) if size == 1 or math.comb(count, size) <= _MOST_HALVES):
        members = np.array(list(combinations(range(count), size)))
        chosen.append(np.zeros((len(members), count)))
        np.put_along_axis(chosen[-1], members, 1, axis=1)
    both = np.vstack(chosen)
    return both, both


def _pairs(sought: Floats, offered: Floats, slack: float) -> tuple[Rows, Rows]:
    """The positions of the pairs that are within `slack`; if those are too many, of the equal ones, or of none."""
    order = offered.argsort()
    ordered = offered[order]
    for within in (slack, 0):
        low = ordered.searchsorted(sought - within)
        counts = ordered.searchsorted(sought + within, "right") - low
        if counts.sum() <= _MOST_PAIRS:
            first = np.repeat(np.arange(len(sought)), counts)
            return first, order[np.arange(len(first)) + np.repeat(low - counts.cumsum() + counts, counts)]
    return order[:0], order[:0]


def _closest(left: Floats, sign: int, a: Rows, right: Floats, b: Rows, wanted: Floats, slack: float) -> Rows:
    """The few pairs for which sign * left[a] + right[b] is nearest to `wanted`, and within `slack` in every cell."""
    kept, errors = np.arange(len(a)), np.zeros(len(a))
    for cell, figure in enumerate(wanted):
        off = np.abs(sign * left[a[kept], cell] + right[b[kept], cell] - figure)
        kept, errors = kept[off <= slack], (errors + off**2)[off <= slack]
        if not len(kept):
            break
    return kept[errors.argsort(kind="stable")[:_MOST_GIVEN]]
