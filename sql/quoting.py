"""The parts of a statement that vary: names, and expressions built with sqlglot.

Given to a step as the value of a `$parameter`, Parts become part of its text. Any other value is bound, and stays data.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlglot import exp

__all__ = ["Parts", "expressions", "identifier", "literal", "names", "table"]


class Parts(tuple[str, ...]):
    """SQL to write with commas between. An empty one takes the comma beside its `$parameter` away with it."""

    def __str__(self) -> str:
        return ", ".join(self)


def names(*columns: str) -> Parts:
    """Any texts as the names of columns."""
    return Parts(map(identifier, columns))


def table(*parts: str) -> Parts:
    """Any texts as the schema and the name of one table."""
    return Parts([".".join(map(identifier, parts))])


def expressions(given: "str | exp.Expr | Iterable[str | exp.Expr]") -> Parts:
    """Expressions or a query: sqlglot's trees, or text that sqlglot reads and writes anew."""
    from sqlglot import exp

    listed = [given] if isinstance(given, str | exp.Expr) else given
    return Parts(_rewritten(each) if isinstance(each, str) else each.sql("duckdb") for each in listed)


def identifier(name: str) -> str:
    """Any text as one quoted SQL name."""
    return '"' + name.replace('"', '""') + '"'


def literal(content: object) -> str:
    """A value as SQL, for the statements that take no parameters."""
    if content is None or isinstance(content, bool | int):
        return "null" if content is None else str(content).lower()
    if isinstance(content, list | tuple):
        return f"[{', '.join(map(literal, content))}]"
    quoted = "'" + str(content).replace("'", "''") + "'"
    return f"{quoted}::double" if isinstance(content, float) else quoted


@lru_cache(maxsize=4096)
def _rewritten(text: str) -> str:
    import sqlglot

    return sqlglot.parse_one(text, dialect="duckdb").sql("duckdb")
