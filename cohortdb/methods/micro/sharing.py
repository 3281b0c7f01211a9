"""Steps that several scenarios have in common are simulated once."""

import threading
from dataclasses import dataclass

from cohortdb.methods.micro import population
from cohortdb.methods.micro.tallies import PartialSums
from cohortdb.sql import digests
from cohortdb.udf.lifecourse.layout import Records, World

MOST_BYTES = 2**30


@dataclass(frozen=True)
class Step:
    ends: int
    blocks: list[Records]
    sums: PartialSums


def fingerprint(before: str, world: World, cells: Records) -> str:
    """Of everything that a step depends on: the steps before it, what the kernels see, and who enters."""
    return digests.of_value(before, world[4:], *(array.tobytes() for array in (*world[:4], cells.view("u1"))))


class StepCache:
    """The results of steps by fingerprint. When it is full, earlier steps displace later, less shared ones."""

    def __init__(self, room: float) -> None:
        self.steps: dict[str, Step] = {}
        self._room, self._lock = room, threading.Lock()

    def keep(self, key: str, ends: int, blocks: list[Records], sums: PartialSums) -> None:
        with self._lock:
            while sum(_size(step.blocks) for step in self.steps.values()) + _size(blocks) > self._room:
                latest = max(self.steps, key=lambda other: self.steps[other].ends, default=None)
                if latest is None or self.steps[latest].ends <= ends:
                    return
                del self.steps[latest]
            self.steps[key] = Step(ends, population.copied(blocks), sums)


def _size(blocks: list[Records]) -> int:
    return sum(block.nbytes for block in blocks)
