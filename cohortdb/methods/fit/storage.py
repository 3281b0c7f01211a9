"""Finding a user's tables, copying them to a working database, and storing what was made of them."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import duckdb

from cohortdb import sql
from cohortdb.engine import lineage
from cohortdb.engine.input_use import Ledger
from cohortdb.errors import WARNING, InputError
from cohortdb.loaders import own_table, records
from cohortdb.methods.prepare import areas
from cohortdb.sql import Connection, identifier, literal, rules, seals, tables

Copies = Mapping[str, tuple[str, str]]
"""For each name that the user gave: the table's full name, and the name of its copy in the working database."""
_SEARCHED = ("input", "main")
_PART = r'"(?:[^"]|"")+"|[^."]+'
_RESERVED = "rowid|ipf_(id|fit|record|lowest|highest|unit|household|row|pattern|child)"


class Name(NamedTuple):
    schema: str
    table: str

    def __str__(self) -> str:
        return f"{self.schema}.{self.table}"

    @property
    def sql(self) -> str:
        return f"{identifier(self.schema)}.{identifier(self.table)}"


class Given:
    """Tables of the user's, with the regions, on their way to a working database."""

    def __init__(self, reader: lineage.Reader, given: Iterable[str]) -> None:
        self.names = {text: _find(reader.con, text) for text in given}
        self._rows = {name: reader.table(name) for name in [*self.names.values(), "input.region"]}
        self.sources = dict(reader.sources)
        self._comments = {n: sql.value(reader.con, "fit/lookups:comment_on_n", name=n) for n in self.names.values()}

    def doubts(self, table: str, weight: str | None) -> list[str]:
        """Warnings for records whose weight was not named, if the default may not be the weight."""
        name = self.names[table]
        columns = [column.lower() for column in self._rows[name].column_names]
        advice = "Name the weight with --weight, or load the file again with --records and, if it has one, --value."
        if weight is None and (comment := self._comments[name] or "").endswith(own_table.GUESSED):
            return [f"{WARNING}The n of {name} is taken for its weight. {comment} {advice}"]
        unused = [column for column in columns if records.is_weight(column) and weight is None and "n" not in columns]
        return [f"{WARNING}{name} has no n, so each row counts once and {c} is not used. {advice}" for c in unused[:1]]

    def install(self, work: Connection) -> Copies:
        """Copy the tables, and open the ledger `use`, in which the command claims their rows."""
        self.use = Ledger(work)
        self.copies = copies = {text: (name, f"given_{place}") for place, (text, name) in enumerate(self.names.items())}
        for name, own in copies.values():
            for column in self._rows[name].column_names:
                if re.fullmatch(_RESERVED, column, re.I):
                    raise InputError(f"{name} has a column {column}, a name that cohortdb needs. Rename it.")
            sql.store(work, own, self._rows[name])
            self.use.hold(name, self._rows[name], own)
        sql.insert(work, "input.region", self._rows["input.region"].select(["geo", "parent"]))
        areas.refuse_cycles(work)
        return copies


def destination(con: Connection, given: str, replace: bool, read: Iterable[str] = ()) -> Name:
    """Where a result goes. A new bare name goes to main; rows that we did not make are replaced only on request."""
    schema, table = _parse(given)
    found = _existing(con, given)
    if found is None:
        schemas = sql.column(con, "select schema_name from duckdb_schemas() where database_name = current_database()")
        matching = [name for name in schemas if name.lower() == (schema or "main").lower() != "meta"]
        if not matching:
            raise InputError(f"Cannot write {given}: choose a schema that exists, other than meta.")
        return Name(matching[0], table)
    is_view = sql.has_rows(con, "duckdb_views()", schema_name=found.schema, view_name=found.table)
    if is_view or found.schema == "meta" or (found.schema != "input" and str(found) in tables.declared()):
        raise InputError(f"Cannot write {found}, which is {'a view' if is_view else 'kept by cohortdb'}.")
    is_ours = sql.has_rows(con, "meta.fit", table_name=str(found))
    needs_consent = not is_ours or str(found) in read or str(found) in tables.declared()
    if needs_consent and not replace and sql.has_rows(con, found.sql):
        raise InputError(f"{found} has rows already. Choose another name, or pass --replace to lose them.")
    return found


def conform(work: Connection, relation: str, name: Name, origin: str) -> None:
    """If the destination is one of the input tables, give `relation` its columns and hold it to its rules."""
    table = tables.declared().get(str(name))
    if table is None:
        return
    if others := [c for c in sql.columns(work, relation) if c.lower() not in table.column_names]:
        raise InputError(f"{name} has no column {', '.join(others)}. Write the result to a table of its own.")
    try:
        sql.execute(work, f"delete from {name}; insert into {name} by name from {relation}")
    except duckdb.ConversionException as error:
        raise InputError(f"The result does not suit {name}: {str(error).splitlines()[0]}") from None
    rules.enforce(work, table)
    sourced = f"select * replace (coalesce(source, {literal(origin)}) as source) from {name}"
    sql.copy(work, f"({sourced})", relation)


def write(con: Connection, work: Connection, relation: str, name: Name, origin: str) -> int:
    """Store a table of the working database under `name`, and return its number of rows."""
    rows = sql.read(work, relation)
    if str(name) in tables.declared():
        sql.delete(con, name.sql)
        sql.insert(con, name.sql, rows)
        return int(rows.num_rows)
    sql.store(con, name.sql, rows)
    sql.execute(con, f"comment on table {name.sql} is {literal(f'{origin}. See meta.fit.')}")
    for column in rows.column_names:
        comment = tables.shared_comments().get(column, "As in the table from which this one was made.")
        sql.execute(con, f"comment on column {name.sql}.{identifier(column)} is {literal(comment)}")
    return int(rows.num_rows)


def record(
    con: Connection, work: Connection, name: str, command: str, settings: Mapping[str, object], notes: Sequence[str]
) -> None:
    """Say how a table was made, in place of what was said before."""
    sql.delete(con, "meta.fit", table_name=name)
    sql.execute(
        con, "insert into meta.fit values (?, ?, ?, ?, ?)", [name, command, json.dumps(settings), notes, sql.now()]
    )
    for table in ("meta.fit_residual", "meta.fit_weight"):
        sql.delete(con, table, table_name=name)
        sql.insert(con, table, sql.read(work, table).drop_columns("table_name"), table_name=name)
        seals.seal(con, table, name)


def _find(con: Connection, given: str) -> str:
    """The table or view that a user means. A bare name is looked for in input, then in main."""
    if found := _existing(con, given):
        return str(found)
    raise InputError(f"There is no table {given}{'' if _parse(given)[0] else ' in the schemas input and main'}.")


def _parse(given: str) -> tuple[str | None, str]:
    found = re.fullmatch(rf"(?:({_PART})\.)?({_PART})", given)
    if not found or not given.strip():
        raise InputError(f"'{given}' is not a table's name. Write NAME or SCHEMA.NAME.")
    schema, table = (p[1:-1].replace('""', '"') if p and p.startswith('"') else p for p in found.groups())
    return schema, table


def _existing(con: Connection, given: str) -> Name | None:
    schema, table = _parse(given)
    for candidate in [schema] if schema else _SEARCHED:
        if found := sql.rows(con, "engine/lookups:table", name=f"{candidate}.{table}"):
            return Name(*found[0])
    return None
