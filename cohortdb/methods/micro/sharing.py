"""Steps that several scenarios have in common are simulated once."""

import threading
from dataclasses import dataclass

from cohortdb.methods.micro.tallies import StepSums
from cohortdb.sql import digests
from cohortdb.udf.lifecourse.layout import Records, World

MOST_BYTES = 2**30


@dataclass(frozen=True)
class Step:
    replicate: int
    ends: int
    blocks: list[Records]
    sums: StepSums


def fingerprint(before: str, world: World, cells: Records) -> str:
    """Of everything that a step depends on: the steps before it, what the kernels see, and who enters."""
    return digests.of_value(before, world[2:], world.values.data, world.tables.tobytes(), cells.view("u1").data)


class StepCache:
    """The results of steps by fingerprint. When it is full, earlier steps displace later, less shared ones.

    Keeping a step costs a copy of its actors. So after the first scenario, a step is kept only when it comes again.
    """

    def __init__(self, room: float) -> None:
        self.steps: dict[str, Step] = {}
        self._room, self._lock = room, threading.Lock()
        self._seen: dict[tuple[int, int], set[str]] = {}

    def keep(self, key: str, step: Step) -> bool:
        """Whether the step is kept, so that its blocks may no longer be changed."""
        with self._lock:
            seen = self._seen.setdefault((step.replicate, step.ends), set())
            is_wanted = not seen or key in seen
            seen.add(key)
            while is_wanted and sum(map(_size, self.steps.values())) + _size(step) > self._room:
                latest = max(self.steps, key=lambda other: self.steps[other].ends, default=None)
                if latest is None or self.steps[latest].ends <= step.ends:
                    return False
                del self.steps[latest]
            if is_wanted:
                self.steps[key] = step
            return is_wanted


def _size(step: Step) -> int:
    return sum(part.nbytes for part in (*step.blocks, *step.sums.survivors))
