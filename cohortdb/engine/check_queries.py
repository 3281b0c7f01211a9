"""Each built-in check's own query, bound to the stored tables, so that any DuckDB client can run it.

The query is rewritten token by token, and so keeps its comments and the spelling that older clients know.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

from cohortdb import sql
from cohortdb.checks import Measured, residuals
from cohortdb.engine import lineage
from cohortdb.engine.settings import BASELINE
from cohortdb.sql import Connection, tables

_MACRO = re.compile(r"(?ms)^create or replace macro (\w+)\(([\w, ]*)\) as\s(.*?);")


def store(con: Connection, label: str, measured: Sequence[Measured]) -> None:
    """Replace the label's queries in meta.check_query. Those that read working tables are left out."""
    from cohortdb.sql import references

    sql.delete(con, "meta.check_query", run=label)
    runs = sql.read(con, "meta.run", run=label).to_pylist()
    if runs and runs[0]["status"] != "done":
        return
    rows_of = cache(_of_run(con, label, runs[0]["scenario"]) if runs else _as_stored(con, label))
    queries = {
        check.name: _bound(_without_macros(check.residuals), rows_of)
        for check, *_ in measured
        if check.is_stored and (runs or references.of(check.query).reads <= tables.declared().keys())
    }
    if queries:
        sql.insert(con, "meta.check_query", {"name": [*queries], "query": [*queries.values()]}, run=label)


def _of_run(con: Connection, run: str, scenario: str) -> Callable[[tables.Table], str]:
    """What a table is to a run: its own rows of the results, and its scenario's rows of the inputs that it used."""

    def used(table: tables.Table) -> sql.Parts:
        return residuals.part("input_of_run", stored=sql.Parts([table.stored_name]), run=run, name=table.short_name)

    scenarios = sql.read(con, str(used(tables.inputs()["scenario"]))).to_pylist()
    parents, line = {row["scenario"]: row["parent"] for row in scenarios}, [scenario]
    while line[0] != BASELINE:
        line.insert(0, parents.pop(line[0], None) or BASELINE)

    def rows_of(table: tables.Table) -> str:
        if table.schema != "input":
            own = residuals.part("of_run", stored=sql.Parts([table.name]), run=run)
            return str(own) if "run" in table.column_names else table.name
        if "scenario" not in table.column_names or table.short_name in ("scenario", "change"):
            return str(used(table))
        keys = [key for key in (*table.keys, "last_year") if key in table.column_names and key != "scenario"]
        return str(residuals.part("of_scenario", given=used(table), keys=sql.names(*keys), lineage=line))

    return rows_of


def _as_stored(con: Connection, label: str) -> Callable[[tables.Table], str]:
    def rows_of(table: tables.Table) -> str:
        if label.startswith("fit:") and "table_name" in table.column_names:
            return str(residuals.part("of_fit", stored=sql.Parts([table.name]), fit=label.removeprefix("fit:")))
        return lineage.relation(con, table.name) if table.schema == "input" else table.name

    return rows_of


def _bound(query: str, rows_of: Callable[[tables.Table], str]) -> str:
    """The query with other rows in the place of each declared table, under the table's name or alias."""
    for start, end, table, alias in _tables_in(query):
        query = query[:start] + rows_of(tables.declared()[table]) + alias + query[end:]
    return query


@lru_cache(maxsize=256)
def _tables_in(query: str) -> list[tuple[int, int, str, str]]:
    """Where each declared table is named, the last first, and the alias that it needs."""
    tokens, found = _tokens(query), []
    for schema, dot, name, after in zip(tokens, tokens[1:], tokens[2:], tokens[3:], strict=False):
        if dot.text == "." and (table := query[schema.start : name.end + 1]) in tables.declared():
            alias = "" if after.token_type.name in ("ALIAS", "VAR") else f" as {sql.identifier(name.text)}"
            found.append((schema.start, name.end + 1, table, alias))
    return found[::-1]


@lru_cache(maxsize=256)
def _without_macros(query: str) -> str:
    """The query with the macros of working databases written out."""
    tokens = _tokens(query)
    spelled = [query[token.start : token.end + 1] for token in tokens]
    for first in (place for place, word in enumerate(spelled) if word in _macros() and spelled[place + 1] == "("):
        depth, edges = 0, [tokens[first + 1].start]
        for token, word in zip(tokens[first + 1 :], spelled[first + 1 :], strict=True):
            depth += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
            if (word, depth) in ((",", 1), (")", 0)):
                edges.append(token.start)
            if not depth:
                break
        parameters, body = _macros()[spelled[first]]
        given = {name: query[edges[place] + 1 : edges[place + 1]].strip() for place, name in enumerate(parameters)}
        for token in reversed(_tokens(body)):
            if argument := given.get(body[token.start : token.end + 1]):
                body = f"{body[: token.start]}({argument}){body[token.end + 1 :]}"
        return _without_macros(f"{query[: tokens[first].start]}({body}){query[edges[-1] + 1 :]}")
    return query


@cache
def _macros() -> dict[str, tuple[list[str], str]]:
    """The parameters and the body of each macro in a file of working macros."""
    texts = (sql.written(sql.text(path), {"units": sql.UNITS}) + ";" for path in sql.FOLDER.glob("*/*macros.sql"))
    return {name: (names.split(", "), body) for text in texts for name, names, body in _MACRO.findall(text)}


@lru_cache(maxsize=16)
def _tokens(text: str) -> list[Any]:
    import sqlglot

    return sqlglot.tokenize(text, dialect="duckdb")
