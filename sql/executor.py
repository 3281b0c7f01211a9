"""The one place where SQL is executed.

A step is a .sql file, named as in "cohort/expose". It is one query, or a script of statements that make sense only
together. Small look-ups share a file, each under a line `-- name: areas`, and are named as in "flows/lookups:areas".
"""

import logging
import re
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import duckdb

from cohortdb.sql.quoting import Parts, literal

if TYPE_CHECKING:
    import pyarrow as pa

    from cohortdb.sql.on_demand import Unmade

__all__ = [
    "FOLDER", "Connection", "arrow", "batches", "column", "compact", "cursor", "execute", "records", "rows", "run",
    "text", "value", "written",
]  # fmt: skip

Connection = duckdb.DuckDBPyConnection
FOLDER = Path(__file__).parent

observers: dict[int, Callable[[str, str], AbstractContextManager[object]]] = {}
"""By the id of a connection: what is told of each step's name and whole SQL, and is left when the step has run."""

unmade: "WeakKeyDictionary[Connection, Unmade]" = WeakKeyDictionary()
"""For the working databases whose tables are made on demand."""

_thread_of: WeakKeyDictionary[Connection, int] = WeakKeyDictionary()
_BATCH = 2**17
_LONGEST_KEPT = 50_000
_PLAIN = re.compile(r"(?:\s|--.*\n)*+(?:select|from|with|create|insert|update|delete|describe|drop|alter)\b")
_STEP = re.compile(r"\w+(/\w+)+(:\w+)?")
_TOKEN = re.compile(r"""--[^\n]*|'[^']*'|"[^"]*"|\$(?P<name>[a-z_]\w*)|(?P<end>;)""")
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
    """Run a step with values for its `$parameters`, and return the connection to fetch from.

    `into` makes the last statement's result a table, and `append` adds it to one by column name. `bind` maps names that
    the step reads to tables, steps or queries, so that one step serves many tables. These three are SQL: pass users'
    text through `identifier`.
    """
    *first, last = _statements(step)
    if into or append:
        last = f"create or replace table {into} as\n{last}" if into else f"insert into {append} by name\n{last}"
    views = [f"create or replace temp view {name} as {query_of(source)}\n" for name, source in (bind or {}).items()]
    observer, started = observers.get(id(con)), time.perf_counter()
    try:
        for view in views:
            _execute(con, view)
        script = [*views, *(written(each, parameters) for each in [*first, last])] if observer else []
        with observer(str(step), "\n;\n".join(script)) if observer else nullcontext():
            for statement in [*first, last]:
                _execute(con, *_filled(statement, parameters))
    except duckdb.Error as error:
        error.add_note(f"In step {step}.")
        raise
    _log.debug("%s: %.3f s", step, time.perf_counter() - started)
    return con


def execute(con: Connection, statement: str, parameters: Sequence[object] | Mapping[str, object] = ()) -> Connection:
    """Run SQL that has no file, because it varies or is the user's."""
    return _execute(con, statement, parameters or None)


def rows(con: Connection, query: str, /, *positional: object, **named: Any) -> list[tuple[Any, ...]]:
    """The rows of a step or a query. The functions below take the same arguments."""
    return _result(con, query, positional, named).fetchall()


def records(con: Connection, query: str, /, *positional: object, **named: Any) -> list[dict[str, Any]]:
    found = rows(con, query, *positional, **named)
    return [dict(zip((each[0] for each in con.description), row, strict=True)) for row in found]


def column(con: Connection, query: str, /, *positional: object, **named: Any) -> list[Any]:
    return [row[0] for row in rows(con, query, *positional, **named)]


def value(con: Connection, query: str, /, *positional: object, **named: Any) -> Any:
    """The first column of the first row, or None if there are no rows."""
    return next(iter(column(con, query, *positional, **named)), None)


def arrow(con: Connection, query: str, /, *positional: object, **named: Any) -> "pa.Table":
    return _relation(con, query, positional, named).to_arrow_table()


def batches(con: Connection, query: str, /, *positional: object, **named: Any) -> "pa.RecordBatchReader":
    """The same as a stream, which holds the connection until it is read to its end."""
    return _relation(con, query, positional, named).to_arrow_reader(_BATCH)


