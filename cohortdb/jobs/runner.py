"""Carrying out the steps that are due.

A step that prepares inputs is stored in one transaction with its record, so it is never half done or done twice.
Once a table has been taken back, the steps up to the next run share that transaction.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import duckdb

from cohortdb import sql
from cohortdb.errors import CheckError, CohortDBError, ConvergenceError
from cohortdb.jobs import actions, lock, messages, records
from cohortdb.jobs.file import Job
from cohortdb.jobs.objects import RUN, Objects, can_be_undone
from cohortdb.jobs.plan import Plan, seen_by
from cohortdb.jobs.records import Record
from cohortdb.jobs.steps import Step
from cohortdb.jobs.undoing import Undoing
from cohortdb.results import StepResult
from cohortdb.sql import Connection, connections, files, identifier, literal, now

_log = logging.getLogger("cohortdb.job")


def carry_out(job: Job, *, wait: float | None, force: bool, discard_edits: bool, dry_run: bool) -> list[StepResult]:
    with connections.waiting(job.wait if wait is None else wait):
        if dry_run:
            due = _survey(job, force)[0].due if job.database.exists() else {step.number for step in job.steps}
            return [_told(job, step, "due" if step.number in due else "skipped") for step in job.steps]
        with files.writing_to(job.database):
            job.database.parent.mkdir(parents=True, exist_ok=True)
        with lock.alone(job.database, job.name):
            _set_up(job)
            return _Call(job, force, discard_edits).all_steps()


def _set_up(job: Job) -> None:
    if not job.database.exists():
        with connections.writing(job.database, create=True):
            return
    with connections.reading(job.database) as con:
        former = records.former_name(con, job)
    if former:
        with connections.writing(job.database) as con:
            records.rename(con, former, job.name)


def _survey(job: Job, force: bool) -> tuple[Plan, Objects]:
    with connections.reading(job.database) as con:
        objects, remembered = Objects.of(con), records.read(con, records.former_name(con, job) or job.name)
    return Plan(job, remembered, objects, force), objects


class _Call:
    def __init__(self, job: Job, force: bool, discard_edits: bool) -> None:
        self._job = job
        self._perform = partial(actions.perform, database=job.database, job=job.name, force=force)
        self._plan, self._objects = _survey(job, force)
        self._undoing = Undoing(job.name, discard_edits)
        self._transaction = ExitStack()
        self._con: Connection | None = None
        self._is_rebuilding = False
        self._began = now()

    def all_steps(self) -> list[StepResult]:
        results = []
        try:
            with self._transaction_ending_on_error():
                for step in self._job.steps:
                    with _naming(step):
                        results.append(self._step(step))
                self._commit()
        except (CheckError, ConvergenceError) as error:
            self._report_failure(self._job.steps[len(results) :], str(error))
            raise
        return results

    def _step(self, step: Step) -> StepResult:
        self._take_back(self._plan.needed_by(step))
        if not step.prepares:
            self._commit()
        if not self._is_due(step):
            return _told(self._job, step, "skipped")
        started = time.perf_counter()
        _told(self._job, step, "started")
        result = self._prepare(step) if step.prepares else self._produce(step)
        for level, line in messages.of(step, result):
            _log.log(level, "%s", line, extra={"event": "message", "job": self._job.name, "step": step.number})
        return _told(self._job, step, "done", time.perf_counter() - started)

    def _is_due(self, step: Step) -> bool:
        plan = self._plan
        if step.number not in plan.due:
            return not step.prepares and plan.is_outdated(step, self._objects, planning=True)
        must = step.number in plan.certain or (step.prepares and not step.cumulative)
        return must or plan.is_outdated(step, self._objects)

    def _prepare(self, step: Step) -> Any:
        con = self._open()
        earlier, may_write = self._objects, step.may_write(self._objects)
        tables = [name for name, each in earlier.found.items() if each.kind == "table" and can_be_undone(name)]
        before = {} if step.cumulative else self._undoing.before_step(con, filter(may_write, tables), earlier)
        con.execute(f"set file_search_path = {literal(str(self._job.folder.resolve()))}")
        result = self._perform(step)
        _drop_temporary(con)
        self._objects = Objects.of(con)
        wrote = {name for name in self._objects.changed_since(earlier) if not (step.cumulative and can_be_undone(name))}
        self._undoing.after_step(con, before, filter(can_be_undone, wrote), earlier, self._objects)
        self._record(con, step, wrote)
        if self._undoing.restore_edits(con):
            self._objects = Objects.of(con)
        if not self._is_rebuilding:
            self._commit()
        return result

    def _produce(self, step: Step) -> Any:
        """A step that holds the database only briefly. What others change meanwhile must count as unseen."""
        with connections.reading(self._job.database) as con:
            earlier = Objects.of(con)
        for path in step.outputs(self._job.database):
            with suppress(OSError):  # the step says so itself if it cannot write
                path.parent.mkdir(parents=True, exist_ok=True)
        result = self._perform(step)
        with connections.writing(self._job.database) as con:
            self._objects = Objects.of(con)
            changed = self._objects.changed_since(earlier)
            wrote = set(filter(step.may_write(earlier), changed))
            made = {RUN + run.name for run in result} if step.action == "run" else set()
            marks = {name: earlier.mark(name) for name in filter(step.touches(earlier), changed - wrote)}
            self._record(con, step, wrote, marks | {name: self._objects.mark(name) for name in made})
        return result

    def _record(self, con: Connection, step: Step, wrote: set[str], marks: dict[str, str] | None = None) -> None:
        seen = seen_by(step, self._objects, self._job.database) | (marks or {})
        fingerprint = self._plan.fingerprints[step.number]
        self._plan.records[step.number] = Record(step.number, str(step), fingerprint, seen, sorted(wrote))
        self._remember(con)

    def _remember(self, con: Connection) -> None:
        for number, record in self._plan.records.items():
            record.position = number
        for record in self._plan.left_over:
            record.fingerprint = None
        pending = [record for record in self._plan.left_over if any(map(can_be_undone, record.wrote))]
        records.write(con, self._job.name, [*self._plan.records.values(), *pending])

    def _take_back(self, names: set[str]) -> None:
        if not names:
            return
        con = self._open()
        self._is_rebuilding = True
        for name in sorted(names, key=lambda name: self._objects.mark(name).partition(":")[1]):  # views first
            self._undoing.undo(con, name, self._objects)
        for record in [*self._plan.records.values(), *self._plan.left_over]:
            if names.intersection(record.wrote):
                record.fingerprint, record.wrote = None, sorted(set(record.wrote) - names)
        self._plan.undone -= names
        self._objects = Objects.of(con)
        self._remember(con)

    def _open(self) -> Connection:
        if self._con is None:
            queries = "\n".join(step.options.get("query", "") for step in self._job.steps)
            self._con = self._transaction.enter_context(connections.together(self._job.database, queries))
            self._objects, self._began = Objects.of(self._con), now()
        return self._con

    def _commit(self) -> None:
        self._undoing.refuse_lost_edits()
        self._con, self._is_rebuilding = None, False
        self._transaction.close()

    @contextmanager
    def _transaction_ending_on_error(self) -> Iterator[None]:
        """Store nothing of a failed transaction but the results of the checks that failed it."""
        verdicts = None
        try:
            with self._transaction:
                try:
                    yield
                except (CheckError, ConvergenceError):
                    latest = (
                        "from meta.check_history where checked_at >= ? qualify checked_at = max(checked_at) over ()"
                    )
                    with suppress(duckdb.Error):
                        verdicts = sql.arrow(self._con, latest, self._began) if self._con else None
                    raise
        finally:
            if verdicts:
                with connections.writing(self._job.database) as con:
                    sql.insert(con, "meta.check_history", verdicts)

    def _report_failure(self, remaining: tuple[Step, ...], failure: str) -> None:
        """The reports are still written, since that is where people look for what failed."""
        if remaining and not remaining[0].prepares and remaining[0].number in self._plan.records:
            del self._plan.records[remaining[0].number]
            with connections.writing(self._job.database) as con:  # an earlier success must not let it be skipped
                self._remember(con)
        for step in remaining:
            if step.action == "report":
                try:
                    self._perform(step, failure=failure)
                    _told(self._job, step, "done")
                except CohortDBError as error:
                    _log.warning("No report of the failure: %s", error, extra={"event": "message"})


@contextmanager
def _naming(step: Step) -> Iterator[None]:
    try:
        yield
    except CohortDBError as error:
        error.args = (f"Step {step.number} ({step}): {error}",)
        raise


def _told(job: Job, step: Step, status: str, seconds: float = 0.0) -> StepResult:
    details = {"event": status, "job": job.name, "step": step.number, "action": step.action}
    words = {"skipped": "unchanged, skipped", "done": f"done in {seconds:.1f} s"}.get(status, status)
    timed = {"seconds": round(seconds, 3)} if status == "done" else {}
    _log.info("[%d/%d] %s: %s", step.number, len(job.steps), step, words, extra=details | timed)
    return StepResult(step.number, str(step), status, seconds)


def _drop_temporary(con: Connection) -> None:
    """A step's temporary tables end with it, whether or not the next step shares its connection."""
    for kind, name in sql.run(con, "jobs/temporary").fetchall():
        con.execute(f"drop {kind} if exists temp.{identifier(name)}")
