"""Which steps are due, and which tables must first go back to what they were before the job.

The aim is that a call leaves what a first call on the same files would. A step that is done again must find its tables
as they were at its place in the job. So a table that it or a later step has written is taken back, and every step that
wrote it is done again too. An edit by hand counts as made after the last step that writes the table.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from cohortdb import sql
from cohortdb.jobs import records as memory
from cohortdb.jobs.file import Job
from cohortdb.jobs.objects import ABSENT, RUN, Objects, can_be_undone
from cohortdb.jobs.records import Record
from cohortdb.jobs.steps import Step
from cohortdb.sql import Connection, references


class Plan:
    def __init__(self, job: Job, records: Sequence[Record], objects: Objects, force: bool) -> None:
        self._job = job
        self._touches = {step.number: step.touches(objects) for step in job.steps}
        self._may_write = {step.number: step.may_write(objects) for step in job.steps}
        self._files = {step.number: {path.resolve() for path in step.files(job.folder)} for step in job.steps}
        self._fingerprints = {step.number: step.fingerprint(job.folder) for step in job.steps}
        self.records = _matched(self._fingerprints, records)
        """The record of each step whose settings, files and code are unchanged, by the step's number."""
        self._left_over = [record for record in records if record not in self.records.values()]
        as_left = {name: record.seen.get(name) for record in self.records.values() for name in record.wrote}
        self._dropped = {name for name, mark in as_left.items() if mark and can_be_undone(name)} - objects.found.keys()
        """The job's tables that someone has dropped. That is no edit to keep: they are made again."""
        self.certain = {
            step.number
            for step in job.steps
            if force or step.always or references.of(step.query).has_unknown_files or step.number not in self.records
        }
        """The steps that are due whatever the others do."""
        self.due = self.certain | {step.number for step in job.steps if self.is_outdated(step, objects, planning=True)}
        self.undone = {name for record in self._left_over for name in record.wrote if can_be_undone(name)}
        self._known = {RUN, *objects.found, *self.undone, *self._written_from(0)}
        while self._widen():
            pass

    def is_outdated(self, step: Step, objects: Objects, *, planning: bool = False) -> bool:
        """Whether something that a step depends on is not as it left it."""
        record = self.records.get(step.number)
        if record is None:
            return True
        step = self.with_parent(step, objects)
        touches = step.touches(objects)
        rewritten = self._written_from(step.number + (not step.prepares)) - self._dropped if planning else set()
        made = [name for name in record.seen if step.action == "run" and name.startswith(RUN) and not touches(name)]
        sources, outputs = objects.sources(made), file_marks(step, self._job)
        parents = {name for name in sources if name.startswith(RUN)}  # one that is made again alike is no change
        return not all(is_same or name in rewritten for name, is_same in sources.items()) or any(
            (outputs.get(name) or objects.mark(name)) != record.seen.get(name, ABSENT)
            for name in {*filter(touches, objects.found), *outputs, *record.seen} - rewritten - parents
        )

    def with_parent(self, step: Step, objects: Objects) -> Step:
        """A nested run that names no parent takes the job's own, as on a first call, whatever other runs there are."""
        if not step.finds_parent or sql.has_rows(objects.con, "input.national_projection"):
            return step
        earlier = [other.number for other in self._job.steps[: step.number] if other.options.get("model") == "cohort"]
        seen = [name for number in earlier if number in self.records for name in self.records[number].seen]
        runs = [name.removeprefix(RUN) for name in seen if name.startswith(RUN)]
        years = {"first_year": step.options["start"], "last_year": step.options["end"]}
        found = sql.column(objects.con, "jobs/lookups:possible_parents", runs=runs, **years) if runs else []
        return replace(step, options={**step.options, "within": found[0]}) if len(found) == 1 else step

    def needed_by(self, step: Step) -> set[str]:
        """The tables to take back before a step. Those that no step needs go at once."""
        needs = [self._touches[number] for number in self.due]
        own = self._touches[step.number] if step.number in self.due else lambda _: False
        return {name for name in self.undone if own(name) or not any(touches(name) for touches in needs)}

    def needed_to_compute(self, steps: Sequence[Step]) -> set[int]:
        """Those of the due steps that compute, and those that write what such a step may read."""
        needed = set[int]()
        for step in (step for step in reversed(steps) if step.number in self.due):
            new = {name if "." in name else f"main.{name}" for name in references.of(step.query).writes}
            written = [name for name in self._known | new if self._may_write[step.number](name)]
            if step.computes or any(self._touches[later](name) for later in needed for name in written):
                needed.add(step.number)
        return needed

    def record(self, con: Connection, step: Step, seen: Mapping[str, str], wrote: set[str]) -> None:
        if step.prepares and any(earlier.outputs(self._job.database) for earlier in self._job.steps[: step.number]):
            self._fingerprints[step.number] = step.fingerprint(self._job.folder)  # it may read what those wrote
        self.records[step.number] = Record(step.number, str(step), self._fingerprints[step.number], seen, sorted(wrote))
        self.save(con)

    def forget(self, con: Connection, undone: set[str]) -> None:
        """The steps that wrote these tables no longer count as done."""
        for record in [*self.records.values(), *self._left_over]:
            if undone.intersection(record.wrote):
                record.fingerprint, record.wrote = None, sorted(set(record.wrote) - undone)
        self.undone -= undone
        self.save(con)

    def save(self, con: Connection) -> None:
        pending = [replace(each, fingerprint=None) for each in self._left_over if any(map(can_be_undone, each.wrote))]
        current = [replace(record, position=number) for number, record in self.records.items()]
        memory.write(con, self._job.name, [*current, *pending])

    def _written_from(self, first: int) -> set[str]:
        return {name for number, record in self.records.items() if number >= first for name in record.wrote}

    def _widen(self) -> bool:
        before = len(self.due), len(self.undone)
        changing, new_files = set(self.undone), set[Path]()
        for step in self._job.steps:
            touches, record = self._touches[step.number], self.records.get(step.number)
            wrote = {name for name in record.wrote if not name.startswith("meta.")} if record else set()
            if any(map(touches, changing)) or changing & wrote or (RUN in changing and step.finds_parent):
                self.due.add(step.number)
            if new_files & self._files[step.number]:
                self.certain.add(step.number)
                self.due.add(step.number)
            if step.number in self.due:
                new_files.update(path.resolve() for path in step.outputs(self._job.database))
                changing.update(filter(self._may_write[step.number], self._known))
                self.undone.update(filter(can_be_undone, filter(touches, self._written_from(step.number))))
                self.undone.update(filter(can_be_undone, wrote))
        return before != (len(self.due), len(self.undone))


def file_marks(step: Step, job: Job) -> dict[str, str]:
    """The marks of the files that a step writes."""
    found = {f"file:{path.name}": path.stat() if path.is_file() else None for path in step.outputs(job.database)}
    return {name: f"{status.st_size}:{status.st_mtime_ns}" if status else "missing" for name, status in found.items()}


def _matched(fingerprints: Mapping[int, str], records: Sequence[Record]) -> dict[int, Record]:
    """Pair steps with records of the same fingerprint, keeping the order of both."""
    matched, rest = {}, list(records)
    for number, fingerprint in fingerprints.items():
        place = next((place for place, record in enumerate(rest) if record.fingerprint == fingerprint), None)
        if place is not None:
            matched[number], rest = rest[place], rest[place + 1 :]
    return matched
