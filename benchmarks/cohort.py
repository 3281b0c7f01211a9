"""Small cohort runs beside the released commit, and whether a run's time hangs on the keys that its rates name.

Usage: python -m benchmarks.cohort [--alone] [--keys]
"""

import itertools
import re
import sys
import tempfile
import time
import warnings
from pathlib import Path

import cohortdb

_TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"
_KEYS = {
    "geo": "select distinct geo from input.population",
    "year": "select unnest([2020, 2060]) as year",
    "sex": "select unnest(['F', 'M']) as sex",
    "education": "select unnest(['low', 'medium', 'high']) as education",
    "trajectory": "select unnest([1, 2]) as trajectory",
}
_AREAS = """
insert into input.population by name
select 'A' || number as geo, 2020 as year, sex, age::varchar as age, education, 20000 as n
from range(31) as areas(number), range(85) as ages(age), ({sex}), ({education});
insert into input.net_migration by name
select geo, sex, '20-39' as age, 1000 as n from ({geo}), ({sex});
"""


def warm(path: Path, start: int, end: int, rounds: int) -> float:
    """The least time of a run in this process, after one that has imported everything."""
    db, seconds = cohortdb.open(path), []
    db.run("cohort", start, start + 1, name="first", replace=True)
    for number in range(rounds):
        started = time.perf_counter()
        db.run("cohort", start, end, name=f"timed_{number}", replace=True)
        seconds.append(time.perf_counter() - started)
    return min(seconds)


def island(folder: Path) -> None:
    files = re.findall(r"`island/(\w+\.csv)`.*?```csv\n(.*?)```", _TUTORIAL.read_text(), re.DOTALL)
    (inputs := folder / "island").mkdir()
    for name, text in files:
        (inputs / name).write_text(text)
    cohortdb.open(folder / "island.duckdb").load(inputs)
    print(warm(folder / "island.duckdb", 2025, 2065, 5))


def europe(folder: Path) -> None:
    """The demo is stopped once it has loaded its inputs."""

    class LoadedError(Exception):
        pass

    def stop(*_: object) -> None:
        raise LoadedError

    try:
        cohortdb.open(folder / "europe.duckdb").demo(progress=stop)
    except LoadedError:
        print(warm(folder / "europe.duckdb", 2020, 2060, 2))


def keys(folder: Path) -> None:
    """Each combination of keys in both tables of rates. Education and trajectories multiply the work itself."""
    (folder / "sex_ratio.csv").write_text("ratio\n1.05\n")
    seconds: dict[tuple[str, ...], float] = {}
    for named in (each for count in range(len(_KEYS) + 1) for each in itertools.combinations(_KEYS, count)):
        db = cohortdb.open(folder / f"{'_'.join(named) or 'none'}.duckdb")
        db.load(folder / "sex_ratio.csv")
        cells = [f", ({_KEYS[key]})" for key in named]
        of_women = [each for key, each in zip(named, cells, strict=True) if key != "sex"]
        db.sql(
            _AREAS.format(**_KEYS)
            + "insert into input.mortality by name select * replace (age::varchar as age), 1e-4 * exp(age / 12) as rate"
            f" from range(101) as ages(age) {''.join(cells)};"
            f"insert into input.fertility by name from (select '20-39' as age, 0.08 as rate) {''.join(of_women)}"
        )
        for _ in range(1 if seconds else 2):  # the first run imports
            started = time.perf_counter()
            db.run("cohort", 2020, 2060)
            seconds[named] = time.perf_counter() - started
    ordered = sorted(seconds, key=seconds.__getitem__)
    for name, named in (("least", ordered[0]), ("median", ordered[len(ordered) // 2]), ("most", ordered[-1])):
        print(f"{len(seconds)} combinations of keys, {name}: {seconds[named]:.1f} s ({', '.join(named) or 'none'})")


def main() -> None:
    from benchmarks import measuring

    if "--keys" in sys.argv:
        with tempfile.TemporaryDirectory() as folder:
            return keys(Path(folder))
    importing = min(measuring.python("-c", "import great_expectations")[0].wall for _ in range(3))
    print(f"Importing Great Expectations: {importing:.1f} s")
    for released in (False,) if "--alone" in sys.argv else (False, True):
        with tempfile.TemporaryDirectory() as folder:
            whose = measuring.RELEASED if released else "ours"
            for name in ("island", "europe"):
                seconds = float(measuring.python(__file__, name, folder, released=released)[1])
                print(f"{whose}: {name}, 40 years, warm: {seconds:.2f} s", flush=True)
            run = ("run", Path(folder) / "island.duckdb", "--model", "cohort", "--start", 2025, "--end", 2065)
            print(f"{whose}: island from the command line: {measuring.cohortdb(*run, repeats=3, released=released)}")
    return None


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] in (["island"], ["europe"]):
        {"island": island, "europe": europe}[sys.argv[1]](Path(sys.argv[2]))
    else:
        main()
