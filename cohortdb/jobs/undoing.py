"""Taking a job's tables back to what they were before it, without losing what was changed in them by hand."""

import uuid
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.jobs.objects import ABSENT, Objects, lasting_digest
from cohortdb.sql import Connection, identifier, literal, tables

if TYPE_CHECKING:
    import pyarrow as pa

_EMPTY = "empty"


class _Edited(NamedTuple):
    quoted: str
    rows: "pa.Table"
    built: str | None
    """The digest of the table on which the edits were made."""


class Undoing:
    """The undoing that one call of a job does."""

    def __init__(self, job: str, discard_edits: bool) -> None:
        self._job, self._discard_edits = job, discard_edits
        self._set_aside: dict[str, _Edited] = {}

    def undo(self, con: Connection, name: str, objects: Objects) -> None:
        """Take a table back. If it was edited, set it aside."""
        origin, built = self._entry(con, name)
        found = objects.found.get(name)
        if origin is None:
            return
        if found and found.kind == "table" and not self._discard_edits and lasting_digest(con, name, objects) != built:
            self._set_aside[name] = _Edited(found.quoted, sql.arrow(con, f"from {found.quoted}"), built)
        if found and origin == ABSENT:
            con.execute(f"drop {found.kind} {found.quoted}")
        elif found and origin == _EMPTY:
            con.execute(f"delete from {found.quoted}")
        elif origin not in (ABSENT, _EMPTY):
            quoted = found.quoted if found else ".".join(map(identifier, name.split(".", 1)))
            con.execute(f"create table if not exists {quoted} as from {origin}")
            _refill(con, quoted, sql.arrow(con, f"from {origin}"))
            con.execute(f"drop table {origin}")
        con.execute("delete from meta.job_table where job = ? and table_name = ?", [self._job, name])

    def before_step(self, con: Connection, names: Iterable[str], objects: Objects) -> dict[str, tuple[str, bool]]:
        """For each table that a step may write: its origin, and whether it has edits."""
        state = {}
        for name in names:
            origin, built = self._entry(con, name)
            edited = origin is not None and lasting_digest(con, name, objects) != built
            state[name] = origin or self._keep_origin(con, name, objects), edited
        return state

    def after_step(
        self, con: Connection, before: dict[str, tuple[str, bool]], wrote: Iterable[str], earlier: Objects, now: Objects
    ) -> None:
        for name in wrote:
            if name in before or name not in earlier.found:
                origin, edited = before.get(name, (ABSENT, False))
                digest = None if edited else lasting_digest(con, name, now)
                con.execute("delete from meta.job_table where job = ? and table_name = ?", [self._job, name])
                con.execute("insert into meta.job_table values (?, ?, ?, ?)", [self._job, name, origin, digest])
        for name, (origin, _) in before.items():
            if origin not in (ABSENT, _EMPTY) and self._entry(con, name)[0] is None:
                con.execute(f"drop table {origin}")

    def restore_edits(self, con: Connection) -> bool:
        """Put back each edited table that the job has rebuilt just as it was before the edits."""
        ready = [name for name, edited in self._set_aside.items() if edited.built == (self._entry(con, name)[1] or "")]
        for name in ready:
            edited = self._set_aside.pop(name)
            _refill(con, edited.quoted, edited.rows)
        return bool(ready)

    def refuse_lost_edits(self) -> None:
        if self._set_aside:
            raise InputError(
                f"The job would rebuild {' and '.join(sorted(self._set_aside))}, and lose what was changed there since "
                "its last call. Move the edits into the job's files or an sql step, then give --discard-edits."
            )

    def _entry(self, con: Connection, name: str) -> tuple[str | None, str | None]:
        query = "select origin, digest from meta.job_table where job = ? and table_name = ?"
        return con.execute(query, [self._job, name]).fetchone() or (None, None)

    def _keep_origin(self, con: Connection, name: str, objects: Objects) -> str:
        quoted = objects.found[name].quoted
        if name in tables.declared() and not sql.has_rows(con, quoted):
            return _EMPTY
        copy = f"meta.job_origin_{uuid.uuid4().hex[:12]}"
        con.execute(f"create table {copy} as from {quoted}")
        con.execute(
            f"comment on table {copy} is {literal(f'{name} as it was before the job {self._job} wrote to it.')}"
        )
        return copy


def _refill(con: Connection, quoted: str, rows: "pa.Table") -> None:
    """Give a table these rows, keeping its types and comments unless its columns are others."""
    if sql.column(con, f"describe {quoted}") == rows.column_names:
        con.execute(f"delete from {quoted}")
        sql.insert(con, quoted, rows)
    else:
        con.register("refill", rows)
        con.execute(f"create or replace table {quoted} as from refill")
        con.unregister("refill")
