"""What a database holds, as far as steps depend on it: tables, views, macros and runs, each with a fingerprint."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from cohortdb import sql
from cohortdb.sql import Connection, identifier, literal, tables

RUN = "run:"
"""Begins the name of a run, which stands for its rows in every output table."""

ABSENT = "absent"
_BOOKKEEPING = re.compile(r"meta\.(job_|input_)")


@dataclass(frozen=True)
class Object:
    kind: str
    """table, view, macro, macro table or run."""
    quoted: str
    mark: str
    """Changes with the content. It is quick to compute, but comparable only under one version of DuckDB."""
    definition: str = ""


class Objects:
    def __init__(self, found: Mapping[str, Object], own_checks: list[str]) -> None:
        self.found = found
        self.own_checks = own_checks
        """The queries of the user's checks."""

    @classmethod
    def of(cls, con: Connection) -> "Objects":
        of_runs = {*(table.name for table in tables.results()), "meta.previous_total"}
        found, stored = {}, {}
        for kind, schema, name, definition in sql.run(con, "jobs/catalogue").fetchall():
            full, quoted = f"{schema}.{name}".lower(), f"{identifier(schema)}.{identifier(name)}"
            if kind != "table":
                found[full] = Object(kind, quoted, fingerprint(_canonical(definition)), definition)
            elif full not in of_runs and not _BOOKKEEPING.match(full):
                stored[full] = quoted, definition
        marks = " union all ".join(
            f"select {literal(name)}, count(*), sum(hash(hash(*columns(*)))) from {_ordered(name, quoted)}"
            for name, (quoted, _) in stored.items()
        )
        for name, count, total in con.execute(marks).fetchall():
            quoted, columns = stored[name]
            found[name] = Object("table", quoted, f"{count}:{fingerprint((columns, total))}")
        for run, finished_at in con.execute("select run, finished_at::varchar from meta.run").fetchall():
            found[RUN + run] = Object("run", "", finished_at)
        return cls(found, sql.column(con, "select query from input.user_check where query is not null"))

    def mark(self, name: str) -> str:
        return self.found[name].mark if name in self.found else ABSENT

    def changed_since(self, earlier: "Objects") -> set[str]:
        return {name for name in {*self.found, *earlier.found} if self.mark(name) != earlier.mark(name)}

    def words_behind(self, texts: Iterable[str]) -> set[str]:
        """The words of some SQL, and those of the views and macros that it names, however deep."""
        found = set().union(*map(words, texts))
        unread = {name: each.definition for name, each in self.found.items() if each.definition}
        while named := [name for name in unread if is_named(name, found)]:
            found = found.union(*(words(unread.pop(name)) for name in named))
        return found


def words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.lower()))


def is_named(name: str, among: set[str]) -> bool:
    """Whether SQL with these words might mean an object. Erring this way costs time, and never a result."""
    if name.startswith(RUN):
        return "output" in among or {"meta", "run"} <= among
    schema, _, own = name.partition(".")
    return words(own) <= among and (schema in among or schema not in ("meta", "output"))


def can_be_undone(name: str) -> bool:
    """What cohortdb keeps in meta and output is replaced whole by the commands that write it."""
    return not name.startswith((RUN, "meta.")) and (name.startswith("input.") or name not in tables.declared())


def lasting_digest(con: Connection, name: str, objects: Objects) -> str:
    """A fingerprint that is the same under every version of DuckDB."""
    found = objects.found.get(name)
    if found is None or found.kind != "table":
        return found.kind if found else ABSENT
    hashed = f"select md5_number(row(*columns(*))::varchar) as hash from {_ordered(name, found.quoted)}"
    halves = "sum((hash >> 64)::ubigint), sum((hash & 18446744073709551615)::ubigint)"  # wider sums are inexact
    return fingerprint(con.execute(f"select count(*), {halves} from ({hashed})").fetchall())


def fingerprint(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]


def _canonical(definition: str) -> str:
    """DuckDB gives the lists of EXCLUDE, REPLACE and RENAME in another order each time that it reads them."""
    lists = [[""]]
    for token in re.findall(r"""'[^']*'|"[^"]*"|[^'"(),]+|.""", definition, re.DOTALL):
        if token == "(":
            lists.append([""])
        elif token == ")" and len(lists) > 1:
            items = [item.strip() for item in lists.pop()]
            is_a_set = lists[-1][-1].endswith(("EXCLUDE ", "REPLACE ", "RENAME "))
            lists[-1][-1] += f"({','.join(sorted(items) if is_a_set else items)})"
        elif token == ",":
            lists[-1].append("")
        else:
            lists[-1][-1] += token
    return repr(lists)


def _ordered(name: str, quoted: str) -> str:
    """The rows of a table, with their positions where the order has a meaning."""
    declared = tables.declared().get(name)
    in_order = declared and declared.schema == "input" and not declared.keys
    return f"(select *, row_number() over () from {quoted})" if in_order else quoted
