"""Storing the steps that prepare inputs.

Each is stored in one transaction with its record, so it is never half done or done twice. Once a table has been taken
back, the steps up to the next run share that transaction.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import duckdb

from cohortdb import sql
from cohortdb.errors import CheckError, ConvergenceError
from cohortdb.jobs import actions
from cohortdb.jobs.file import Job
from cohortdb.jobs.objects import Objects, can_be_undone, differing
from cohortdb.jobs.plan import Plan
from cohortdb.jobs.steps import Step
from cohortdb.jobs.undoing import Undoing
from cohortdb.sql import connections


class Preparation(ExitStack):
    """Holds the open transaction, if there is one."""

    def __init__(self, job: Job, plan: Plan, discard_edits: bool) -> None:
        super().__init__()
        self._job, self._plan, self._undoing = job, plan, Undoing(job.name, discard_edits)
        self._objects: Objects | None = None
        self.is_rebuilding = False

    def objects(self) -> Objects:
        """As they are in the transaction, which is begun if need be."""
        if self._objects is None:
            queries = "\n".join(step.query for step in self._job.steps)
            con = self.enter_context(connections.together(self._job.database, queries))
            self._objects, self._began = Objects(con), sql.now()
        return self._objects

    def take_back_for(self, step: Step) -> None:
        if names := self._plan.needed_by(step):
            objects, self.is_rebuilding = self.objects(), True
            for name in sorted(sorted(names), key=objects.is_table):  # views first
                self._undoing.undo(objects, name)
            self._plan.forget(objects.con, names)
            self._objects = Objects(objects.con)

    def do(self, step: Step) -> Any:
        earlier = self.objects()
        con, may_write = earlier.con, step.may_write(earlier)
        outline = earlier.outline(may_write)
        undoable = [name for name in earlier.found if may_write(name) and can_be_undone(name)]
        before = self._undoing.before_step(earlier, [] if step.cumulative else filter(earlier.is_table, undoable))
        sql.execute(con, f"set file_search_path = {sql.literal(str(self._job.folder.resolve()))}")
        result = actions.perform(step, self._job)
        for kind, name in sql.rows(con, "jobs/lookups:temporary"):  # the next step may share the connection
            sql.execute(con, f"drop {kind} if exists {sql.table('temp', name)}")
        now = Objects(con)
        changed = differing(outline, now.outline(may_write))
        wrote = {name for name in changed if not (step.cumulative and can_be_undone(name))}
        self._undoing.after_step(earlier, now, before, filter(can_be_undone, wrote))
        self._plan.record(con, step, now.marks(step.touches(now)), wrote)
        self._objects = Objects(con) if self._undoing.restore_edits(con) else now
        return result

    def commit(self) -> None:
        self._undoing.refuse_lost_edits()
        self._objects, self.is_rebuilding = None, False
        self.close()

    @contextmanager
    def ending_on_error(self) -> Iterator[None]:
        """Store nothing of a failed transaction but the results of the checks that failed it."""
        latest = "from meta.check_history where checked_at >= ? qualify checked_at = max(checked_at) over ()"
        verdicts = None
        try:
            with self:
                try:
                    yield
                except (CheckError, ConvergenceError):
                    with suppress(duckdb.Error):
                        verdicts = sql.arrow(self._objects.con, latest, self._began) if self._objects else None
                    raise
        finally:
            if verdicts:
                with connections.writing(self._job.database) as con:
                    sql.insert(con, "meta.check_history", verdicts)
