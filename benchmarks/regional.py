"""Eurostat's 1,213 NUTS 3 regions of 28 countries from 2019 to 2100: curve fits, projection, checks and storage.

Usage: COHORTDB_DATA=FOLDER python benchmarks/regional.py [DB to keep] [runs]

A run holds all of its output in memory, so the countries are shared among several runs (by default 6) in one database.
Two processes of one thread each take them in turn, the largest first. Loading and the national run are not timed.
"""

import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import cohortdb

JOB = Path(__file__).parents[1] / "examples" / "nuts3" / "job.toml"
START, END = 2019, 2100
_SIZES = "select geo[:2], count(*) from input.region where length(geo) = 5 group by 1 order by 2 desc, 1"


class Usage(NamedTuple):
    """What a process has used so far."""

    process: int
    cpu_seconds: float
    peak_gb: float


def prepare(path: Path) -> None:
    """The example's inputs and its national projection. The job's own regional run is kept to one year."""
    cohortdb.job(JOB, {"data": os.environ["COHORTDB_DATA"], "end": START + 1}, database=path)
    cohortdb.open(path).run("cohort", START, END, name="national", replace=True)


def batches(path: Path, runs: int) -> list[list[str]]:
    """The countries in groups with about as many regions each."""
    groups: list[dict[str, int]] = [{} for _ in range(runs)]
    for country, regions in cohortdb.open(path).sql(_SIZES).itertuples(index=False):
        min(groups, key=lambda group: sum(group.values()))[country] = regions
    return [sorted(group) for group in groups if group]


def project(path: Path, threads: int, countries: list[str]) -> Usage:
    name = f"regional_{countries[0]}"
    cohortdb.open(path).run(
        "regional", START, END, name=name, within="national", areas=countries, threads=threads, replace=True, wait=600
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return Usage(os.getpid(), time.process_time(), peak)


def main() -> None:
    runs = int(sys.argv[2]) if len(sys.argv) > 2 else 6
    with tempfile.TemporaryDirectory() as folder:
        path = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(folder) / "nuts3.duckdb"
        if not path.exists():
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                pool.submit(prepare, path).result()
        groups, started = batches(path, runs), time.perf_counter()
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            used = {usage.process: usage for usage in pool.map(partial(project, path, 1 if runs > 1 else 2), groups)}
        seconds = time.perf_counter() - started
        regions = len(cohortdb.open(path).sql("select distinct geo from output.region where run != 'regional'"))
    cpu, peaks = sum(usage.cpu_seconds for usage in used.values()), [usage.peak_gb for usage in used.values()]
    print(f"{regions:,} regions, {START}-{END}, in {len(groups)} runs that passed their checks")
    print(f"{seconds:.0f} s, {cpu:.0f} s of CPU")
    print(f"at most {sum(peaks):.1f} GB (the processes' peaks: {', '.join(f'{peak:.1f}' for peak in peaks)})")


if __name__ == "__main__":
    main()
