"""Taking a job's tables back to what they were before it, without losing what was changed in them by hand."""

import uuid
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.jobs.objects import ABSENT, Objects
from cohortdb.sql import Connection, digests, tables

if TYPE_CHECKING:
    import pyarrow as pa

_EMPTY, _MEMORY = "empty", "meta.job_table"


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

    def undo(self, objects: Objects, name: str) -> None:
        """Take a table back. If it was edited, set it aside."""
        con, found = objects.con, objects.found.get(name)
        origin, built = self._entry(con, name)
        if origin is None:
            return
        if found and found.kind == "table" and not self._discard_edits and _digest(objects, name) != built:
            self._set_aside[name] = _Edited(found.quoted, sql.read(con, found.quoted), built)
        if found and origin == ABSENT:
            sql.execute(con, f"drop {found.kind} {found.quoted}")
        elif found and origin == _EMPTY:
            sql.delete(con, found.quoted)
        elif origin not in (ABSENT, _EMPTY):
            if found:
                _refill(con, found.quoted, sql.read(con, origin))
            else:
                sql.copy(con, origin, str(sql.table(*name.split(".", 1))))
            sql.execute(con, f"drop table {origin}")
        sql.delete(con, _MEMORY, job=self._job, table_name=name)

    def before_step(self, objects: Objects, names: Iterable[str]) -> dict[str, tuple[str, bool]]:
        """For each table that a step may write: its origin, and whether it has edits."""
        state = {}
        for name in names:
            origin, built = self._entry(objects.con, name)
            edited = origin is not None and _digest(objects, name) != built
            state[name] = origin or self._keep_origin(objects.con, name, objects.found[name].quoted), edited
        return state

    def after_step(
        self, earlier: Objects, now: Objects, before: dict[str, tuple[str, bool]], wrote: Iterable[str]
    ) -> None:
        for name in wrote:
            if name in before or name not in earlier.found:
                origin, edited = before.get(name, (ABSENT, False))
                key, digest = {"job": self._job, "table_name": name}, None if edited else _digest(now, name)
                sql.delete(now.con, _MEMORY, **key)
                sql.insert_row(now.con, _MEMORY, key | {"origin": origin, "digest": digest})
        for name, (origin, _) in before.items():
            if origin not in (ABSENT, _EMPTY) and self._entry(now.con, name)[0] is None:
                sql.execute(now.con, f"drop table {origin}")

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
        return next(iter(sql.rows(con, query, self._job, name)), (None, None))

    def _keep_origin(self, con: Connection, name: str, quoted: str) -> str:
        if name in tables.declared() and not sql.has_rows(con, quoted):
            return _EMPTY
        copy = f"meta.job_origin_{uuid.uuid4().hex[:12]}"
        sql.copy(con, quoted, copy)
        comment = sql.literal(f"{name} as it was before the job {self._job} wrote to it.")
        sql.execute(con, f"comment on table {copy} is {comment}")
        return copy


def _digest(objects: Objects, name: str) -> str:
    """As meta.job_table has it in every format. With another value, an older job's tables would seem edited."""
    found, declared = objects.found.get(name), tables.declared().get(name)
    if found is None or found.kind != "table":
        return found.kind if found else ABSENT
    in_order = declared is not None and declared.schema == "input" and not declared.keys
    return digests.of_rows(objects.con, found.quoted, ordered=in_order)


def _refill(con: Connection, quoted: str, rows: "pa.Table") -> None:
    """Give a table these rows, keeping its types and comments unless its columns are others."""
    if sql.columns(con, quoted) == rows.column_names:
        sql.delete(con, quoted)
        sql.insert(con, quoted, rows)
    else:
        sql.store(con, quoted, rows)
