"""Whole persons that keep a total, as SQL functions. They need the running sum of a list, which DuckDB lacks."""

from typing import Any

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.udf import Function

_MOST = 2**31
"""The persons that an integer can hold, and so a sum in fixed point too."""


def whole_persons(parts: pa.ChunkedArray, point: pa.ChunkedArray) -> Any:
    """A list's numbers rounded up or down, so that a whole total is kept (systematic sampling).

    The remainders are laid end to end, and a number is rounded up if its remainder holds one of a row of points one
    person apart. `point`, from 0 to below 1, shifts that row. So a remainder of 0.1 is rounded up for a tenth of all
    points, where the largest remainders would never choose it. A whole number stays as it is.
    """
    return _rounded(*_lists(parts), point)


def whole_shares(
    total: pa.ChunkedArray,
    weights: pa.ChunkedArray,
    fallbacks: pa.ChunkedArray,
    caps: pa.ChunkedArray,
    point: pa.ChunkedArray,
) -> Any:
    """A total shared out by a list of weights, and rounded as by `whole_persons`.

    Where all weights are zero it is shared by the `fallbacks`, and failing that equally. No part gets more than its
    cap, unless `caps` is empty: the excess goes to the others, by the room that they have left.
    """
    from cohortdb.udf.shares import reproportion

    (first, edges), (second, second_edges), (limits, cap_edges) = map(_lists, (weights, fallbacks, caps))
    if (edges != second_edges).any() or (np.diff(cap_edges) * np.diff(cap_edges - edges)).any():
        raise InputError("The weights, the fallbacks and any caps must be lists of the same length.")
    shares, totals = np.empty(len(first)), _counts(total.to_numpy().astype(float))
    reproportion(totals, first, second, edges, limits, cap_edges, float(sql.UNITS), shares)
    return _rounded(shares, edges, point)


def _rounded(parts: Any, edges: Any, point: pa.ChunkedArray) -> Any:
    from cohortdb.udf.shares import round_parts

    points, rounded = np.array(point.to_numpy()), np.empty(len(parts), np.int64)
    if not ((points >= 0) & (points < 1)).all():
        raise InputError("The point of a rounding must be from 0 to below 1.")
    round_parts(_read_only(parts), edges, points, float(sql.UNITS), rounded)
    return pa.ListArray.from_arrays(edges, rounded)


def _lists(column: pa.ChunkedArray) -> tuple[Any, Any]:
    """The lists' values end to end, and where each list begins and the last ends."""
    lists = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    values, edges = _counts(lists.flatten().to_numpy(zero_copy_only=False)), lists.offsets.to_numpy()
    edges = (edges - edges[0]).astype(np.int32)
    if len(values):
        _counts(np.add.reduceat(values, edges[edges < len(values)]))
    return _read_only(values), edges


def _counts(values: Any) -> Any:
    if not (values.min(initial=0) >= 0 and values.max(initial=0) < _MOST):
        raise InputError(f"Persons to be rounded, and their sums, must be numbers from 0 to {_MOST:,.0f}.")
    return values


def _read_only(values: Any) -> Any:
    """As Arrow's arrays are, so that a kernel is compiled for one type of array."""
    values.flags.writeable = False
    return values


_SHARES = [("total", "bigint"), *((name, "double[]") for name in ("weights", "fallbacks", "caps")), ("point", "double")]
FUNCTIONS = [
    Function("whole_persons", [("parts", "double[]"), ("point", "double")], "bigint[]", whole_persons),
    Function("whole_shares", _SHARES, "bigint[]", whole_shares),
]
