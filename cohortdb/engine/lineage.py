"""What each stored result was made from, in meta.made_from, and so whether it is out of date.

Jobs, `runs`, `check`, the report and the flow steps all ask here.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import Connection, connections, digests, identifier, tables

if TYPE_CHECKING:
    import pyarrow as pa


class Item(NamedTuple):
    kind: str
    """run, fit, flows or load for a result; table or file for what is only read."""
    name: str
    """A table's has its schema."""

    def __str__(self) -> str:
        return self.name if self.kind == "table" else f"the {self.kind} {self.name}".replace("flows", "flow step", 1)


Sources = dict[Item, str]
"""The digest of each thing that a result was made from."""

_WRITTEN = "written"
_REPLACED = "replaced"
"""Stands for the digest of a parent that was made anew, and can no longer be asked."""


class Reader(ExitStack):
    """One short hold on a user's database, which notes the digest of what is read. It opens when first needed."""

    def __init__(self, database: Path, *, may_create: bool = False) -> None:
        super().__init__()
        self.database, self._may_create = database, may_create
        self.sources: Sources = {}

    @cached_property
    def con(self) -> Connection:
        # What a load reads may be a DuckDB file of the user's own so far, which only a writer can adopt.
        opening = trying(self.database, create=True) if self._may_create else connections.reading(self.database)
        return self.enter_context(opening)

    def table(self, name: str) -> "pa.Table":
        """A table's or a view's rows, by its name with its schema."""
        try:
            self.sources[Item("table", name)] = table_digest(self.con, name)
            return sql.read(self.con, sql.quoted(self.con, name))
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            raise InputError(f"Cannot read {name}: {str(error).splitlines()[0]}") from None


class _RollbackError(Exception):
    pass


@contextmanager
def trying(database: Path, *, create: bool) -> Iterator[Connection]:
    """A transaction that is never stored."""
    with suppress(_RollbackError), connections.writing(database, create=create) as con:
        yield con
        raise _RollbackError


def relation(con: Connection, name: str) -> str:
    """The SQL for a table. Ours have their declared columns first, also if an analyst has made one anew with fewer
    columns or other types."""
    table = tables.declared().get(name)
    if table is None:
        return sql.quoted(con, name)
    present = {column.lower(): identifier(column) for column in sql.columns(con, name)}
    declared = [f"{present.pop(each.name, 'null')}::{each.type} as {identifier(each.name)}" for each in table.columns]
    return f"(select {', '.join([*declared, *present.values()])} from {name})"


def table_digest(con: Connection, name: str, rows: str | None = None) -> str:
    """Of a table, or of the relation `rows` in its place."""
    table = tables.declared().get(name)
    if table and table.schema == "input":
        return digests.of_rows(con, rows or relation(con, name), ordered=table.is_ordered, label=table.short_name)
    return digests.of_rows(con, rows or relation(con, name))


def digest(con: Connection, item: Item) -> str | None:
    """What a source is now. None for a file, and for a run or a table of the user's that is gone."""
    if item.kind == "run":
        return next(iter(sql.distinct(con, "meta.run", "fingerprint", run=item.name, status="done")), None)
    if item.kind == "flows":
        return digests.of_value(sql.rows(con, "engine/lookups:flow_step", step=item.name))
    if item.kind != "table" or not sql.rows(con, "engine/lookups:table", name=item.name):
        return None
    try:
        return table_digest(con, item.name)
    except (duckdb.ProgrammingError, duckdb.DataError):
        return "unreadable"


def record(con: Connection, item: Item, sources: Sources, written: Sequence[str] = ()) -> dict[str, str]:
    """Say what a result was made from, in place of what was said before, and how it left the tables `written`.

    Returns their digests.
    """
    sql.delete(con, "meta.made_from", kind=item.kind, name=item.name)
    left = {name: table_digest(con, name) for name in written}
    noted = {source: left.get(source.name, was) for source, was in sources.items() if source != item}
    if noted := noted | {Item(_WRITTEN, name): digest for name, digest in left.items()}:
        kinds, names = zip(*noted, strict=True)
        columns = {"source_kind": kinds, "source": names, "digest": list(noted.values())}
        sql.insert(con, "meta.made_from", columns, kind=item.kind, name=item.name)
    return left


def forget_run(con: Connection, name: str) -> None:
    """Before a run is deleted. While other runs build on it, its record stays, to tell if they are out of date."""
    run = Item("run", name)
    children = {child: sources for child, sources in recorded(con).items() if run in sources}
    for child, sources in children.items():
        if digest(con, run) not in (sources[run], None):
            record(con, child, sources | {run: _REPLACED})
    if not children:
        record(con, run, {})


def recorded(con: Connection, *, written: bool = False) -> dict[Item, Sources]:
    """The sources of each result, or else the tables that it has `written`."""
    found: dict[Item, Sources] = {}
    for kind, name, source_kind, source, was in sql.rows(con, "engine/lookups:made_from"):
        if written == (source_kind == _WRITTEN):
            found.setdefault(Item(kind, name), {})[Item("table" if written else source_kind, source)] = was
    return found


def changed(con: Connection, sources: Sources) -> list[Item]:
    """Those of the sources that are no longer as they were."""
    return [source for source, was in sources.items() if digest(con, source) not in (was, None)]


def out_of_date(con: Connection, *kinds: str) -> dict[Item, list[Item]]:
    """The results of these kinds that are out of date, each with its sources that have changed or are so themselves.

    A table is out of date with the result that wrote it, for as long as it is as that left it.
    """
    made_from, written = recorded(con), recorded(con, written=True)
    now = cache(lambda source: digest(con, source))

    def causes(item: Item, later: frozenset[Item]) -> list[Item]:
        found = []
        for source, was in made_from.get(item, {}).items():
            makers = {source, *(maker for maker, left in written.items() if left.get(source) == was)} - later
            is_changed = now(source) not in (was, None) and not _only_for_other_scenarios(con, item, source, was)
            if was == _REPLACED or is_changed or any(causes(m, later | {m}) for m in makers):
                found.append(source)
        return found

    def is_stored(item: Item) -> bool:
        return item not in written or any(now(table) == left for table, left in written[item].items())

    found = {item: causes(item, frozenset([item])) for item in made_from if item.kind in kinds and is_stored(item)}
    return {item: sources for item, sources in found.items() if sources}


def _only_for_other_scenarios(con: Connection, run: Item, source: Item, was: str) -> bool:
    """Whether an input table has changed in no row of a run's scenario or of that one's ancestors."""
    table = tables.declared().get(source.name)
    if run.kind != "run" or table is None or table.schema != "input" or "scenario" not in table.column_names:
        return False
    line = sql.column(con, "engine/lookups:line_of_run", run=run.name)
    stored = f"(select * exclude (digest) from {table.stored_name} where digest = {sql.literal(was)} order by rowid)"
    with suppress(duckdb.ProgrammingError, duckdb.DataError):
        earlier, later = (
            table_digest(con, table.name, f"(from {rows} where coalesce(scenario in {sql.literal(line)}, true))")
            for rows in (stored, relation(con, table.name))
        )
        return bool(line) and earlier == later
    return False
