"""The relational steps, as .sql files in a folder per method, and the function that runs them."""

import logging
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

if TYPE_CHECKING:
    import pyarrow as pa

Connection = duckdb.DuckDBPyConnection

FOLDER = Path(__file__).parent
_log = logging.getLogger("cohortdb.sql")


def run(
    con: Connection,
    step: str | Path,
    /,
    *,
    into: str | None = None,
    append: str | None = None,
    bind: Mapping[str, str] | None = None,
    **parameters: object,
) -> Connection:
    """Run a step such as "cohort/survive" with values for its `$parameters`, and return the connection to fetch from.

    `into` makes the result a table, and `append` adds it to one by column name. `bind` maps the names that the step
    reads to queries, so one step serves many tables. These three are SQL: pass users' text through `identifier`.
    """
    statement = text(step)
    if into:
        statement = f"create or replace table {into} as\n{statement}"
    elif append:
        statement = f"insert into {append} by name\n{statement}"
    started = time.perf_counter()
    try:
        for name, query in (bind or {}).items():
            con.execute(f"create or replace temp view {name} as {query}")
        con.execute(statement, parameters or None)
    except duckdb.Error as error:
        error.add_note(f"In step {step}.")
        raise
    _log.debug("%s: %.3f s", step, time.perf_counter() - started)
    return con


@cache
def text(step: str | Path) -> str:
    """The SQL of a step in this package, or of the file at a path."""
    return (step if isinstance(step, Path) else FOLDER / f"{step}.sql").read_text(encoding="utf-8")


def value(con: Connection, query: str, *parameters: object) -> Any:
    """The first column of a query's first row, or None if it has no rows."""
    return next(iter(column(con, query, *parameters)), None)


def column(con: Connection, query: str, *parameters: object) -> list[Any]:
    """The first column of all of a query's rows."""
    return [row[0] for row in con.execute(query, parameters or None).fetchall()]


def arrow(con: Connection, query: str, *parameters: object) -> "pa.Table":
    return con.sql(query, params=parameters or None).to_arrow_table()


def has_rows(con: Connection, relation: str) -> bool:
    return bool(value(con, f"select exists (from {relation})"))


def identifier(name: str) -> str:
    """Any text as one quoted SQL name."""
    return '"' + name.replace('"', '""') + '"'


def literal(content: str) -> str:
    """Any text as a SQL string, for the statements that take no parameters."""
    return "'" + content.replace("'", "''") + "'"
