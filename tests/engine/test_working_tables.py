"""A working database makes what its statements name, and nothing else."""

import pytest

from cohortdb import sql
from cohortdb.sql import connections

LISTED = "select schema_name || '.' || table_name from duckdb_tables()"


@pytest.fixture
def con():
    with connections.workspace(on_demand=True) as con:
        yield con


def test_only_the_named_tables_are_made(con):
    assert not sql.has_rows(con, "input.fertility")
    sql.insert(con, 'Input."mortality"', {"age": ["5-9"]})
    with sql.cursor(con) as other:
        assert sql.rows(other, "from query('select last_age(age) from input.mortality')") == [(9,)]
    assert con.execute(LISTED).fetchall() == [("input.mortality",)]


def test_a_view_brings_what_it_reads_and_the_catalogue_brings_all(con, work):
    assert sql.count(con, "output.total_interval") == 0
    assert ("output.population",) in con.execute(LISTED).fetchall()
    ours = {name for name in sql.column(work(), LISTED) if name.startswith(("input.", "output.", "meta."))}
    assert set(sql.column(con, LISTED)) == ours


def test_a_view_that_is_not_made_yet_may_have_rows(con):
    sql.insert(con, "meta.check_history", {"run": ["a"], "name": ["b"]}, checked_at=sql.now())
    assert sql.has_rows(con, "meta.check_result")


def test_a_statement_that_is_parsed_once_sees_each_database_as_it_is(con):
    for number in (1, 2):
        sql.execute(con, f"create or replace table t as select {number} as c{number}")
        assert sql.records(con, "from t") == [{f"c{number}": number}]
