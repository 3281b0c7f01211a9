import io

import pandas as pd
import pytest

from cohortdb.sql import connections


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