def compact(con: Connection, query: str, /, *positional: object, **named: Any) -> "pa.Table":
    """The same as a table with its texts as codes, which takes less memory and is quicker to read, store and seal."""
    import pyarrow as pa

    stream, coded = batches(con, query, *positional, **named), pa.dictionary(pa.int32(), pa.string())
    schema = pa.schema(field.with_type(coded) if field.type == pa.string() else field for field in stream.schema)
    return pa.Table.from_batches([batch.cast(schema) for batch in stream], schema)


def cursor(con: Connection) -> Connection:
    """Another connection to the same database, for another thread. It does not see temporary views."""
    other = con.cursor()
    if con in unmade:
        unmade[other] = unmade[con]
    return other


def interrupt(threads: Collection[int] | None = None) -> None:
    """Stop the statements that these threads, or all, are running now."""
    for reference in _thread_of.keyrefs():
        if (con := reference()) is not None and (threads is None or _thread_of.get(con) in threads):
            with suppress(duckdb.Error):
                con.interrupt()


@cache
def text(step: str | Path) -> str:
    """The SQL of a step in this package, or of the file at a path."""
    if isinstance(step, Path):
        return step.read_text(encoding="utf-8").rstrip().removesuffix(";") + "\n"
    file, _, name = step.partition(":")
    whole = text(FOLDER / f"{file}.sql")
    if not name:
        return whole
    _, *parts = re.split(r"(?m)^-- name: (\w+)\n", whole)
    return str(dict(zip(parts[::2], parts[1::2], strict=True))[name]).rstrip().removesuffix(";") + "\n"


def written(statement: str, parameters: Mapping[str, object]) -> str:
    """A statement with its parameters' values written out, as any client can run it."""
    spelled = {name: each if isinstance(each, Parts) else Parts([literal(each)]) for name, each in parameters.items()}
    return _filled(statement, spelled)[0]


def _execute(con: Connection, statement: str, parameters: object = None) -> Connection:
    """Parsing takes a third of a short statement's time, so the parsed form is kept for the next time."""
    _announce(con, statement)
    if len(statement) > _LONGEST_KEPT:
        return con.execute(statement, parameters)
    kept = _parsed(statement)
    if not kept:
        # DuckDB expands a pivot, a pragma and the like as it parses them, so those depend on the database.
        is_plain = _PLAIN.match(statement) and "pivot" not in statement.lower()
        found = con.extract_statements(statement) if is_plain else []
        kept.append(found[0] if len(found) == 1 else statement)
    return con.execute(kept[0], parameters)


@lru_cache(maxsize=2048)
def _parsed(_statement: str) -> list[Any]:
    """The place for a statement's parsed form, which is empty at first."""
    return []


def _relation(con: Connection, query: str, positional: Sequence[object], named: Mapping[str, Any]) -> Any:
    statement, bound = _filled(text(query), named) if _STEP.fullmatch(query) else (query, positional or named or None)
    _announce(con, statement)
    return con.sql(statement, params=bound)


def _announce(con: Connection, statement: str) -> None:
    _thread_of[con] = threading.get_ident()
    if (lacking := unmade.get(con)) is not None:
        lacking.make_for(con, statement)


def _result(con: Connection, query: str, positional: Sequence[object], named: Mapping[str, Any]) -> Connection:
    return run(con, query, **named) if _STEP.fullmatch(query) else execute(con, query, positional or named)


def query_of(source: str) -> str:
    """The query that a step's name, a table's name or a query stands for."""
    return text(source) if _STEP.fullmatch(source) else f"from {source}" if re.fullmatch(r"[\w.]+", source) else source


def split(whole: str) -> list[str]:
    """The statements of a script."""
    ends = [-1, *(found.start() for found in _TOKEN.finditer(whole) if found["end"]), len(whole)]
    return [whole[start + 1 : end] for start, end in pairwise(ends)]


@cache
def _statements(step: str | Path) -> list[str]:
    return split(text(step))


def _filled(statement: str, parameters: Mapping[str, object]) -> tuple[str, dict[str, object] | None]:
    """A statement with the Parts written in, and the values that are left to bind."""
    bound = {}

    def fill(found: re.Match[str]) -> str:
        given = parameters.get(found["name"])
        if isinstance(given, Parts):
            return str(given) or "\0"
        if found["name"] in parameters:
            bound[found["name"]] = given
        return found[0]

    filled = _TOKEN.sub(fill, statement) if parameters else statement
    return re.sub(r"\0\s*,|,\s*\0(?:\s*,\s*\0)*|\0", "", filled) if "\0" in filled else filled, bound or None
