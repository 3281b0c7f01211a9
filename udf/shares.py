"""Sharing totals among their parts in whole persons (Eurostat 2021, section 10, step 12).

The lists of many cells lie end to end, and `edges` holds where each begins, and where the last ends. Sums are taken in
fixed point, `units` to a person, as those of sql/fit/reproportion.sql are.
"""

from functools import partial
from typing import Any

import numpy as np

from cohortdb.udf.caching import cached

_compiled = partial(cached, nogil=True)


@_compiled
def reproportion(
    totals: Any, weights: Any, fallbacks: Any, edges: Any, caps: Any, cap_edges: Any, units: float, shares: Any
) -> None:
    """Fill `shares` with each cell's total: by the weights, or else by the fallbacks, or else equally."""
    for cell in range(len(totals)):
        first, end = edges[cell], edges[cell + 1]
        given, whole = weights, 0
        for chosen in (weights, fallbacks):
            if whole == 0:
                given = chosen
                for part in range(first, end):
                    whole += int(np.rint(given[part] * units))
        for part in range(first, end):
            shares[part] = totals[cell] * (np.rint(given[part] * units) / whole if whole else 1 / (end - first))

        excess, room, is_overfull = 0, 0, False
        capped = range(cap_edges[cell + 1] - cap_edges[cell])
        for place in capped:
            over = shares[first + place] - caps[cap_edges[cell] + place]
            is_overfull |= over > 0
            excess += int(np.rint(max(over, 0.0) * units))
            room += int(np.rint(max(-over, 0.0) * units))
        if is_overfull:
            filling = excess / room if room else 0.0
            for place in capped:
                wanted, cap = shares[first + place], caps[cap_edges[cell] + place]
                shares[first + place] = min(wanted + filling * max(cap - wanted, 0.0), cap)


@_compiled
def round_parts(parts: Any, edges: Any, points: Any, units: float, rounded: Any) -> None:
    """Fill `rounded`. A part is rounded up if, in it, the remainders so far and the point pass a whole number."""
    for cell in range(len(points)):
        so_far, passed = 0.0, 0
        for part in range(edges[cell], edges[cell + 1]):
            whole = np.floor(parts[part])
            so_far += np.rint((parts[part] - whole) * units)
            before, passed = passed, int(so_far / units + points[cell])
            rounded[part] = int(whole) + passed - before
