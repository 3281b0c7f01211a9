import shutil

import pytest

import cohortdb
from cohortdb.sql import connections
from support import rows


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "empty.duckdb"
    with connections.writing(path, create=True):
        return path


@pytest.fixture(autouse=True)
def _no_real_service(monkeypatch, tmp_path):
    """A download fails before it opens a connection, unless the test has started a mock."""
    monkeypatch.setenv("COHORTDB_EUROSTAT_URL", "unset")
    monkeypatch.setenv("COHORTDB_CACHE", str(tmp_path / "cache"))


class Loader:
    """Loads text into a database, and reads back what was stored."""

    def __init__(self, db, folder):
        self.db, self.folder, self.report = db, folder, None

    def file(self, content, name="data.csv"):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def __call__(self, content, table="population", **options):
        """The table's rows in order of insertion, each as its filled cells joined by spaces."""
        (self.report,) = self.db.load(
            self.file(content) if isinstance(content, str | bytes) else content, table, **options
        )
        return self.stored(table)

    def stored(self, table="population"):
        found = rows(self.db, f"select columns(lambda c: c != 'source') from input.{table} order by rowid")
        return [" ".join(f"{c:.10g}" if isinstance(c, float) else str(c) for c in r if c is not None) for r in found]

    def refusal(self, content, table="population", **options):
        with pytest.raises(cohortdb.InputError) as raised:
            self(content, table, **options)
        return str(raised.value)

    @property
    def said(self):
        return str(self.report)


@pytest.fixture
def load(db, tmp_path, empty_database):
    shutil.copy(empty_database, db.path)
    return Loader(db, tmp_path)
