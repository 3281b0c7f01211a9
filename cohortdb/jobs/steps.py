"""A step of a job: what it depends on, and what it may change."""

import glob
import hashlib
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cohortdb.engine import checkpoints, routine
from cohortdb.errors import InputError
from cohortdb.jobs.objects import RUN, Objects, can_be_undone, fingerprint, is_named
from cohortdb.loaders.target import table_name
from cohortdb.methods.models import model

Among = Callable[[str], bool]
"""A set of objects, as a test of their names, so that it takes in those that do not exist yet."""

_WRITE_FILES = ("report", "export", "publish")
_WORK_ON_RUNS = ("run", "check", "repeat_run", "delete_runs")
_READ_WHAT_THEY_NAME = ("sql", "export", "fit", "reweight", "impute")
_NO_BEARING = ("threads", "scheduler", "memory_limit")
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
        files = [path.name for path in (self.source, *self.paths.values()) if path]
        headlines = [str(self.options[name]) for name in (*_HEADLINES, "path") if name in self.options]
        return " ".join([self.action, *(files or headlines)[:1]])

    @property
    def prepares(self) -> bool:
        """Whether it makes inputs, as opposed to runs or files."""
        return self.action not in (*_WRITE_FILES, *_WORK_ON_RUNS)

    @property
    def paths(self) -> dict[str, Path]:
        return {name: value for name, value in self.options.items() if isinstance(value, Path)}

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
        files = [(path.name, _digest(path)) for path in self._files(folder)]
        return fingerprint((self.action, settings, self.cumulative, files, checkpoints.code_version()))

    def touches(self, objects: Objects) -> Among:
        """What it may read or write."""
        if self.action in ("report", "publish"):
            return lambda _: True
        if self.action == "run":
            wanted = {f"input.{name}" for name in model(self.options["model"]).tables}
            wanted |= {RUN + self.options[name] for name in ("within", "calibration") if name in self.options}
            consulted = objects.words_behind(objects.own_checks)
            finds_parent = "within" in model(self.options["model"]).options and "within" not in self.options
            return lambda name: (
                name in {*wanted, "input.user_check"}
                or (finds_parent and name.startswith(RUN))
                or (can_be_undone(name) and is_named(name, consulted))
            )
        if self.action == "add_check":
            return lambda name: name == "input.user_check"
        if self.action in _WORK_ON_RUNS:
            return lambda name: name.startswith(RUN) or can_be_undone(name)
        named = objects.words_behind(self._texts())
        if self.action == "load":
            wanted = self._load_targets() | ({"input.region"} if self.options.get("regions") else set())
            return lambda name: name in wanted or is_named(name, named)
        if self.action in _READ_WHAT_THEY_NAME:
            return lambda name: is_named(name, named) or (name == "input.region" and "into" in self.options)
        return lambda name: is_named(name, named) or self._may_use(name)

    def may_write(self, objects: Objects) -> Among:
        if self.action == "load":
            return self._load_targets().__contains__
        if "into" in self.options and self.action in _READ_WHAT_THEY_NAME:
            named = objects.words_behind([self.options["into"]])
            return lambda name: is_named(name, named)
        if self.prepares:
            touched = self.touches(objects)
            return lambda name: touched(name) and not name.startswith(RUN)
        return lambda name: self.action in _WORK_ON_RUNS and name.startswith((RUN, "meta."))

    def _may_use(self, name: str) -> bool:
        """For a command that chooses its own tables."""
        if self.action != "flows":
            return name.startswith("input.")
        is_of_flows = name.startswith(("input.", "output.")) and "flow" in name
        return is_of_flows or (self.options["step"] == "rates" and name.startswith("input."))

    def _texts(self) -> list[str]:
        """The options that may name tables."""
        if self.action == "load":
            return [source] if isinstance(source := self.options["path"], str) else []
        return list(_strings(list(self.options.values())))

    def _load_targets(self) -> set[str]:
        path = self.options["path"]
        if "table" in self.options:
            names = [self.options["table"]]
        elif isinstance(path, str):
            names = [path.partition(":")[2]]
        else:
            names = [file.name.partition(".")[0] for file in _files_at(path)]
        return {f"input.{table_name(name or 'none')}".lower() for name in names}

    def _files(self, folder: Path) -> Iterator[Path]:
        for path in self.paths.values() if self.prepares else ():
            yield from _files_at(path)
        for text in re.findall(r"'((?:[^']|'')*)'", self.options.get("query", self.options.get("what", ""))):
            for start in (folder, Path()) if re.search(r"\.[A-Za-z]\w*$", text) else ():
                with suppress(OSError, ValueError):
                    found = glob.glob(text.replace("''", "'"), root_dir=start, recursive=True)  # noqa: PTH207
                    if found:
                        yield from (start / name for name in sorted(found) if (start / name).is_file())
                        break


def _files_at(path: Path) -> list[Path]:
    """A file, or the files of a folder that a load might read."""
    if not path.is_dir():
        return [path]
    others = (".md", ".toml", ".sql", ".py", ".log", ".duckdb", ".db", ".wal", ".lock", ".holder")
    files = (file for file in path.iterdir() if file.is_file() and not file.name.startswith((".", "~$")))
    return sorted(file for file in files if file.suffix.lower() not in others)


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
