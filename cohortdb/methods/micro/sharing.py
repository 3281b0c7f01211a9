"""Steps that several scenarios have in common are simulated once."""

import hashlib
import threading
from dataclasses import dataclass

from cohortdb.methods.micro import population
from cohortdb.methods.micro.census import Tally
from cohortdb.udf.lifecourse.layout import Records, World

MOST_BYTES = 2**30


@dataclass(frozen=True)
class Step:
    ends: int
    blocks: list[Records]
    tally: Tally


def fingerprint(before: bytes, world: World, cells: Records) -> bytes:
    """Of everything that a step depends on: the steps before it, what the kernels see, and who enters."""
    digest = hashlib.sha256(before + repr(world[4:]).encode())
    for array in (*world[:4], cells.view("u1")):
        digest.update(array.tobytes())
    return digest.digest()


class Memory:
    """The results of steps by fingerprint. When it is full, earlier steps displace later, less shared ones."""

    def __init__(self, room: float) -> None:
        self.steps: dict[bytes, Step] = {}
        self._room, self._lock = room, threading.Lock()

    def keep(self, key: bytes, ends: int, blocks: list[Records], tally: Tally) -> None:
        with self._lock:
            while sum(_size(step.blocks) for step in self.steps.values()) + _size(blocks) > self._room:
                latest = max(self.steps, key=lambda other: self.steps[other].ends, default=None)
                if latest is None or self.steps[latest].ends <= ends:
                    return
                del self.steps[latest]
            self.steps[key] = Step(ends, population.copied(blocks), tally)


def _size(blocks: list[Records]) -> int:
    return sum(block.nbytes for block in blocks)
