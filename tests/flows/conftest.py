from pathlib import Path

import pandas as pd
import pytest

import cohortdb
from cohortdb import sql
from cohortdb.checks.residuals import measure
from cohortdb.methods.flows import inputs, steps
from cohortdb.sql import connections

EXAMPLE = Path(__file__).parents[2] / "examples" / "mimosa"


class Bench:
    """Runs steps in one working database, without a file or GX: a tenth of the time of `db.flows`."""

    def __init__(self, con):
        self.con = con
        self.tables = set(self._working_tables())

    def reset(self):
        for name in set(self._working_tables()) - self.tables:
            self.con.execute(f"drop table {name}")
        used = {f"input.{name}" for step in steps.up_to("rates") for name in step.reads}
        used |= {table for step in steps.up_to("rates") for table in step.writes}
        self.con.execute(";".join(f"delete from {table}" for table in used))
        return self

    def fill(self, **tables):
        """Each table is a frame, or CSV text with `;` between rows."""
        for name, given in tables.items():
            if isinstance(given, str):
                header, *lines = [line.strip().split(",") for line in given.split(";")]
                given = pd.DataFrame([[cell or None for cell in line] for line in lines], columns=header)
            sql.insert(self.con, f"input.{name}", given)
        return self

    def run(self, name, **settings):
        """Returns the step's notes, having seen its residuals within their tolerances."""
        step = steps.up_to(name)[-1]
        for table in step.reads:
            inputs.enforce(self.con, table)
        notes = step.compute(self.con, **settings)
        for check in step.checks(self.con):
            found = measure(self.con, check)
            assert found.rows_examined
            assert not found.rows_failed, (check.name, found.worst[0])
        return " ".join(notes)

    def get(self, query):
        """The last column by the others."""
        return {row[0] if len(row) == 2 else row[:-1]: row[-1] for row in self.con.execute(query).fetchall()}

    def _working_tables(self):
        return sql.column(self.con, "select table_name from duckdb_tables() where schema_name = 'main'")


@pytest.fixture(scope="session")
def shared_bench():
    with connections.workspace(threads=1) as con:
        sql.run(con, "flows/macros")
        yield Bench(con)


@pytest.fixture
def bench(shared_bench):
    return shared_bench.reset()


@pytest.fixture
def example():
    return EXAMPLE


@pytest.fixture
def published():
    """Reads a table of the report."""
    return lambda name: pd.read_csv(Path(__file__).parent / "published" / f"{name}.csv")


@pytest.fixture(scope="session")
def mimosa(tmp_path_factory):
    """The example after all three steps. Not to be changed."""
    db = cohortdb.open(tmp_path_factory.mktemp("flows") / "mimosa.duckdb")
    db.load(EXAMPLE)
    db.flows("disaggregate", reference="SE")
    return db
