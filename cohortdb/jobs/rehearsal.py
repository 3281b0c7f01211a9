"""Computing loads, fits and flow steps on a private copy of the database, so that its lock is held only to store them.

This never changes a result: a step that then finds other files or tables than in the rehearsal is computed afresh.
"""

import copy
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace

import duckdb

from cohortdb.engine import read_only_copy, routine
from cohortdb.errors import CohortDBError
from cohortdb.jobs.file import Job
from cohortdb.jobs.objects import Objects
from cohortdb.jobs.plan import Plan
from cohortdb.jobs.preparing import Preparation
from cohortdb.jobs.steps import Step
from cohortdb.sql import files, references

_MAY_WRITE_FILES = (duckdb.StatementType.COPY, duckdb.StatementType.EXPORT)


class _RollbackError(Exception):
    pass


class Rehearsal(ExitStack):
    """Holds what has been computed, until it is stored."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job, self._computed = job, dict[int, tuple[object, routine.Computation]]()

    def go_through(self, steps: Sequence[Step], plan: Plan, discard_edits: bool) -> None:
        """Errors are left to the real steps, which meet them again after those before them are stored."""
        plan, database = copy.deepcopy(plan), self._job.database
        needed = plan.needed_to_compute(steps)
        try:
            with files.scratch(database) as folder, suppress(_RollbackError):
                read_only_copy.copy(database, folder / database.name)
                with Preparation(replace(self._job, database=folder / database.name), plan, discard_edits) as private:
                    for step in (step for step in steps if step.number <= max(needed)):
                        private.take_back_for(step)
                        if step.number in needed:
                            with self.computation(step, private.objects()).lent():
                                private.do(_without_written_files(step))
                    raise _RollbackError
        except CohortDBError as error:
            for cause in files.causes(error):
                if isinstance(cause, duckdb.InterruptException) or not isinstance(cause, Exception):
                    raise  # a stop, which DuckDB reports as the error of a query

    def computation(self, step: Step, objects: Objects) -> routine.Computation:
        """The one that was made from the same files and tables, or else a new one."""
        reads = step.computes and (step.fingerprint(self._job.folder), objects.marks(step.touches(objects)))
        if (known := self._computed.get(step.number)) and known[0] != reads:
            self._computed.pop(step.number)[1].close()
        new = routine.Computation(self._job.database)
        return self.enter_context(self._computed.setdefault(step.number, (reads, new))[1])


def _without_written_files(step: Step) -> Step:
    statements = duckdb.extract_statements(step.query) if step.action == "sql" else []
    kept = [each.query for each in statements if each.type not in _MAY_WRITE_FILES or references.of(each.query).writes]
    if len(kept) == len(statements):
        return step
    return replace(step, options={**step.options, "query": "\n;".join(kept) or "values (1)"})
