"""Eurostat's 1,213 NUTS 3 regions of 28 countries from 2019 to 2100: curve fits, projection, checks and storage.

Usage: COHORTDB_DATA=FOLDER python benchmarks/regional.py [DB to keep] [runs]

A run holds all of its output in memory. To need less, share the countries among several runs, which are then made one
after the other. Each is timed in a process of its own.
"""

import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import cohortdb

JOB = Path(__file__).parents[1] / "examples" / "nuts3" / "job.toml"
START, END = 2019, 2100
_SIZES = """
select geo[:2] as country, count(*) as regions from input.region where length(geo) = 5 group by 1 order by 2 desc, 1
"""


def prepare(path: Path) -> None:
    """The example's inputs and its national projection. The job's own regional run is kept to one year."""
    cohortdb.job(JOB, {"data": os.environ["COHORTDB_DATA"], "end": START + 1}, database=path)
    database = cohortdb.open(path)
    database.run("cohort", START, END, name="national", replace=True)


def batches(path: Path, runs: int) -> list[list[str]]:
    """The countries in groups with about as many regions each."""
    groups: list[dict[str, int]] = [{} for _ in range(runs)]
    for country, regions in cohortdb.open(path).sql(_SIZES).itertuples(index=False):
        min(groups, key=lambda group: sum(group.values()))[country] = regions
    return [sorted(group) for group in groups if group]


def project(path: Path, name: str, countries: list[str]) -> tuple[float, float, float]:
    """Seconds on the clock and of CPU, and the peak of memory in GB."""
    wall, cpu = time.perf_counter(), time.process_time()
    database = cohortdb.open(path)
    database.run("regional", START, END, name=name, within="national", areas=countries, threads=2, replace=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return time.perf_counter() - wall, time.process_time() - cpu, peak


def main() -> None:
    runs = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        path = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(folder) / "nuts3.duckdb"
        if not path.exists():
            pool.submit(prepare, path).result()
        figures = []
        for number, countries in enumerate(batches(path, runs), 1):
            wall, cpu, peak = pool.submit(project, path, f"regional_{number}", countries).result()
            figures.append((wall, cpu, peak))
            print(f"{', '.join(countries)}: {wall:.0f} s, {cpu:.0f} s of CPU, {peak:.1f} GB", flush=True)
        database = cohortdb.open(path)
        regions = len(database.sql("select distinct geo from output.region"))
        failed = len(database.sql("from meta.check_result where not passed"))
    walls, cpus, peaks = zip(*figures, strict=True)
    print(f"{regions:,} regions, {START}-{END}, {failed} checks failed: ", end="")
    print(f"{sum(walls):.0f} s, {sum(cpus):.0f} s of CPU, at most {max(peaks):.1f} GB")


if __name__ == "__main__":
    main()
