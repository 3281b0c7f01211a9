"""The tables, views and macros of a working database, each made just before the first statement that names it.

Making all of them takes longer than a small run does. Only the executor's statements are seen, so a second connection
must come from `sql.cursor`, and none may roll back a transaction.
"""

import re
import threading
from collections.abc import Mapping
from functools import lru_cache

from cohortdb import sql
from cohortdb.sql import Connection

_NAME = re.compile(r"(?:\b(?:input|output|meta)\.)?\w+")
_CATALOGUES = frozenset(["information_schema", "duckdb_tables", "duckdb_views", "duckdb_columns", "duckdb_functions"])


class Unmade:
    """What a working database still lacks."""

    def __init__(self, statements: Mapping[str, str]) -> None:
        self._statements, self._lock = dict(statements), threading.RLock()

    def has_table(self, name: str) -> bool:
        """Such a table has no rows yet, which cannot be said of a view."""
        return self._statements.get(name, "").startswith("create table")

    def make_for(self, con: Connection, statement: str) -> None:
        """A statement that looks at the catalogue needs everything."""
        named = _names(statement)
        with self._lock:
            for name in list(self._statements) if named & _CATALOGUES else sorted(named & self._statements.keys()):
                self._make(con, name)

    def make_all(self, con: Connection) -> None:
        with self._lock:
            for name in list(self._statements):
                self._make(con, name)

    def _make(self, con: Connection, name: str) -> None:
        if making := self._statements.pop(name, None):
            sql.execute(con, making)


@lru_cache(maxsize=4096)
def _names(statement: str) -> frozenset[str]:
    """Every word, also in strings, which `query` can run."""
    return frozenset(_NAME.findall(statement.lower().replace('"', "")))
