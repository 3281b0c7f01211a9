"""Loading ten million rows of CSV from the command line, and refusing files that are past the limits.

Usage: python benchmarks/loading.py [ROWS]
"""

import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cohortdb.loaders.formats.packing import MAX_BYTES
from cohortdb.loaders.source import MAX_COLUMNS


def write_population(path: Path, rows: int) -> None:
    """Areas of 25 years, two sexes and a hundred ages, with labels that need translating and figures with decimals."""
    cells = [
        f"{year},{sex},{age if age < 99 else '99+'}"
        for year in range(2000, 2025)
        for sex in ("Female", "Male")
        for age in range(100)
    ]
    with path.open("w") as file:
        file.write("geo,year,sex,age,n\n")
        for area in range(rows // len(cells)):
            file.writelines(
                f"R{area:04},{cell},{(area * 7919 + i * 31) % 100_000 / 4}\n" for i, cell in enumerate(cells)
            )


def write_too_large(path: Path) -> None:
    with gzip.open(path, "wb", compresslevel=1) as file:
        for _ in range(MAX_BYTES // 2**24 + 1):
            file.write(b"0,0,0,0\n" * 2**21)


def measure(label: str, database: Path, file: Path) -> None:
    command = [sys.executable, "-m", "cohortdb", "load", str(database), str(file), "--table", "population"]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        assert process.stdout
        said = process.stdout.read().partition("\n")[0].replace(f"{file.parent}{os.sep}", "")
        usage = os.wait4(process.pid, 0)[2]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    wall, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    print(f"{label}: {wall:.1f} s wall, {cpu:.1f} s CPU, {megabytes:,.0f} MB at the peak\n  {said}", flush=True)


def main() -> None:
    rows = int(sys.argv[1]) if sys.argv[1:] else 10_000_000
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        database, file = folder / "benchmark.duckdb", folder / "population.csv"
        write_population(file, rows)
        measure(f"{rows:,} rows, {file.stat().st_size / 2**20:,.0f} MB", database, file)
        measure("the same file again", database, file)
        (folder / "wide.csv").write_text((",".join(f"c{i}" for i in range(10 * MAX_COLUMNS)) + "\n") * 100)
        measure("too many columns", database, folder / "wide.csv")
        write_too_large(folder / "large.csv.gz")
        measure("too large unpacked", database, folder / "large.csv.gz")


if __name__ == "__main__":
    main()
