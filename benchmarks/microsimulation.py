"""`cohortdb run --model micro` on the reference workload, beside the bare kernel and neworder.

python -m benchmarks.microsimulation [--large]     --large adds 80 million actors within 8 GB
"""

import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import pandas as pd

import cohortdb
from benchmarks import bare_kernel, measuring, workload

ACTORS = 4_000_000
ROUNDS = 5
"""A machine's speed drifts, so each round measures everything once and ratios are taken within a round."""


def smallest(path: Path) -> Path:
    """The inputs of the smallest run there is. Its time is the start-up: imports, checks and report."""
    db = cohortdb.open(path)
    db.load(pd.DataFrame([{"geo": "A", "year": 2020, "sex": "F", "age": 30, "n": 1}]), "population")
    db.load(pd.DataFrame([{"geo": "A", "rate": 0.01}]), "mortality")
    return path


def run(path: Path, years: int, actors: int, *options: object) -> measuring.Cost:
    span = ("--start", workload.START, "--end", workload.START + years)
    return measuring.cohortdb("run", path, "--model", "micro", *span, "--replace", "--actors", actors, *options)


def one_round(tiny: Path, full: Path) -> dict[str, float]:
    fixed = run(tiny, 1, 1)
    figures = {"start-up, s wall": fixed.wall, "start-up, s CPU": fixed.cpu}
    net_cpu = {}
    for actors in (4 * ACTORS, ACTORS):
        one, two = (run(full, workload.YEARS, actors, "--threads", threads) for threads in (1, 2))
        net_cpu[actors] = two.cpu - fixed.cpu
        figures |= {
            f"{actors:,} actors, s wall": two.wall,
            f"{actors:,} actors, GB": two.gigabytes,
            f"{actors:,} actors, s CPU less start-up": net_cpu[actors],
            f"{actors:,} actors, speed of two threads over one": (one.wall - fixed.wall) / (two.wall - fixed.wall),
        }
    totals = cohortdb.open(full).sql("select sum(n) as n from output.population group by year order by year").n
    figures["cohortdb, final population over the first"] = totals.iloc[-1] / totals.iloc[0]
    peers = {"bare kernel": bare_kernel.run}
    if find_spec("neworder"):
        from benchmarks import with_neworder

        peers["neworder"] = with_neworder.run
    for name, peer in peers.items():
        cpu, share = peer(ACTORS)
        figures |= {
            f"{name}, s CPU": cpu,
            f"{name}, final population over the first": share,
            f"CPU of cohortdb over {name}": net_cpu[ACTORS] / cpu,
        }
    return figures


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tiny = smallest(Path(folder) / "smallest.duckdb")
        full = workload.create(Path(folder) / "workload.duckdb").path
        run(tiny, 1, 1)  # compiles the kernels
        rounds = [one_round(tiny, full) for _ in range(ROUNDS)]
        print(f"Median of {ROUNDS} rounds (least to most)")
        for name in rounds[0]:
            values = [figures[name] for figures in rounds]
            print(f"  {name}: {median(values):.3g} ({min(values):.3g} to {max(values):.3g})")
        if "--large" in sys.argv:
            print(f"{20 * ACTORS:,} actors: {run(full, workload.YEARS, 20 * ACTORS, '--memory-limit', '8GB')}")


if __name__ == "__main__":
    main()
