"""Small helpers for writing worked examples."""

import gc
import math
from contextlib import contextmanager

import duckdb
import pytest

from cohortdb import sql
from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.methods.prepare import demography
from cohortdb.sql import connections, executor
from cohortdb.sql import tables as declared


def fill(db, **tables):
    """Add rows to input tables by SQL. Each table is CSV text, with `;` or newlines between rows."""
    with connections.writing(db.path, create=True) as con:
        for name, text in tables.items():
            header, *lines = [line.strip() for line in text.replace(";", "\n").splitlines() if line.strip()]
            cells = [[cell.strip() or None for cell in line.split(",")] for line in lines]
            columns = ", ".join(f"unnest(${i + 1}::varchar[])" for i in range(len(cells[0])))
            con.execute(
                f"insert into input.{name} ({header}) select {columns}", [list(c) for c in zip(*cells, strict=True)]
            )
    return db


@contextmanager
def files_up_to(size):
    """As `ulimit -f`."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
        gc.collect()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def rows(db, query, *parameters):
    """A query's rows through a plain DuckDB connection."""
    with duckdb.connect(db.path, read_only=True) as con:
        return con.execute(query, parameters).fetchall()


def value(db, query, *parameters):
    ((found,),) = rows(db, query, *parameters)
    return found


def contents(db):
    """Every row of every table, to show that nothing has changed."""
    names = rows(db, "select schema_name || '.' || table_name from duckdb_tables()")
    with duckdb.connect(db.path, read_only=True) as con:
        return {name: con.execute(f"select t::varchar from {name} t order by all").fetchall() for (name,) in names}


def total(db, table="population", **where):
    """The sum of `n` in an output table, over the rows with the given values."""
    conditions = " and ".join(f"{name} = ?" for name in where) or "true"
    return value(db, f"select coalesce(sum(n), 0) from output.{table} where {conditions}", *where.values())


def indicator(db, name, **where):
    conditions = "".join(f" and {column} = ?" for column in where)
    return value(db, f"select value from output.indicator where indicator = ?{conditions}", name, *where.values())


def output(db, run, where="true", tables=("population", "balance", "component", "indicator")):
    """A run's rows, to compare with another's."""
    query = "select * exclude (run) from output.{} where run = ? and {} order by all"
    return {table: rows(db, query.format(table, where), run) for table in tables}


def prepared(db, query, start=2020, end=2025, scenario="baseline"):
    """The rows of a query on the prepared tables of a run that is not carried out."""
    with connections.reading(db.path) as con:
        given = inputs.current(con, declared.inputs())
    with compute.context(given, Settings("cohort", start, end, scenario)) as run:
        demography.prepare(run)
        return run.con.execute(query).fetchall()


def plant_in_step(monkeypatch, step, sound, faulty):
    """Change the text of a step, or of a part of others, for one test."""
    assert sound in executor.text(step)
    text, statements = executor.text, executor._statements

    def planted(name):
        return text(name).replace(sound, faulty) if name == step else text(name)

    monkeypatch.setattr(sql, "text", planted)
    monkeypatch.setattr(executor, "text", planted)
    monkeypatch.setattr(
        executor, "_statements", lambda name: (statements.__wrapped__ if name == step else statements)(name)
    )


def sampled(share, actors, of=1.0):
    """`of` times a share that was drawn for so many actors, within four binomial standard errors."""
    return pytest.approx(of * share, abs=4 * of * math.sqrt(share * (1 - share) / actors))


def counted(events, weight):
    """A Poisson count of events among actors of one weight, within four standard errors."""
    return pytest.approx(events, abs=4 * math.sqrt(events * weight))
