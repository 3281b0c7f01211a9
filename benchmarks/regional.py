"""Eurostat's 1,213 NUTS 3 regions of 28 countries from 2019 to 2100 as one run, with its checks and storage.

Usage: COHORTDB_DATA=FOLDER python -m benchmarks.regional [DB to keep] [countries, as in AT,IT]

The run is timed from the command line, on a copy of the database. Loading and the national run are not timed, and a
database that is kept spares them the next time.
"""

import os
import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import cohortdb
from benchmarks import measuring

JOB = Path(__file__).parents[1] / "examples" / "nuts3" / "job.toml"
START, END = 2019, 2100


def prepare(path: Path) -> None:
    """The example's inputs and its national projection. The job's own regional run is kept to one year."""
    cohortdb.job(JOB, {"data": os.environ["COHORTDB_DATA"], "end": START + 1}, database=path)
    cohortdb.open(path).run("cohort", START, END, name="national", replace=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        kept, copy = Path(sys.argv[1] if sys.argv[1:] else f"{folder}/nuts3.duckdb"), Path(folder) / "copy.duckdb"
        if not kept.exists():
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # its memory would count as the run's
                pool.submit(prepare, kept).result()
        shutil.copy(kept, copy)
        run = ["run", copy, "--model", "regional", "--within", "national", "--start", START]
        # A short run first migrates an older database, and compiles the kernels.
        measuring.cohortdb(*run, "--end", START + 1, "--areas", "MT", "--name", "first")
        areas = ["--areas", sys.argv[2]] if sys.argv[2:] else []
        cost = measuring.cohortdb(*run, "--end", END, *areas, "--name", "timed")
        regions = len(cohortdb.open(copy).sql("from output.region where run = 'timed'"))
    print(f"{regions:,} regions, {START}-{END}, in one run that passed its checks: {cost}")


if __name__ == "__main__":
    main()
