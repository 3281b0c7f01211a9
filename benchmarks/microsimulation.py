"""`cohortdb run --model micro` on the reference workload, beside the bare kernel and neworder.

python -m benchmarks.microsimulation [--large]     --large adds 80 million actors within 8 GB
"""

import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

import cohortdb
from benchmarks import bare_kernel, measuring, workload

ACTORS = 4_000_000


def start_up(folder: Path) -> measuring.Cost:
    """The smallest run there is: one actor for one year, with its imports, checks and report."""
    db = cohortdb.open(folder / "smallest.duckdb")
    db.load(pd.DataFrame([{"geo": "A", "year": 2020, "sex": "F", "age": 30, "n": 1}]), "population")
    db.load(pd.DataFrame([{"geo": "A", "rate": 0.01}]), "mortality")
    return measuring.cohortdb(
        "run", db.path, "--model", "micro", "--start", 2020, "--end", 2021, "--actors", 1, repeats=3
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        fixed = start_up(Path(folder))
        print(f"fixed start-up: {fixed}")
        db = workload.create(Path(folder) / "workload.duckdb")

        def run(actors: int, *options: object, repeats: int = 2) -> measuring.Cost:
            years = ("--start", workload.START, "--end", workload.START + workload.YEARS)
            command = ("run", db.path, "--model", "micro", *years, "--replace", "--actors", actors, *options)
            cost = measuring.cohortdb(*command, repeats=repeats)
            print(f"cohortdb, {actors:,} actors {' '.join(map(str, options))}: {cost}")
            return cost

        one, two = (run(ACTORS, "--threads", threads) for threads in (1, 2))
        totals = db.sql("select sum(n) as n from output.population group by year order by year").n
        print(f"  less start-up: {one.cpu - fixed.cpu:.1f} s CPU on one thread, {two.cpu - fixed.cpu:.1f} s on two")
        print(f"  two threads are {(one.wall - fixed.wall) / (two.wall - fixed.wall):.2f} times as fast as one")
        print(f"  final population {totals.iloc[-1] / totals.iloc[0]:.3f} of the first")
        bare, share = min(bare_kernel.run(ACTORS) for _ in range(2))
        print(
            f"bare kernel: {bare:.2f} s CPU, final {share:.3f};"
            f" cohortdb takes {(two.cpu - fixed.cpu) / bare:.2f} times that"
        )
        if find_spec("neworder"):
            from benchmarks import with_neworder

            peer, share = with_neworder.run(ACTORS)
            print(
                f"neworder: {peer:.1f} s CPU, final {share:.3f}; it takes {peer / (two.cpu - fixed.cpu):.2f} times ours"
            )
        one, two = (run(4 * ACTORS, "--threads", threads, repeats=1) for threads in (1, 2))
        print(f"  two threads are {(one.wall - fixed.wall) / (two.wall - fixed.wall):.2f} times as fast as one")
        if "--large" in sys.argv:
            run(20 * ACTORS, "--memory-limit", "8GB", repeats=1)


if __name__ == "__main__":
    main()
