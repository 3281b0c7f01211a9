"""What a piece of SQL reads, writes and calls, as sqlglot finds it."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

import sqlglot
from sqlglot import exp
from sqlglot.tokenizer_core import Token

_FILE = re.compile(r"\.[A-Za-z][\w*?]*$")
_READER = re.compile(r"(?i)read_\w+|parquet_\w+|sniff_csv|st_read")
_DYNAMIC = ("query", "query_table")
_WRITING = (exp.Create, exp.Insert, exp.Update, exp.Delete, exp.Merge, exp.Alter, exp.Drop, exp.TruncateTable)
logging.getLogger("sqlglot").addHandler(logging.NullHandler())


@dataclass
class References:
    """Names are in lower case, with their schema if the SQL gives one."""

    reads: set[str] = field(default_factory=set)
    """The tables and views that it reads or changes, apart from those that it has made itself."""
    writes: set[str] = field(default_factory=set)
    calls: set[str] = field(default_factory=set)
    """Functions and macros, without a schema."""
    files: set[str] = field(default_factory=set)
    """What may be the names or patterns of files that it reads."""
    has_unknown_files: bool = False
    """Whether it reads a file whose name is put together as it runs."""
    is_whole: bool = True
    """False if some of it could not be read, or is put together as it runs. It may then touch anything."""


@lru_cache(maxsize=1024)
def of(text: str) -> References:
    found = References()
    _add(found, text)
    return found


@lru_cache(maxsize=1024)
def canonical(text: str) -> str:
    """DuckDB gives the lists of EXCLUDE, REPLACE and RENAME in a stored definition in another order each time."""
    if re.search(r"(EXCLUDE|REPLACE|RENAME) \(", text):
        with suppress(sqlglot.errors.SqlglotError, RecursionError):
            trees = list(filter(None, sqlglot.parse(text, dialect="duckdb")))
            for star in [star for tree in trees for star in tree.find_all(exp.Star)][::-1]:
                for items in filter(None, map(star.args.get, ("except_", "replace", "rename"))):
                    items.sort(key=lambda item: item.sql("duckdb"))
            return ";".join(tree.sql("duckdb") for tree in trees)
    return text


def _add(found: References, text: str) -> None:
    try:
        tokens = sqlglot.tokenize(text, dialect="duckdb")
    except sqlglot.errors.SqlglotError:
        found.is_whole = False
        return
    kind = sqlglot.TokenType
    found.calls |= {a.text.lower() for a, b in pairwise(tokens) if b.token_type == kind.L_PAREN}
    found.files |= {token.text for token in tokens if token.token_type == kind.STRING and _FILE.search(token.text)}
    for place, (name, bracket) in enumerate(pairwise(tokens)):
        if _READER.fullmatch(name.text) and bracket.token_type == kind.L_PAREN:
            _add_files(found, tokens[place + 2 :])
    ends = [-1, *(token.start for token in tokens if token.token_type == kind.SEMICOLON), len(text)]
    for start, end in pairwise(ends):
        try:
            for tree in filter(None, sqlglot.parse(text[start + 1 : end], dialect="duckdb")):
                _add_statement(found, tree)
        except (sqlglot.errors.SqlglotError, RecursionError):
            found.is_whole = False


def _add_files(found: References, arguments: Sequence[Token]) -> None:
    """The first argument of a function that reads files: a string, a list of them, or else something unknown."""
    kind, depth = sqlglot.TokenType, 0
    for token in arguments:
        depth += (token.token_type == kind.L_BRACKET) - (token.token_type == kind.R_BRACKET)
        if token.token_type == kind.STRING:
            found.files.add(token.text)
        elif token.token_type in (kind.COMMA, kind.R_PAREN) and not depth:
            return
        elif token.token_type not in (kind.COMMA, kind.L_BRACKET, kind.R_BRACKET):
            found.has_unknown_files = True
            return


def _add_statement(found: References, tree: exp.Expr) -> None:
    if tree.find(exp.Command) or _has_unseen_effects(tree):
        found.is_whole = False
    for call in tree.find_all(exp.Anonymous):
        if call.name.lower() in _DYNAMIC:
            given = call.expressions[0] if len(call.expressions) == 1 else None
            if isinstance(given, exp.Literal):
                _add(found, given.this if call.name.lower() == "query" else f"from {given.this}")
            else:
                found.is_whole = False
    target = _target(tree)
    is_new = isinstance(tree, exp.Create)
    for table in tree.find_all(exp.Table):
        if isinstance(table.this, exp.Identifier) and not _is_cte(table) and not (is_new and table is target):
            found.files |= set(filter(_FILE.search, [".".join(part.name for part in table.parts)]))
            found.reads |= {_name(table)} - (found.writes - found.reads)
    if target is not None:
        found.writes.add(_name(target))
    if isinstance(tree, exp.Alter | exp.Drop | exp.TruncateTable):  # these may name several
        found.writes |= {_name(table) for table in tree.find_all(exp.Table)}


def _has_unseen_effects(tree: exp.Expr) -> bool:
    """Whether it drops a whole schema, changes what bare names mean, or was mistaken for an expression."""
    if isinstance(tree, exp.Set):
        return any(column.name.lower() in ("schema", "search_path") for column in tree.find_all(exp.Column))
    return isinstance(tree, exp.Use | exp.Alias) or (isinstance(tree, exp.Drop) and tree.kind == "SCHEMA")


def _target(tree: exp.Expr) -> exp.Table | None:
    if not isinstance(tree, _WRITING) and not (isinstance(tree, exp.Copy) and tree.args.get("kind")):
        return None
    holder = tree.this or next(iter(tree.args.get("tables") or tree.expressions), None)
    return holder.find(exp.Table) if isinstance(holder, exp.Expr) else None


def _is_cte(table: exp.Table) -> bool:
    """Whether a bare name stands for a common table expression that is defined before it, or recursively."""
    name, inner = table.name.lower(), table
    node: exp.Expr | None = None if table.db else table.parent
    while node is not None:
        clause = node if isinstance(node, exp.With) else node.args.get("with_")
        if clause is not None and clause is not inner:
            visible = (
                clause.expressions[: inner.index]
                if clause is node and not clause.args.get("recursive")
                else clause.expressions
            )
            if any(cte.alias.lower() == name for cte in visible):
                return True
        inner, node = node, node.parent  # type: ignore[assignment]
    return False


def _name(table: exp.Table) -> str:
    return ".".join(filter(None, (table.db, table.name))).lower()
