"""A step of a job: what it depends on, and what it may change."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cohortdb.engine import checkpoints, routine
from cohortdb.jobs.objects import RUN, Among, Objects, can_be_undone, file_digest, files_read, named
from cohortdb.loaders.target import table_name
from cohortdb.methods.models import model
from cohortdb.sql import digests, references

_WRITE_FILES = ("report", "export", "publish")
_WORK_ON_RUNS = ("run", "check", "repeat_run", "delete_runs")
_NAME_TABLES = ("seed", "margins", "governing", "records", "steps", "table", "donors", "impute", "into", "what")
_NO_BEARING = ("threads", "scheduler", "memory_limit", "keep_work")
_HEADLINES = ("name", "step", "into", "model", "table", "run")


@dataclass(frozen=True)
class Step:
    number: int
    action: str
    """The method of `Database` that it calls."""
    options: Mapping[str, Any]
    always: bool = False
    cumulative: bool = False
    source: Path | None = None
    """The file that its query comes from."""

    def __str__(self) -> str:
        names = [path.name for path in (self.source, *self.paths.values()) if path]
        headlines = [str(self.options[name]) for name in (*_HEADLINES, "path") if name in self.options]
        return " ".join([self.action, *(names or headlines)[:1]])

    @property
    def prepares(self) -> bool:
        """Whether it makes inputs, as opposed to runs or files."""
        return self.action not in (*_WRITE_FILES, *_WORK_ON_RUNS)

    @property
    def computes(self) -> bool:
        """Whether it makes inputs in a working database: a load, a fit or a flow step."""
        return self.prepares and self.action not in ("sql", "add_check")

    @property
    def finds_parent(self) -> bool:
        """Whether it makes a nested run, and does not say within which."""
        is_open = self.action == "run" and "within" not in self.options
        return is_open and "national_projection" in model(self.options["model"]).inputs

    @property
    def query(self) -> str:
        return str(self.options.get("query", self.options.get("what", "")))

    @property
    def paths(self) -> dict[str, Path]:
        return {key: each for key, each in self.options.items() if isinstance(each, Path) and key not in _NO_BEARING}

    def outputs(self, database: Path) -> list[Path]:
        if self.action == "report":
            return [self.options.get("out", routine.report_folder(database)) / "index.html"]
        return list(self.paths.values()) if self.action in _WRITE_FILES else []

    def fingerprint(self, folder: Path) -> str:
        """Stands for its settings, the files that it reads and the code."""
        settings = {
            name: value.name if isinstance(value, Path) else value
            for name, value in sorted(self.options.items())
            if name not in _NO_BEARING
        }
        contents = [(path.name, file_digest(path)) for path in self.files(folder)]
        return digests.of_value(self.action, settings, self.cumulative, contents, checkpoints.code_version())

    def touches(self, objects: Objects) -> Among:
        """What it may read or write."""
        if self.action in ("report", "publish"):
            return lambda _: True
        if self.action == "run":
            wanted = {f"input.{name}" for name in (*model(self.options["model"]).tables, "user_check")}
            wanted |= {RUN + self.options[name] for name in ("within", "calibration") if name in self.options}
            consulted = objects.behind(objects.own_checks)
            return lambda name: name in wanted or (can_be_undone(name) and consulted(name))
        if self.action in _WORK_ON_RUNS:
            return lambda name: name.startswith(RUN) or can_be_undone(name)
        reads, writes = self._declared()
        if self.action != "load":
            reads += _strings([self.options.get(key) for key in _NAME_TABLES])
        is_query = self.action == "sql" or (self.action == "export" and not re.fullmatch(r"[\w.]+", self.query))
        return objects.behind([self.query] * is_query, reads + writes)

    def may_write(self, objects: Objects) -> Among:
        if self.action in _WRITE_FILES:
            return lambda _: False
        if self.action == "sql":
            found = references.of(self.query)
            return named(found.writes) if found.is_whole else lambda name: not name.startswith(RUN)
        if self.prepares:
            written = named([*self._declared()[1], *_strings(self.options.get("into"))])
            return lambda name: name.startswith("meta.") or written(name)
        stem = self.options.get("name", self.options["model"]) if self.action == "run" else ""
        return lambda name: name == RUN or name.startswith((RUN + stem, "meta."))

    def _declared(self) -> tuple[list[str], list[str]]:
        """The tables that its command chooses to read and to write."""
        if self.action == "load":
            source = [path.partition(":")[2]] if isinstance(path := self.options["path"], str) else []
            targets = source or [file.name.partition(".")[0] for file in _files_at(path)]
            targets = [self.options["table"]] if "table" in self.options else targets
            regions = ["input.region"] * self.options.get("regions", False)
            return source + regions, [f"input.{table_name(name or 'none')}" for name in targets]
        if self.action == "flows" and self.options["step"] != "decompose":
            from cohortdb.methods.flows import steps

            chain = steps.up_to(self.options["step"])  # the results of later steps are removed
            reads = [f"input.{name}" for step in chain for name in step.reads]
            return reads, [name for step in (*steps.STORED, *chain) for name in step.writes]
        if self.action == "base":
            from cohortdb.methods.base.building import ACTORS, INPUTS, POPULATION, RULES

            return [f"input.{name}" for name in (*INPUTS, "region")], [POPULATION, RULES, ACTORS]
        if self.action == "add_check":
            return [], ["input.user_check"]
        return ["output.flow" if self.action == "flows" else "input.region"] * self.computes, []

    def files(self, folder: Path) -> Iterator[Path]:
        for path in self.paths.values() if self.prepares else ():
            yield from _files_at(path)
        yield from files_read(self.query, folder)


def _files_at(path: Path) -> list[Path]:
    """A file, or the files of a folder that a load might read."""
    if not path.is_dir():
        return [path]
    others = (".md", ".toml", ".sql", ".py", ".log", ".duckdb", ".db", ".wal", ".lock", ".holder")
    listed = (file for file in path.iterdir() if file.is_file() and not file.name.startswith((".", "~$")))
    return sorted(file for file in listed if file.suffix.lower() not in others)


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
