"""The cores and the memory that a call may use, and how many of its scenarios fit in them side by side."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cohortdb.errors import InputError

RESERVE = 1_100_000_000
"""Bytes for Python, its libraries and the least that DuckDB needs."""
_LIBRARIES = 600_000_000
_UNITS = {"kb": 10**3, "mb": 10**6, "gb": 10**9, "tb": 10**12, "kib": 2**10, "mib": 2**20, "gib": 2**30, "tib": 2**40}


@dataclass(frozen=True)
class Share:
    """What each of the scenarios that run side by side gets."""

    workers: int
    threads: int
    memory: int
    """Bytes for the model's own arrays and its working database together."""
    database_memory: int


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parse_size(text: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *([kmgt]i?b)", text.strip().lower())
    if not found:
        raise InputError(f"The memory limit is '{text}', but must be a size such as 8GB or 1500MB.")
    return int(float(found[1]) * _UNITS[found[2]])


def share(needed: int, runs: int, threads: int | None, memory_limit: str | None) -> Share:
    """Divide the machine among `runs` that each hold `needed` bytes outside DuckDB, or refuse if not even one fits."""
    limit = parse_size(memory_limit) if memory_limit else _machine_memory()
    if needed + RESERVE > limit:
        whose = "--memory-limit allows" if memory_limit else "this machine has"
        raise InputError(
            f"This run needs about {(needed + RESERVE) / 1e9:,.1f} GB of memory, and {whose} {limit / 1e9:,.1f} GB. "
            "Use fewer actors and more replicates, or give it more memory."
        )
    threads = threads or available_cores()
    # Growth, and the steps that scenarios share, may take as much again as the base.
    workers = max(min(threads, runs - 1, limit // (3 * needed + 2 * RESERVE)), 1)
    memory = (limit - _LIBRARIES) // workers
    return Share(workers, threads, memory, max((memory - needed) // 2, RESERVE - _LIBRARIES))


def _machine_memory() -> int:
    """The machine's memory, or the container's if that is less."""
    sizes = [2**62]
    with suppress(AttributeError, ValueError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(sizes)
