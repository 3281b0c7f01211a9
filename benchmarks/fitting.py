"""The time of a 100 x 100 x 100 fit beside humanleague's and ipfn's, of controlled rounding, and of curve fits.

Both fit the same seed to the same three two-way margins, until no sum is further than 1e-8 from its target. Our time
runs from tables in DuckDB to a table in DuckDB, with the matching of labels and the comparison of totals.
"""

import resource
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import humanleague
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cohortdb.methods.fit.ipf import ipf
from cohortdb.sql import Connection, connections
from cohortdb.udf.schedules import heligman_pollard, rogers_castro, splines

Floats = NDArray[np.float64]
SIDE = 100
MISS = 1e-8
MARGINS = {"ab": (0, 1), "bc": (1, 2), "ac": (0, 2)}
SCHEDULES = 200


def timed(name: str, work: Callable[[], Any]) -> tuple[Any, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{name}: {wall:.2f} s wall, {cpu:.2f} s CPU")
    return result, wall


def store(con: Connection, name: str, dimensions: str, array: Floats) -> None:
    labels = dict(zip(dimensions, np.indices(array.shape).reshape(array.ndim, -1), strict=True))
    con.register("array_rows", pa.table(labels | {"n": array.ravel()}))
    con.execute(f"create or replace table {name} as from array_rows")


def sums(table: Floats) -> list[Floats]:
    return [table.sum(axis=3 - sum(kept)) for kept in MARGINS.values()]


def three_way(name: str, seed: Floats, truth: Floats) -> None:
    print(name)
    targets = sums(truth)
    with connections.workspace() as con:
        store(con, "seed", "abc", seed)
        for margin, target in zip(MARGINS, targets, strict=True):
            store(con, margin, margin, target)
        tolerance = MISS / max(target.max() for target in targets)
        fit, ours = timed("  cohortdb", lambda: ipf(con, "seed", list(MARGINS), into="fitted", tolerance=tolerance))
        fitted = np.array(con.execute("select n from fitted order by a, b, c").fetchnumpy()["n"]).reshape(seed.shape)
    axes = list(MARGINS.values())
    (other, report), theirs = timed("  humanleague", lambda: humanleague.ipf(seed, axes, targets))
    misses = [max(abs(a - b).max() for a, b in zip(sums(t), targets, strict=True)) for t in (fitted, other)]
    print(f"  sweeps {fit.sweeps} and {report['iterations']}; largest miss {misses[0]:.1e} and {misses[1]:.1e}")
    print(f"  largest difference in a cell {abs(fitted - other).max():.1e}; ratio of wall times {ours / theirs:.2f}")
    if find_spec("ipfn"):
        from ipfn.ipfn import ipfn

        # Its own test of convergence is relative, and it stops early unless the test of slow progress is off.
        peer = ipfn(
            seed.copy(),
            targets,
            list(map(list, axes)),
            convergence_rate=tolerance,
            rate_tolerance=0,
            max_iteration=2000,
        )
        print(f"  ratio of wall times {ours / timed('  ipfn', peer.iteration)[1]:.2f}")


def rounding(random: np.random.Generator) -> None:
    truth = random.poisson(5, (300, 300)).astype(float)
    with connections.workspace() as con:
        store(con, "seed", "ab", random.random(truth.shape))
        store(con, "a", "a", truth.sum(axis=1))
        store(con, "b", "b", truth.sum(axis=0))
        timed("300 x 300, fitted and rounded", lambda: ipf(con, "seed", ["a", "b"], into="fitted", integer=True))


def schedules(random: np.random.Generator) -> None:
    ages = np.arange(101.0)
    exposure = 3000 * np.exp(-((ages / 88) ** 8))
    mortality = {"A": 5e-4, "B": 0.02, "C": 0.1, "D": 6e-4, "E": 10, "F": 21, "G": 3e-5, "H": 1.1}
    migration = {"a1": 0.02, "alpha1": 0.1, "a2": 0.06, "alpha2": 0.1, "mu2": 20, "lambda2": 0.4, "c": 0.003}
    fits: list[tuple[str, Callable[..., Any], Floats]] = [
        ("Heligman-Pollard", heligman_pollard.fit, heligman_pollard.evaluate(ages, mortality)),
        (
            "Rogers-Castro, 13 parameters",
            partial(rogers_castro.fit, extras=["student", "elderly"]),
            rogers_castro.evaluate(ages, migration),
        ),
        ("monotone spline", splines.monotone, ages / 500),
        ("log-concave spline", splines.log_concave, 0.1 * np.exp(-((ages - 31) ** 2) / 600)),
    ]
    for name, fit, truth in fits:
        fit(ages, truth, exposure)  # compiles
        started = time.process_time()
        for _ in range(SCHEDULES):
            fit(ages, random.poisson(truth * exposure) / exposure, exposure)
        print(f"{name}: {1000 * (time.process_time() - started) / SCHEDULES:.1f} ms CPU a fit")


def main() -> None:
    random, shape = np.random.default_rng(1), (SIDE,) * 3
    pairs = [random.normal(size=[SIDE if axis in kept else 1 for axis in range(3)]) for kept in MARGINS.values()]
    associated = np.exp(1.5 * (pairs[0] + pairs[1] + pairs[2]))
    three_way("Strongly associated dimensions", random.uniform(0.5, 1.5, shape), associated / associated.mean())
    three_way("Nearly independent dimensions", random.uniform(0.5, 1.5, shape), random.uniform(0, 2, shape))
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    rounding(random)
    schedules(random)


if __name__ == "__main__":
    main()
