"""What a database holds, as far as steps depend on it: tables, views, macros and runs, each with a mark."""

import glob
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cohortdb import sql
from cohortdb.engine import lineage
from cohortdb.sql import Connection, digests, files, references, tables

Among = Callable[[str], bool]
"""A set of objects, as a test of their names, so that it takes in those that do not exist yet."""

RUN = "run:"
"""Begins the name of a run, which stands for its rows in every output table."""

ABSENT = "absent"


class Object(NamedTuple):
    kind: str
    """table, view, macro, macro table or run."""
    quoted: str
    definition: str
    """A table's columns, the SQL of a view or a macro, or the time at which a run ended."""


class Objects:
    """The objects at one moment. Rows are digested when first asked for, so ask before anything is written."""

    def __init__(self, con: Connection) -> None:
        self.con, self._marks = con, dict[str, str]()
        self._of_runs = {*(table.name for table in tables.results()), "meta.previous_total"}
        self.found = {
            full: Object(kind, str(sql.table(schema, name)), definition)
            for kind, schema, name, definition in sql.rows(con, "jobs/lookups:catalogue")
            if (full := f"{schema}.{name}".lower()) not in self._of_runs
            and not full.startswith(("meta.job_", "meta.input_"))
        }
        for run, finished_at in sql.rows(con, "select run, finished_at::varchar from meta.run"):
            self.found[RUN + run] = Object("run", "", finished_at)
        self.own_checks = list(filter(None, sql.distinct(con, "input.user_check", "query")))

    def is_table(self, name: str) -> bool:
        return name in self.found and self.found[name].kind == "table"

    def mark(self, name: str) -> str:
        """Changes with an object's content. That of a table begins with its digest."""
        if name in self.found and name not in self._marks:
            kind, quoted, definition = self.found[name]
            rows = lineage.table_digest(self.con, name, quoted) if kind == "table" else ""
            self._marks[name] = rows + digests.of_value(
                references.canonical(definition), *_files_behind(kind, definition)
            )
        return self._marks.get(name, ABSENT)

    def marks(self, among: Among) -> dict[str, str]:
        return {name: self.mark(name) for name in self.found if among(name)}

    def outline(self, among: Among) -> dict[str, str]:
        """The marks of all objects, except that a table which is not `among` these has only its columns."""
        definitions = {name: each.definition for name, each in self.found.items()}
        return definitions | self.marks(lambda name: among(name) or not self.is_table(name))

    def sources(self, runs: Collection[str]) -> dict[str, bool]:
        """What these runs were made from, parents included, and for each whether it is still as it was."""
        found: dict[str, bool] = {}
        for run, sources in lineage.recorded(self.con).items() if runs else ():
            for source, was in sources.items() if run.kind == "run" and RUN + run.name in runs else ():
                name = RUN + source.name if source.kind == "run" else source.name
                is_same = self.mark(name).startswith(was) or lineage.digest(self.con, source) == was
                found[name] = found.get(name, True) and is_same
        return found

    def behind(self, queries: Iterable[str], names: Iterable[str] = ()) -> Among:
        """What some SQL and some names refer to, also through views and macros. All, if that cannot be told."""
        pending, meant, calls = list(queries), set(names), set[str]()
        unread = {name: each for name, each in self.found.items() if each.kind not in ("table", "run")}
        while True:
            for found in map(references.of, pending):
                if not found.is_whole:
                    return lambda _: True
                meant |= found.reads | found.writes
                calls |= found.calls
            is_meant = named(meant)
            reached = [name for name in unread if is_meant(name) or name.partition(".")[2] in calls]
            if not reached:
                of_runs = any(map(is_meant, [*self._of_runs, "meta.run"]))
                return lambda name: of_runs if name.startswith(RUN) else is_meant(name)
            meant.update(reached)
            pending = [unread.pop(name).definition for name in reached]


def files_read(query: str, folder: Path) -> Iterator[Path]:
    """The files that some SQL names, from a job's folder or else from the working directory."""
    for text in sorted(references.of(query).files):
        for start in (folder, Path()):
            with suppress(OSError, ValueError):
                if found := glob.glob(os.path.expanduser(text), root_dir=start, recursive=True):  # noqa: PTH207, PTH111
                    paths = [start / name for name in sorted(found)]
                    listed = (file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path]))
                    yield from filter(Path.is_file, listed)
                    break


def file_digest(path: Path) -> str | None:
    with files.plain_errors(path, f"Cannot read {path}"):
        return digests.of_file(path) if path.exists() else None


def _files_behind(kind: str, definition: str) -> list[object]:
    """A view or a macro changes with the files that it reads, and always if it cannot be told which those are."""
    if kind in ("table", "run") or not re.search(r"""(?i)read_|parquet|\.\w+["']""", definition):
        return []  # most need no parsing
    return [
        *map(file_digest, files_read(definition, Path())),
        *[sql.now()] * references.of(definition).has_unknown_files,
    ]


def named(names: Iterable[str]) -> Among:
    """What these names may mean. A bare one, or one after the database's name, may be in any schema of the user's."""
    plain = {name.replace('"', "").lower() for name in names}
    plain |= {name.partition(".")[2] for name in plain if not name.startswith(("main.", "input.", "output.", "meta."))}

    def is_meant(name: str) -> bool:
        schema, _, own = name.replace('"', "").partition(".")
        return f"{schema}.{own}" in plain or (bool(own) and own in plain and schema not in ("meta", "output"))

    return is_meant


def differing(earlier: dict[str, str], later: dict[str, str]) -> set[str]:
    return {name for name in {*earlier, *later} if earlier.get(name, ABSENT) != later.get(name, ABSENT)}


def can_be_undone(name: str) -> bool:
    """What cohortdb keeps in meta and output is replaced whole by the commands that write it."""
    return not name.startswith((RUN, "meta.")) and (name.startswith("input.") or name not in tables.declared())
