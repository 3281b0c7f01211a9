"""What a step does: the method of `Database` that it names. Those that deal with runs are told whose they are."""

from contextlib import suppress
from typing import Any

from cohortdb.database import Database
from cohortdb.engine import routine, runs
from cohortdb.jobs.file import Job
from cohortdb.jobs.steps import Step
from cohortdb.methods import models


def perform(step: Step, job: Job, *, force: bool = False, failure: str | None = None) -> Any:
    """`failure` is the error that has stopped the job, for its report."""
    options, database = dict(step.options), job.database
    for path in filter(None, [*step.outputs(database), options.get("keep_work")]):
        with suppress(OSError):  # the step says so itself if it cannot write
            path.parent.mkdir(parents=True, exist_ok=True)
    with routine.strictly(options.pop("strict", False) or job.strict):
        return _call(step, options, job, force, failure)


def _call(step: Step, options: dict[str, Any], job: Job, force: bool, failure: str | None) -> Any:
    database = job.database
    named = [options["runs"]] if isinstance(options.get("runs"), str) else options.get("runs", ())
    if step.action == "run":
        return models.run(database, options, job=job.name, reuse=not force)
    if step.action == "repeat_run":
        return models.repeat(database, **options, job=job.name)
    if step.action == "delete_runs":
        return runs.delete(database, named, options.get("keep"), options.get("older_than"), job.name)
    if step.action == "report":
        from cohortdb.report import writing

        return writing.write(database, options.get("out"), named, failure)
    return getattr(Database(database), step.action)(**options)
