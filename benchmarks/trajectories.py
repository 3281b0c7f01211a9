"""Many trajectories of the cohort model beside a dense NumPy loop, and how time and memory grow with the work.

Usage: python -m benchmarks.trajectories [TRAJECTORIES [AREAS]]

The figures are made up. Every trajectory has its own mortality, fertility and net migration, by area and in five-year
age groups, for the first and the last year. Making the inputs is not timed.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import cohortdb
from benchmarks import measuring

START, END = 2020, 2060
_INPUTS = """
create temp table area as select 'A' || number as geo, number from range({areas}) as numbers(number);
create temp table band as
select age as youngest, if(age = 100, '100+', age || '-' || (age + 4)) as age from range(0, 101, 5) as ages(age);
create temp table sexes as select unnest(['F', 'M']) as sex;
create temp table path as
select geo, trajectory, year, 1 + (year - {start}) / 40 * (hash(number, trajectory) % 1000 / 2500 - 0.2) as level
from area, range(1, {trajectories} + 1) as numbers(trajectory), (values ({start}), ({end})) as years(year);
insert into input.population by name
select geo, {start} as year, sex, age, round(4e5 * (1 + number % 7) * exp(- pow(youngest / 80, 6))) as n
from area, sexes, band;
insert into input.mortality by name
select geo, trajectory, year, sex, age, level * (2e-4 + if(sex = 'M', 3e-5, 2e-5) * exp(youngest / 10)) as rate
from path, sexes, band;
insert into input.fertility by name
select geo, trajectory, year, age, level * 0.1 * exp(- pow((youngest - 28) / 9, 2)) as rate
from path, band where youngest between 15 and 45;
insert into input.net_migration by name
select geo, trajectory, year, sex, age, round((level - 0.9) * 2e4 * exp(- pow((youngest - 22) / 20, 2))) as n
from path, sexes, band where youngest < 80;
"""


def make(path: Path, trajectories: int, areas: int) -> None:
    db, ratio = cohortdb.open(path), path.with_name("sex_ratio.csv")
    ratio.write_text("ratio\n1.05\n")
    db.load(ratio)
    db.sql(_INPUTS.format(areas=areas, trajectories=trajectories, start=START, end=END))


def dense_loop(trajectories: int, areas: int) -> float:
    """The CPU seconds of the step's arithmetic on arrays of the same size, with nothing prepared, checked or stored."""
    random, shape = np.random.default_rng(1), (trajectories, areas, 2, 102)
    death, death_change = random.uniform(1e-3, 0.1, shape), random.uniform(0, 1e-3, shape)
    net, net_change = random.normal(0, 10, shape), random.normal(0, 10, shape)
    fertility, fertility_change = random.uniform(0, 0.1, (2, trajectories, areas, 36))
    present, mothers = np.full(shape, 1e4), np.s_[:, :, 0, 15:51]
    started = time.process_time()
    for t in np.arange(END - START) / (END - START):
        hazard, entered = death + t * death_change, net + t * net_change
        whole_year = -np.expm1(-hazard) / hazard
        lived = present[mothers] * whole_year[mothers] + entered[mothers] * (1 - whole_year[mothers]) / hazard[mothers]
        entered[..., 0] += ((fertility + t * fertility_change) * lived).sum(axis=-1, keepdims=True) * [0.488, 0.512]
        survivors = np.maximum(present + (entered - present * hazard) * whole_year, 0)
        present[..., 0], present[..., 1:] = 0, survivors[..., :-1]
        present[..., -1] += survivors[..., -1]
    return time.process_time() - started


def measure(trajectories: int, areas: int) -> measuring.Cost:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trajectories.duckdb"
        measuring.python(
            "-c", f"from benchmarks.trajectories import Path, make; make(Path({str(path)!r}), {trajectories}, {areas})"
        )
        before = path.stat().st_size
        cost = measuring.cohortdb("run", path, "--model", "cohort", "--start", START, "--end", END)
        grown = (path.stat().st_size - before) / 1e6
    print(f"{trajectories:,} trajectories of {areas} areas: {cost}, {grown:,.0f} MB stored", flush=True)
    return cost


def main() -> None:
    given = [int(each) for each in sys.argv[1:]]
    trajectories, areas = [*given, *(1000, 31)[len(given) :]]
    cost, loop = measure(trajectories, areas), dense_loop(trajectories, areas)
    print(f"The dense loop: {loop:.1f} s CPU. Ours is {cost.cpu / loop:.0f} times that.")
    if not given:
        for smaller in ((100, 31), (100, 310), (1, 31), (1, 310)):
            measure(*smaller)


if __name__ == "__main__":
    main()
