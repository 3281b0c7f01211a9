import gc
import io
import os
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
import stand_in

import cohortdb
from cohortdb.cli import main
from cohortdb.sql import connections

# As on the command line: searching the libraries' long-lived objects for garbage would slow every test.
gc.set_threshold(200_000, 20, 100)

WITHOUT_GX = (
    *(
        f"tests/{subject}/"
        for subject in ("background", "base", "cohort", "fit", "flows", "load", "micro", "prepare", "regional")
    ),
    *(f"tests/engine/test_{name}" for name in ("changes", "input_use", "kept", "lineage", "own_rows", "scenario")),
)
SLOW = (
    *(
        "tests/jobs/",
        "tests/test_demo.py",
        "tests/regional/test_regional_demo.py",
        "tests/examples/",
        "tests/validation/",
    ),
    *("tests/background/", "tests/micro/test_pairing", "tests/micro/test_modules", "tests/micro/test_calibration"),
    *(f"tests/results/test_{name}" for name in ("planted_faults", "check_queries", "checks")),
    *(f"tests/engine/test_{name}" for name in ("changes", "files", "kept_work", "lineage", "limits", "warnings")),
    *(f"tests/prepare/test_{name}" for name in ("bad_input", "coverage", "inflow")),
    *(f"tests/load/test_{name}" for name in ("advice", "ordinary_files", "storing", "subtotals")),
    *("tests/report/test_browser", "tests/report/test_report", "tests/cohort/test_trajectories"),
    *("tests/base/test_base_from_surveys", "tests/fit/test_commands", "tests/flows/test_flows_ragged"),
)
SWEEPS = ("test_no_column_is_ignored_in_silence", "test_none_of_200_sound_microsimulations_fails")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW) or "outside" in item.fixturenames:
            item.add_marker("slow")
        if item.name.startswith(SWEEPS):
            item.add_marker("sweep")


def pytest_runtest_setup(item):
    """The tests of a method compare the residuals directly."""
    stand_in.judge(by_gx=not item.nodeid.startswith(WITHOUT_GX))


@pytest.fixture
def without_gx():
    stand_in.judge(by_gx=False)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def db(tmp_path):
    """A database that does not exist yet."""
    return cohortdb.open(tmp_path / "test.duckdb")


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def invoke(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return invoke


@pytest.fixture(scope="session")
def outside():
    """The folder of publishers' files that cannot be kept in this repository."""
    if not os.environ.get("COHORTDB_DATA"):
        pytest.skip("COHORTDB_DATA does not name a folder of publishers' files")
    return Path(os.environ["COHORTDB_DATA"])


def _create(con, tables):
    for name, rows in tables.items():
        if isinstance(rows, str):
            rows = pd.read_csv(io.StringIO(rows.replace("; ", "\n")), keep_default_na=False, na_values=[""])
        con.register("given_rows", rows)
        con.execute(f"create or replace table {name} as from given_rows")


@pytest.fixture(scope="session")
def _workspace():
    with connections.workspace() as con:
        yield con


@pytest.fixture(scope="session")
def work(_workspace):
    """Makes tables in a working database, from frames or from CSV text with `; ` between rows, and returns it."""

    def create(**tables):
        _create(_workspace, tables)
        return _workspace

    return create


@pytest.fixture
def given(db):
    """The same in a user's database."""

    def create(**tables):
        with connections.writing(db.path, create=True) as con:
            _create(con, tables)
        return db

    return create
