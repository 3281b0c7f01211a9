"""Rounding to whole persons in SQL. It needs the running sum of a list, which DuckDB does not have."""

from typing import Any

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.udf import Function

_MOST = 2.0**53


def whole_persons(parts: pa.ChunkedArray, point: pa.ChunkedArray) -> Any:
    """A list's numbers rounded up or down, so that a whole total is kept (systematic sampling).

    The remainders are laid end to end, and a number is rounded up if its remainder holds one of a row of points one
    person apart. `point`, from 0 to below 1, shifts that row. So a remainder of 0.1 is rounded up for a tenth of all
    points, where the largest remainders would never choose it. A whole number stays as it is.
    """
    lists, shift = parts.combine_chunks(), point.to_numpy()
    n, lengths = lists.flatten().to_numpy(zero_copy_only=False), lists.value_lengths().to_numpy()
    if not (n.min(initial=0) >= 0 and n.max(initial=0) < _MOST and shift.min() >= 0 and shift.max() < 1):
        raise InputError("whole_persons needs finite numbers of 0 or more, and a point from 0 to below 1.")
    edges = np.r_[0, lengths.cumsum()]
    filled, whole = lengths > 0, n.astype(np.int64)
    firsts = edges[:-1][filled]
    # The remainders are in fixed point, so that a list's sums are the same whichever lists come before it.
    work = n - whole
    work *= sql.UNITS
    so_far = np.rint(work, out=work).astype(np.int64)
    so_far[firsts[1:]] -= np.add.reduceat(so_far, firsts)[:-1]
    np.divide(so_far.cumsum(out=so_far), sql.UNITS, out=work)
    work += shift.repeat(lengths)
    passed = work.astype(np.int64)
    whole += passed
    passed[firsts[1:] - 1] = 0
    whole[1:] -= passed[:-1]
    return pa.ListArray.from_arrays(pa.array(edges, pa.int32()), whole)


FUNCTIONS = [Function("whole_persons", [("parts", "double[]"), ("point", "double")], "bigint[]", whole_persons)]
