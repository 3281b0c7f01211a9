"""The engine's draws and waiting times applied to whole columns, for the SQL functions."""

import numpy as np
from numpy.typing import NDArray

from cohortdb.udf.lifecourse import draws, hazards
from cohortdb.udf.lifecourse.compiling import kernel
from cohortdb.udf.lifecourse.layout import Codes, Floats

Identities = NDArray[np.uint64]


@kernel
def draw(
    seed: Codes, replicate: Codes, person: Identities, process: Codes, number: Codes, is_uniform: bool, out: Floats
) -> None:
    for row in range(len(out)):
        stream = draws.stream(seed[row], replicate[row])
        if is_uniform:
            out[row] = draws.uniform(stream, person[row], process[row], number[row])
        else:
            out[row] = draws.exponential(stream, person[row], process[row], number[row])


@kernel
def derive(parent: Identities, number: Codes, out: Identities) -> None:
    for row in range(len(out)):
        out[row] = draws.derive(parent[row], number[row])


@kernel
def category(weights: Floats, starts: Codes, chance: Floats, cumulated: Floats, out: Codes) -> None:
    """`starts` cuts `weights` into a list per row. `cumulated` has room for the longest."""
    for row in range(len(out)):
        count, total = starts[row + 1] - starts[row], 0.0
        for index in range(count):
            total += weights[starts[row] + index]
            cumulated[index] = total
        out[row] = draws.category(cumulated, 0, count, chance[row]) if total > 0 else -1


@kernel
def age_at_event(rates: Floats, starts: Codes, age: Floats, remaining: Floats, line: Floats, out: Floats) -> None:
    """Each row's rates by age are laid out as the line of someone born at the start of a step as long as the list."""
    for row in range(len(out)):
        count = starts[row + 1] - starts[row]
        line[0] = line[1] = 0.0
        for index in range(count):
            line[2 * index + 2] = line[2 * index + 3] = line[2 * index] + rates[starts[row] + index]
        moment, left = hazards.wait(line, 0, 0.0, min(age[row], count), float(count), remaining[row])
        if moment == hazards.NEVER:  # the last rate is that of the open age group
            moment = max(age[row], count) + left / rates[starts[row + 1] - 1]
        out[row] = moment
