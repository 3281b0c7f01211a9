"""Carrying out the steps that are due."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Any

from cohortdb.errors import CheckError, CohortDBError, ConvergenceError
from cohortdb.jobs import actions, lock, messages, records
from cohortdb.jobs.file import Job
from cohortdb.jobs.objects import RUN, Objects, differing
from cohortdb.jobs.plan import Plan, file_marks
from cohortdb.jobs.preparing import Preparation
from cohortdb.jobs.rehearsal import Rehearsal
from cohortdb.jobs.steps import Step
from cohortdb.results import StepResult
from cohortdb.sql import connections, files

_log = logging.getLogger("cohortdb.job")


def carry_out(job: Job, *, wait: float | None, force: bool, discard_edits: bool, dry_run: bool) -> list[StepResult]:
    with connections.waiting(job.wait if wait is None else wait):
        if dry_run:
            due = _plan(job, force).due if job.database.exists() else {step.number for step in job.steps}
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


def _plan(job: Job, force: bool) -> Plan:
    with connections.reading(job.database) as con:
        return Plan(job, records.read(con, records.former_name(con, job) or job.name), Objects(con), force)


class _Call:
    def __init__(self, job: Job, force: bool, discard_edits: bool) -> None:
        self._job, self._force, self._discard_edits = job, force, discard_edits
        self._plan = _plan(job, force)
        self._preparation, self._rehearsal = Preparation(job, self._plan, discard_edits), Rehearsal(job)

    def all_steps(self) -> list[StepResult]:
        if not (self._plan.due or self._plan.undone):
            return [_told(self._job, step, "skipped") for step in self._job.steps]
        results = []
        try:
            with self._rehearsal, self._preparation.ending_on_error():
                for _, group in groupby(self._job.steps, lambda step: step.prepares):
                    self._rehearse(steps := list(group))
                    for step in steps:
                        with _naming(step):
                            results.append(self._step(step))
                self._preparation.commit()
        except (CheckError, ConvergenceError) as error:
            self._report_failure(self._job.steps[len(results) :], str(error))
            raise
        return results

    def _rehearse(self, steps: Sequence[Step]) -> None:
        if computing := [str(step) for step in steps if step.computes and step.number in self._plan.due]:
            _log.info("Computing: %s.", ", ".join(computing), extra={"event": "message", "job": self._job.name})
            self._rehearsal.go_through(steps, self._plan, self._discard_edits)

    def _step(self, step: Step) -> StepResult:
        self._preparation.take_back_for(step)
        if not step.prepares:
            self._preparation.commit()
        if not self._is_due(step):
            return _told(self._job, step, "skipped")
        started = time.perf_counter()
        _told(self._job, step, "started")
        result = self._prepare(step) if step.prepares else self._produce(step)
        for level, line in messages.of(step, result):
            _log.log(level, "%s", line, extra={"event": "message", "job": self._job.name, "step": step.number})
        return _told(self._job, step, "done", time.perf_counter() - started)

    def _is_due(self, step: Step) -> bool:
        is_planned = step.number in self._plan.due
        if step.number in self._plan.certain or (step.prepares and not (step.cumulative and is_planned)):
            return is_planned
        with connections.reading(self._job.database) as con:
            return self._plan.is_outdated(step, Objects(con), planning=not is_planned)

    def _prepare(self, step: Step) -> Any:
        with self._rehearsal.computation(step, self._preparation.objects()) as computation, computation.lent():
            result = self._preparation.do(step)
        if not self._preparation.is_rebuilding:
            self._preparation.commit()
        return result

    def _produce(self, step: Step) -> Any:
        """A step that holds the database only briefly. What others change meanwhile must count as unseen."""
        with connections.reading(self._job.database) as con:
            step = self._plan.with_parent(step, earlier := Objects(con))
            may_write, touches = step.may_write(earlier), step.touches(earlier)
            before, seen = earlier.marks(may_write), earlier.marks(lambda name: touches(name) and not may_write(name))
        result = actions.perform(step, self._job, force=self._force)
        made = {RUN + run.name for run in result} if step.action == "run" else set()
        with connections.writing(self._job.database) as con:
            after = Objects(con).marks(may_write)
            seen |= {name: mark for name, mark in after.items() if touches(name) or name in made}
            self._plan.record(con, step, seen | file_marks(step, self._job), differing(before, after))
        return result

    def _report_failure(self, remaining: tuple[Step, ...], failure: str) -> None:
        """The reports are still written, since that is where people look for what failed."""
        if remaining and not remaining[0].prepares and remaining[0].number in self._plan.records:
            del self._plan.records[remaining[0].number]
            with connections.writing(self._job.database) as con:  # an earlier success must not let it be skipped
                self._plan.save(con)
        for step in remaining:
            if step.action == "report":
                try:
                    actions.perform(step, self._job, failure=failure)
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
