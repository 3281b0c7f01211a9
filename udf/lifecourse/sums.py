"""Adding up weights by cell. A cell is one number, with a few bits for the code on each of its axes."""

import numpy as np
from numpy.typing import NDArray

from cohortdb.udf.lifecourse import layout as at
from cohortdb.udf.lifecourse.compiling import inlined, kernel
from cohortdb.udf.lifecourse.layout import Record, Records

_SCATTER = np.uint64(0x9E3779B97F4A7C15)


@inlined
def add(running: Record, cell: int, weight: int) -> None:
    """Add one actor or event. Neighbours in a block are alike, so most of them find a recent row of their cell."""
    slot = (np.uint64(cell) * _SCATTER) >> np.uint64(64 - at.RECENT_BITS)
    row = running.rows[running.recent[slot]]
    if row.cell != cell:
        running.used += 1
        running.recent[slot] = running.used
        row = running.rows[running.used]
        row.cell, row.weight, row.number, row.heaviest = cell, 0, 0, 0
    row.weight += weight
    row.number += 1
    row.heaviest = max(row.heaviest, weight)


@kernel
def merge(rows: Records, mask: int, five_year_ages: bool, slots: NDArray[np.uint32], merged: Records, used: int) -> int:
    """Add `rows` to the `used` rows of `merged`, by the bits of their cells that `mask` has. Returns the rows used.

    `slots` is a hash table of row numbers from 1. Its length is a power of two, and it never fills.
    """
    last = np.uint64(len(slots) - 1)
    for index in range(len(rows)):
        row = rows[index]
        cell = row.cell & mask
        if five_year_ages:
            cell -= (cell & (2**at.AGE_BITS - 1)) % 5
        scattered = np.uint64(cell ^ (cell >> 32)) * _SCATTER
        slot = (scattered >> np.uint64(32)) & last
        while slots[slot] and merged[slots[slot] - 1].cell != cell:
            slot = (slot + np.uint64(1)) & last
        if slots[slot]:
            total = merged[slots[slot] - 1]
            total.weight += row.weight
            total.number += row.number
            total.heaviest = max(total.heaviest, row.heaviest)
        else:
            total = merged[used]
            total.cell, total.weight, total.number, total.heaviest = cell, row.weight, row.number, row.heaviest
            used += 1
            slots[slot] = used
    return used
