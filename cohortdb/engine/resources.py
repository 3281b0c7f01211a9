"""The cores and the memory that a call may use, and how many of its scenarios fit in them side by side."""

import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from cohortdb.engine.blocks import Block
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError

RESERVE = 1_100_000_000
"""Bytes for Python, its libraries and the least that DuckDB needs."""
_CELL_IN_MEMORY, _CELL_ON_DISK, _REPLICATE_ON_DISK = 100, 30, 10_000
"""Bytes for each area, year, sex and age of a replicate, with its events, and for a replicate's file."""
BLOCK = 1_300_000_000
"""Bytes for one block of trajectories."""
_LIBRARIES = 600_000_000
_UNITS = {"kb": 10**3, "mb": 10**6, "gb": 10**9, "tb": 10**12, "kib": 2**10, "mib": 2**20, "gib": 2**30, "tib": 2**40}


class Limits(NamedTuple):
    """As the user gave them."""

    threads: int | None = None
    memory: str | None = None

    def memory_for(self, needed: int, advice: str) -> int:
        """The bytes that may be used, if they are enough."""
        limit = parse_size(self.memory) if self.memory else _machine_memory()
        if needed + RESERVE > limit:
            whose = "--memory-limit allows" if self.memory else "this machine has"
            raise InputError(
                f"This run needs about {(needed + RESERVE) / 1e9:,.1f} GB of memory, and {whose} "
                f"{limit / 1e9:,.1f} GB. {advice}, or give it more memory."
            )
        return limit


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


def share(needed: int, runs: int, limits: Limits) -> Share:
    """Divide the machine among `runs` that each hold `needed` bytes outside DuckDB, or refuse if not even one fits."""
    limit = limits.memory_for(needed, "Use fewer actors and more replicates")
    threads = limits.threads or available_cores()
    # Growth, and the steps that scenarios share, may take as much again as the base.
    workers = max(min(threads, runs - 1, limit // (3 * needed + 2 * RESERVE)), 1)
    memory = (limit - _LIBRARIES) // workers
    return Share(workers, threads, memory, max((memory - needed) // 2, RESERVE - _LIBRARIES))


def require_room_for_replicates(settings: Settings, inputs: Inputs, runs: int, database: Path, limits: Limits) -> None:
    """Refuse more replicates than the disk can hold until they are published, or the memory while they are averaged."""
    if settings.replicates == 1:
        return
    areas = len(settings.areas) or len(inputs.rows["population"]["geo"].unique())
    cells = settings.replicates * areas * (settings.end - settings.start + 1) * 202
    needed = runs * (cells * _CELL_ON_DISK + settings.replicates * _REPLICATE_ON_DISK)
    if needed > (free := shutil.disk_usage(database.resolve().parent).free):
        raise InputError(
            f"{settings.replicates:,} replicates need about {needed / 1e9:,.1f} GB on the disk of {database}, which "
            f"has {free / 1e9:,.1f} GB free. Use fewer replicates and more actors."
        )
    limits.memory_for(cells * _CELL_IN_MEMORY, f"Use fewer than {settings.replicates:,} replicates")


def require_room_for_blocks(blocks: Sequence[Block], database: Path, limits: Limits) -> None:
    """The same for trajectories. A cell that is kept only for the quantiles takes four bytes."""
    if not blocks:
        return
    kept = sum(block.cells * len(block.trajectories) for block in blocks if block.keeps_cells)
    needed = kept * _CELL_ON_DISK + sum(block.cells * (4 * len(block.trajectories) + 100) for block in blocks)
    if needed > (free := shutil.disk_usage(database.resolve().parent).free):
        raise InputError(
            f"The trajectories need about {needed / 1e9:,.1f} GB on the disk of {database} while they are computed, "
            f"and it has {free / 1e9:,.1f} GB free. Make room, or use fewer."
        )
    limits.memory_for(kept * _CELL_IN_MEMORY // 2, "Leave out --all-trajectories, or use fewer trajectories")


def _machine_memory() -> int:
    """The machine's memory, or the container's if that is less."""
    sizes = [2**62]
    with suppress(AttributeError, ValueError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(sizes)
