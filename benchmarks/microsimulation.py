"""The microsimulation of the reference workload: its cost per actor beside the bare kernel's, and on two threads."""

import argparse
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import pandas as pd

import cohortdb
from benchmarks import bare_kernel, measuring, workload

FEW, MANY, LARGE = 4_000_000, 16_000_000, 80_000_000


def smallest(path: Path) -> cohortdb.Database:
    """The inputs of the smallest run there is. Its time is what every run spends on its checks and its record."""
    db = cohortdb.open(path)
    db.load(pd.DataFrame([{"geo": "A", "year": 2020, "sex": "F", "age": 30, "n": 1}]), "population")
    db.load(pd.DataFrame([{"geo": "A", "rate": 0.01}]), "mortality")
    return db


def run(db: cohortdb.Database, years: int, actors: int, threads: int) -> tuple[float, float]:
    """The seconds on the wall and of CPU for a whole run, with its checks, in this process."""
    wall, cpu = time.perf_counter(), time.process_time()
    db.run("micro", workload.START, workload.START + years, actors=actors, threads=threads, replace=True)
    return time.perf_counter() - wall, time.process_time() - cpu


def peers(with_neworder: bool) -> dict[str, Callable[[int], tuple[float, float]]]:
    if not (with_neworder and find_spec("neworder")):
        return {"the bare kernel": bare_kernel.run}
    from benchmarks import with_neworder as peer

    return {"the bare kernel": bare_kernel.run, "neworder": peer.run}


def one_round(tiny: cohortdb.Database, full: cohortdb.Database, with_neworder: bool) -> dict[str, float]:
    """A machine's speed drifts, so each round measures everything once and ratios are taken within a round."""
    least, _ = run(tiny, 1, 1, 2)
    few_wall, few_cpu = run(full, workload.YEARS, FEW, 2)
    one_wall, _ = run(full, workload.YEARS, MANY, 1)
    many_wall, many_cpu = run(full, workload.YEARS, MANY, 2)
    totals = full.sql("select sum(n) as n from output.population group by year order by year").n
    figures = {
        "The smallest run, s": least,
        f"{FEW:,} actors on two threads, s": few_wall,
        f"{MANY:,} actors on two threads, s": many_wall,
        f"{MANY:,} actors on one thread, s": one_wall,
        "Two threads over one": one_wall / many_wall,
        "Two threads over one, less the smallest run (to reach: 1.7)": (one_wall - least) / (many_wall - least),
        "Final population over the first": totals.iloc[-1] / totals.iloc[0],
    }
    more = f"CPU for {MANY - FEW:,} more actors"
    figures[f"{more}, s"] = many_cpu - few_cpu
    for name, peer in peers(with_neworder).items():
        cpu, share = peer(FEW)  # a peer has no fixed costs, so its time is in proportion to the actors
        goal = " (to reach: 1.7 or less)" if peer is bare_kernel.run else ""
        figures[f"{more}, as a multiple of that of {name}{goal}"] = (many_cpu - few_cpu) / (cpu * (MANY - FEW) / FEW)
        figures[f"Final population over the first in {name}"] = share
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--large", action="store_true", help="add neworder, and 80 million actors within 8 GB")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tiny, full = smallest(Path(folder) / "smallest.duckdb"), workload.create(Path(folder) / "workload.duckdb")
        run(full, workload.YEARS, FEW // 4, 2)  # imports, compiles the kernels, and leaves a run to replace
        rounds = [one_round(tiny, full, options.large) for _ in range(options.rounds)]
        for name in rounds[0]:
            values = [figures[name] for figures in rounds]
            spread = f" ({min(values):.3g} to {max(values):.3g})" if len(values) > 1 else ""
            print(f"{name}: {median(values):.3g}{spread}")
        if options.large:
            span = ("--start", workload.START, "--end", workload.START + workload.YEARS)
            limits = ("--actors", LARGE, "--memory-limit", "8GB")
            cost = measuring.cohortdb("run", full.path, "--model", "micro", *span, "--replace", *limits)
            print(f"{LARGE:,} actors, from the command line: {cost}")


if __name__ == "__main__":
    main()
