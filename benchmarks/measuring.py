"""Timing a command in a process of its own, as a user would run it."""

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    wall: float
    cpu: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.wall:.1f} s wall, {self.cpu:.1f} s CPU, {self.gigabytes:.2f} GB"


def cohortdb(*arguments: object, repeats: int = 1) -> Cost:
    """The cost of a cohortdb command: the least of `repeats`, since other load only ever adds to it."""
    costs = [_once([sys.executable, "-m", "cohortdb", *map(str, arguments)]) for _ in range(repeats)]
    return Cost(*map(min, zip(*costs, strict=True)))


def _once(command: list[str]) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"Failed: {' '.join(command)}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak / 1e9)
