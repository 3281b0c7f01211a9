"""Small helpers for writing worked examples."""

import duckdb

from cohortdb.sql import connections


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
