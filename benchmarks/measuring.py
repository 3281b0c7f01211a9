"""Timing a command in a process of its own, as a user would run it."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

RELEASED = "7f9fc46"
_ROOT = Path(__file__).parents[1]


class Cost(NamedTuple):
    wall: float
    cpu: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.wall:.1f} s wall, {self.cpu:.1f} s CPU, {self.gigabytes:.2f} GB"


def cohortdb(*arguments: object, repeats: int = 1, released: bool = False) -> Cost:
    """The cost of a cohortdb command: the least of `repeats`, since other load only ever adds to it."""
    costs = [python("-m", "cohortdb", *arguments, released=released)[0] for _ in range(repeats)]
    return Cost(*map(min, zip(*costs, strict=True)))


def python(*arguments: object, released: bool = False) -> tuple[Cost, str]:
    """The cost of a Python process, and what it printed. With `released`, its cohortdb is that of RELEASED."""
    command = [sys.executable, "-P", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(_released() if released else _ROOT)}
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"Failed: {' '.join(command)}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak / 1e9), printed


def _released() -> Path:
    """A folder of this environment that holds the released package, built from this repository's history."""
    target = Path(sys.prefix) / f"cohortdb-{RELEASED}"
    if not target.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.run(["git", "archive", RELEASED], cwd=_ROOT, check=True, capture_output=True).stdout
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            install = [
                "install",
                "--quiet",
                "--disable-pip-version-check",
                "--no-deps",
                "--target",
                str(target),
                source,
            ]
            subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    return target
