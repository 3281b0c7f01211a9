"""The rules that keep the SQL where an analyst can read it."""

import re

import pytest

import step_headers
from cohortdb import sql
from cohortdb.sql import references


def test_each_header_names_what_its_query_reads():
    wrong = [path.name for path in step_headers.FILES if step_headers.stated(path) != step_headers.actual(path)]
    assert len(step_headers.FILES) > 100
    assert not wrong, "`make format` writes the headers anew."


def test_each_step_can_be_run_again():
    making = re.compile(r"(?m)^create\s+(?!or replace|\w+ if not exists)")
    assert [path.name for path in step_headers.FILES if making.search(path.read_text())] == []


def test_only_the_executor_executes_sql():
    executing = re.compile(r"\b(?!sql\.|self\.|database\.|db\.)\w*(con|work|cursor)\.(execute|executemany|sql|query)\(")
    source = [
        path
        for folder in ("cohortdb", "sql", "udf", "loaders", "checks")
        for path in (step_headers.ROOT / folder).rglob("*.py")
    ]
    assert {path.name for path in source if executing.search(path.read_text())} == {"executor.py"}


@pytest.mark.parametrize(
    ("query", "reads"),
    [
        ("with a as (from a), b as (from a, c) from b, X.b", {"a", "c", "x.b"}),
        ("with recursive r as (select 1 union from r) from r", set()),
        ("select population from t -- from input.population", {"t"}),
        ("create table c as from d; from c", {"d"}),
        ("from query('from a'), query_table('b')", {"a", "b"}),
    ],
)
def test_what_a_query_reads(query, reads):
    assert references.of(query).reads == reads


def test_a_query_that_is_put_together_as_it_runs_may_read_anything():
    assert not references.of("from query(getvariable('q'))").is_whole


def test_names_are_written_into_a_step_and_values_stay_data(work, tmp_path):
    step, odd = tmp_path / "step.sql", "a\"; '$n"
    step.write_text("create or replace table t as select $n as $name; -- $n;\nselect $none, $name, '$n;', $none from t")
    found = sql.run(work(), step, n=odd, name=sql.names(odd), none=sql.names())
    assert (found.description[0][0], found.fetchall()) == (odd, [(odd, "$n;")])
