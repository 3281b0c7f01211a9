"""Finished replicates, kept beside the database until they are published."""

import json
import logging
import shutil
import time
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Self

import filelock

from cohortdb import checks, loaders, sql, udf
from cohortdb.engine.blocks import Block
from cohortdb.engine.compute import Replicate
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import Settings
from cohortdb.sql import digests, files

if TYPE_CHECKING:
    import pyarrow as pa

_DAYS_KEPT = 30
_NOTES = "notes.json"
_CODE = (".py", ".sql", ".toml", ".html", ".css", ".js")
_log = logging.getLogger("cohortdb.run")


@cache
def code_version() -> str:
    """A fingerprint of cohortdb's own files and of the libraries that compute. It is the same on every machine."""
    own = Path(__file__).parents[1]
    folders = [own / name for name in ("engine", "jobs", "methods", "report")]
    folders += [Path(str(package.__file__)).parent for package in (checks, loaders, sql, udf)]
    paths = [path for folder in folders for path in sorted(folder.rglob("*"), key=Path.as_posix)]
    code = (path for path in [own / "database.py", *paths] if path.suffix in _CODE)
    libraries = [version(name) for name in ("duckdb", "numba", "numpy", "scipy")]
    return digests.of_value(libraries, *map(Path.read_bytes, code))


def fingerprint(inputs: Inputs, settings: Settings) -> str:
    """Stands for everything that bears on a run's result."""
    return digests.of_value(inputs.digest, settings.to_json(), code_version())


class Checkpoints:
    """The finished replicates of one run, a file for each, in a folder that one call holds at a time."""

    def __init__(
        self, database: Path, inputs: Inputs, settings: Settings, blocks: Sequence[Block] = (), *, resume: bool = True
    ) -> None:
        self.database, self.inputs, self.settings, self.blocks, self._resume = (
            database,
            inputs,
            settings,
            blocks,
            resume,
        )
        self._numbers = range(1, (len(blocks) or settings.replicates) + 1)
        self._part = "block" if blocks else "replicate"
        self._only: list[Replicate] = []

    def __enter__(self) -> Self:
        """Take the first folder for these settings that no other call holds."""
        home, same = self.database.with_name(f"{self.database.name}.work"), fingerprint(self.inputs, self.settings)
        with files.writing_to(home):
            for number in count(1):
                self._folder = home / f"{same}-{number}"
                self._lock = _lock(self._folder)
                with suppress(filelock.Timeout, FileNotFoundError):
                    self._folder.mkdir(parents=True, exist_ok=True)
                    self._lock.acquire()
                    break
        return self

    def __exit__(self, *_: object) -> None:
        if self._folder.exists() and not any(self._folder.glob("*.zip")):
            self.clear()
        self._lock.release()

    def missing(self) -> list[int]:
        missing = [number for number in self._numbers if not (self._resume and _is_whole(self._file(number)))]
        if found := len(self._numbers) - len(missing):
            message = f"Scenario %s: %d of %d {self._part}s are kept from an earlier call."
            _log.info(message, self.settings.scenario, found, len(self._numbers), extra={"event": "resumed"})
        return missing

    def put(self, number: int, replicate: Replicate) -> None:
        with files.replacing(self._file(number)) as draft, zipfile.ZipFile(draft, "w") as archive:
            archive.writestr(_NOTES, json.dumps([list(replicate.notes), list(replicate.remarks)]))
            for name, rows in replicate.rows.items():
                with archive.open(name, "w", force_zip64=True) as member:
                    _write(rows, member)
        self._only = [replicate] * (len(self._numbers) == 1)
        message = f"Scenario %s: {self._part} %d of %d is finished."
        _log.info(message, self.settings.scenario, number, len(self._numbers), extra={"event": "replicate"})

    def all(self) -> list[Replicate]:
        """A run's only one is not read back, if it has just been computed."""
        if self._only:
            return [self._only.pop()]
        with files.writing_to(self._folder):
            return [self._get(number) for number in self._numbers]

    def clear(self) -> None:
        """Delete these replicates, and those that nobody has come back for."""
        with suppress(OSError):
            for folder in list(self._folder.parent.iterdir()):
                if folder == self._folder or time.time() - folder.stat().st_mtime > _DAYS_KEPT * 86_400:
                    with suppress(OSError), self._lock if folder == self._folder else _lock(folder):
                        shutil.rmtree(folder, ignore_errors=True)
            self._folder.parent.rmdir()

    def _file(self, number: int) -> Path:
        return self._folder / f"{number}.zip"

    def _get(self, number: int) -> Replicate:
        with zipfile.ZipFile(self._file(number)) as archive:
            names = [name for name in archive.namelist() if name != _NOTES]
            return Replicate(_Saved(self._file(number), names), *json.loads(archive.read(_NOTES)))


class _Saved(Mapping[str, "pa.Table"]):
    """The tables in a replicate's file, each read when it is asked for."""

    def __init__(self, file: Path, names: Sequence[str]) -> None:
        self._file, self._names = file, names

    def __getitem__(self, name: str) -> "pa.Table":
        with files.writing_to(self._file), zipfile.ZipFile(self._file) as archive, archive.open(name) as member:
            rows = _unpacked(member)
            member.read()  # the checksum is tested at the end
            return rows

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Packed(Mapping[str, "pa.Table"]):
    """Tables held compressed, so that many runs can wait to be published together."""

    def __init__(self, tables: Mapping[str, "pa.Table"]) -> None:
        self._content = {name: _packed(rows) for name, rows in tables.items()}

    def __getitem__(self, name: str) -> "pa.Table":
        return _unpacked(self._content[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)


def _packed(rows: "pa.Table") -> "pa.Buffer":
    import pyarrow as pa

    _write(rows, sink := pa.BufferOutputStream())
    return sink.getvalue()


def _write(rows: "pa.Table", sink: object) -> None:
    import pyarrow as pa

    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_stream(sink, rows.schema, options=options) as stream:
        stream.write_table(rows)


def _unpacked(content: object) -> "pa.Table":
    import pyarrow as pa

    return pa.ipc.open_stream(content).read_all()


def _lock(folder: Path) -> filelock.BaseFileLock:
    return filelock.FileLock(folder / "lock", blocking=False, thread_local=False)


def _is_whole(path: Path) -> bool:
    """A power cut can leave a renamed file without its content, so the checksums are tested."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except (OSError, zipfile.BadZipFile):
        return False
