"""Which steps are due, and which tables must first go back to what they were before the job.

The aim is that a call leaves what a first call on the same files would. A step that is done again must find its tables
as they were at its place in the job. So a table that it or a later step has written is taken back, and every step that
wrote it is done again too. An edit by hand counts as made after the last step that writes the table.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cohortdb.jobs.file import Job
from cohortdb.jobs.objects import ABSENT, RUN, Objects, can_be_undone
from cohortdb.jobs.records import Record
from cohortdb.jobs.steps import Step

FILE = "file:"


class Plan:
    def __init__(self, job: Job, records: Sequence[Record], objects: Objects, force: bool) -> None:
        self._job = job
        self._touches = {step.number: step.touches(objects) for step in job.steps}
        self.fingerprints = {step.number: step.fingerprint(job.folder) for step in job.steps}
        self.records = _matched(self.fingerprints, records)
        """The record of each step whose settings, files and code are unchanged, by the step's number."""
        self.left_over = [record for record in records if record not in self.records.values()]
        as_left = {name: record.seen.get(name) for record in self.records.values() for name in record.wrote}
        self._dropped = {name for name, mark in as_left.items() if mark and can_be_undone(name)} - objects.found.keys()
        """The job's tables that someone has dropped. That is no edit to keep: they are made again."""
        self.certain = {step.number for step in job.steps if force or step.always or step.number not in self.records}
        """The steps that are due whatever the others do."""
        self.due = self.certain | {step.number for step in job.steps if self.is_outdated(step, objects, planning=True)}
        self.undone = {name for record in self.left_over for name in record.wrote if can_be_undone(name)}
        while self._widen(objects):
            pass

    def is_outdated(self, step: Step, objects: Objects, *, planning: bool = False) -> bool:
        """Whether something that a step depends on is not as it left it."""
        record = self.records.get(step.number)
        if record is None:
            return True
        current = seen_by(step, objects, self._job.database)
        rewritten = self._written_from(step.number + (not step.prepares)) if planning else set()
        rewritten -= self._dropped
        return any(
            current.get(name, objects.mark(name)) != record.seen.get(name, ABSENT)
            for name in {*current, *record.seen} - rewritten
        )

    def needed_by(self, step: Step) -> set[str]:
        """The tables to take back before a step. Those that no step needs go at once."""
        needs = [self._touches[number] for number in self.due]
        own = self._touches[step.number] if step.number in self.due else lambda _: False
        return {name for name in self.undone if own(name) or not any(touches(name) for touches in needs)}

    def _written_from(self, first: int) -> set[str]:
        return {name for number, record in self.records.items() if number >= first for name in record.wrote}

    def _widen(self, objects: Objects) -> bool:
        before = len(self.due), len(self.undone)
        known = {RUN, *objects.found, *self.undone, *self._written_from(0)}
        changing = set(self.undone)
        for step in self._job.steps:
            touches, record = self._touches[step.number], self.records.get(step.number)
            if any(map(touches, changing)) or (record and changing.intersection(record.wrote)):
                self.due.add(step.number)
            if step.number in self.due:
                changing.update(filter(step.may_write(objects), known))
                self.undone.update(filter(can_be_undone, filter(touches, self._written_from(step.number))))
                self.undone.update(filter(can_be_undone, record.wrote if record else ()))
        return before != (len(self.due), len(self.undone))


def seen_by(step: Step, objects: Objects, database: Path) -> dict[str, str]:
    """The marks of what a step depends on, and of the files that it writes."""
    marks = {name: objects.mark(name) for name in filter(step.touches(objects), objects.found)}
    for path in step.outputs(database):
        status = path.stat() if path.is_file() else None
        marks[FILE + path.name] = f"{status.st_size}:{status.st_mtime_ns}" if status else "missing"
    return marks


def _matched(fingerprints: Mapping[int, str], records: Sequence[Record]) -> dict[int, Record]:
    """Pair steps with records of the same fingerprint, keeping the order of both."""
    matched, rest = {}, list(records)
    for number, fingerprint in fingerprints.items():
        place = next((place for place, record in enumerate(rest) if record.fingerprint == fingerprint), None)
        if place is not None:
            matched[number], rest = rest[place], rest[place + 1 :]
    return matched
