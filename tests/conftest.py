import gc
import os
from pathlib import Path
from typing import NamedTuple

import pytest

import cohortdb
from cohortdb._cli import main

# As on the command line: searching the libraries' long-lived objects for garbage would slow every test.
gc.set_threshold(200_000, 20, 100)

SLOW = ("tests/jobs/", "tests/test_demo.py", "tests/regional/test_regional_demo.py", "tests/scenarios/test_pairing.py")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW) or "outside" in item.fixturenames:
            item.add_marker("slow")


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
