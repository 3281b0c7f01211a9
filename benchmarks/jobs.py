"""A job's first call, a call with nothing changed, and the report, for made-up regions projected over 80 years.

python benchmarks/jobs.py [REGIONS]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb

_TABLES = {
    "population": "select geo, 2020 as year, sex, age, (100 + hash(geo) % 3000) * (1 - age / 110) as n from cell",
    "mortality": "select geo, sex, age, least(0.00003 * exp(0.095 * age), 0.6) as rate from cell",
    "fertility": "select geo, age, 0.04 + hash(geo) % 30 / 1000 as rate from mother",
}
_JOB = """
database = "regions.duckdb"
step = [
    { do = "load", path = "data" },
    { do = "run", name = "main", model = "cohort", start = 2020, end = 2100 },
    { do = "report" },
    { do = "export", what = "output.indicator", path = "indicators.parquet" },
    { do = "publish", path = "analysts.duckdb" },
]
"""


def main() -> None:
    regions = int(sys.argv[1]) if sys.argv[1:] else 1200
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_inputs(folder, regions)
        print(f"{regions:,} regions, 2020 to 2100")
        _time("first call", folder, "job", "job.toml")
        for _ in range(3):
            _time("nothing changed", folder, "job", "job.toml")
        _time("report alone", folder, "report", "regions.duckdb")
        print(f"index.html: {(folder / 'regions_report/index.html').stat().st_size / 1e6:.1f} MB")
        everything = sum(path.stat().st_size for path in (folder / "regions_report").rglob("*") if path.is_file())
        print(f"with the Data Docs: {everything / 1e6:.1f} MB")


def _write_inputs(folder: Path, regions: int) -> None:
    (folder / "data").mkdir()
    (folder / "job.toml").write_text(_JOB)
    with duckdb.connect() as con:
        con.execute(
            f"create view cell as select 'R' || region as geo, sex, age from range({regions}) as regions(region), "
            "(values ('F'), ('M')) as sexes(sex), range(101) as ages(age); "
            "create view mother as from cell where sex = 'F' and age between 18 and 42"
        )
        for table, query in _TABLES.items():
            labelled = f"select * replace (if(age = 100, '100+', age::varchar) as age) from ({query})"
            con.sql(labelled).write_parquet(str(folder / "data" / f"{table}.parquet"))


def _time(label: str, folder: Path, *arguments: str) -> None:
    before, started = os.times(), time.perf_counter()
    subprocess.run([sys.executable, "-m", "cohortdb", *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    print(f"{label}: {time.perf_counter() - started:.1f} s, {cpu:.1f} s of CPU", flush=True)


if __name__ == "__main__":
    main()
