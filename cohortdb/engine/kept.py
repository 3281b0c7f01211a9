"""Finished replicates, kept beside the database until they are published."""

import hashlib
import json
import logging
import shutil
import time
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import cohortdb
from cohortdb import checks, sql, udf
from cohortdb import loaders as loaders_package
from cohortdb.engine.compute import Piece
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError
from cohortdb.sql import files

if TYPE_CHECKING:
    import pyarrow as pa

_DAYS_KEPT = 30
_NOTES = "notes.json"
_log = logging.getLogger("cohortdb.run")


@cache
def code_version() -> str:
    """A fingerprint of cohortdb's own files and of the libraries that compute. It is the same on every machine."""
    found = hashlib.sha256(repr([version(name) for name in ("duckdb", "numba", "numpy", "scipy")]).encode())
    for package in (cohortdb, checks, loaders_package, sql, udf):
        folder = Path(str(package.__file__)).parent
        nested = ("checks", "loaders", "sql", "udf") if package is cohortdb else ()
        for path in sorted(folder.rglob("*"), key=Path.as_posix):
            if (
                path.suffix in (".py", ".sql", ".toml", ".html", ".css", ".js")
                and path.relative_to(folder).parts[0] not in nested
            ):
                found.update(path.read_bytes())
    return found.hexdigest()[:32]


def fingerprint(inputs: Inputs, settings: Settings) -> str:
    """Stands for everything that bears on a run's result."""
    return hashlib.sha256(f"{inputs.digest} {settings.to_json()} {code_version()}".encode()).hexdigest()[:32]


class Shelf:
    """The finished replicates of one run, a file for each. A file appears under its name only when it is whole."""

    def __init__(self, database: Path, inputs: Inputs, settings: Settings) -> None:
        self._folder = database.with_name(f"{database.name}.work") / fingerprint(inputs, settings)
        self.database, self.inputs, self.settings = database, inputs, settings

    def missing(self) -> list[int]:
        missing = [replicate for replicate in self._replicates if not _is_whole(self._file(replicate))]
        if found := len(self._replicates) - len(missing):
            message = "Scenario %s: %d of %d replicates are kept from an earlier call."
            _log.info(message, self.settings.scenario, found, len(self._replicates), extra={"event": "resumed"})
        return missing

    def put(self, replicate: int, piece: Piece) -> None:
        draft = self._folder / f"{replicate}-{time.time_ns()}.draft"
        with _writing(draft), zipfile.ZipFile(draft, "w") as archive:
            archive.writestr(_NOTES, json.dumps(list(piece.notes)))
            for name, rows in piece.rows.items():
                archive.writestr(name, _packed(rows))
        draft.replace(self._file(replicate))
        message = "Scenario %s: replicate %d of %d is finished."
        _log.info(message, self.settings.scenario, replicate, len(self._replicates), extra={"event": "replicate"})

    def pieces(self) -> list[Piece]:
        return [self._get(replicate) for replicate in self._replicates]

    def clear(self) -> None:
        """Delete these replicates, and those that nobody has come back for."""
        shutil.rmtree(self._folder, ignore_errors=True)
        with suppress(OSError):
            for folder in self._folder.parent.iterdir():
                if time.time() - folder.stat().st_mtime > _DAYS_KEPT * 86_400:
                    shutil.rmtree(folder)
            self._folder.parent.rmdir()

    @property
    def _replicates(self) -> range:
        return range(1, self.settings.replicates + 1)

    def _file(self, replicate: int) -> Path:
        return self._folder / f"{replicate}.zip"

    def _get(self, replicate: int) -> Piece:
        with zipfile.ZipFile(self._file(replicate)) as archive:
            names = [name for name in archive.namelist() if name != _NOTES]
            rows = {name: _unpacked(archive.read(name)) for name in names}
            return Piece(rows, json.loads(archive.read(_NOTES)))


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


def _packed(rows: "pa.Table") -> bytes:
    import pyarrow as pa

    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as stream:
        stream.write_table(rows)
    return bytes(sink.getvalue())


def _unpacked(content: bytes) -> "pa.Table":
    import pyarrow as pa

    return pa.ipc.open_stream(content).read_all()


@contextmanager
def _writing(draft: Path) -> Iterator[None]:
    try:
        with files.writing_to(draft.parent):
            draft.parent.mkdir(parents=True, exist_ok=True)
            yield
    except BaseException as error:
        with suppress(OSError):
            draft.unlink()
        if isinstance(error, OSError):
            raise InputError(f"Cannot keep finished work in {draft.parent}: {error.strerror}.") from None
        raise


def _is_whole(path: Path) -> bool:
    """A power cut can leave a renamed file without its content, so the checksums are tested."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except (OSError, zipfile.BadZipFile):
        return False
