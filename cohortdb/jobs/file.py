"""Reading a job file, and naming all of its mistakes before anything runs."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cohortdb.errors import InputError
from cohortdb.jobs import signatures, vetting
from cohortdb.jobs.steps import Step

_SETTINGS = {
    "database": str,
    "name": str,
    "wait": float,
    "strict": bool,
    "arguments": Mapping[str, str | float | bool],
    "step": list,
}
_FLAGS = ("always", "cumulative")
_PLACEHOLDER = re.compile(r"\$\{(\w+)\}")
_SOURCES = ("table:", "eurostat:")


@dataclass(frozen=True)
class Job:
    name: str
    file: Path
    database: Path
    wait: float | None
    steps: tuple[Step, ...]
    strict: bool = False

    @property
    def folder(self) -> Path:
        return self.file.parent


def read(file: str | os.PathLike[str], given: Mapping[str, object], database: str | os.PathLike[str] | None) -> Job:
    path = Path(file)
    try:
        content = tomllib.loads(text_of(path))
    except tomllib.TOMLDecodeError as error:
        hint = " Write a Windows path with / or in 'single quotes'." if re.search(r"\\|hex|escape", str(error)) else ""
        raise InputError(f"{path} is not valid TOML: {error}.{hint}") from None
    _refuse(path, signatures.mistakes(content, _SETTINGS, ["step", *["database"] * (database is None)], "A job"))
    try:
        filler = _Filler(path.parent, content.get("arguments", {}), given)
        target = filler.path(content["database"]) if database is None else Path(database)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    steps, mistakes = _steps(content["step"], filler, target)
    _refuse(path, mistakes)
    name = content.get("name") or Path(os.path.relpath(path.resolve(), target.resolve().parent)).as_posix()
    return Job(name, path, target, content.get("wait"), tuple(steps), content.get("strict", False))


def text_of(path: Path) -> str:
    """The text of a file in UTF-8, or in UTF-16 with its byte-order mark."""
    try:
        content = path.read_bytes()
        is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return re.sub(r"\r+\n|\r", "\n", content.decode("utf-16" if is_wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save the file with that encoding.") from None


class _Filler:
    """Puts the values of the job's arguments in place of their ${names}."""

    def __init__(self, folder: Path, defaults: Mapping[str, object], given: Mapping[str, object]) -> None:
        for name in sorted(given.keys() - defaults.keys()):
            raise InputError(f"it has no argument {name}. Its arguments are: {', '.join(defaults) or 'none'}.")
        self._folder, self._given = folder, given
        self._values = {**defaults, **{name: _like(defaults[name], name, value) for name, value in given.items()}}
        for name in (name for name, value in self._values.items() if value == ""):
            raise InputError(f"its argument {name} needs a value. Give --set {name}=VALUE.")

    def value(self, written: Any) -> Any:
        if isinstance(written, list):
            return [self.value(item) for item in written]
        if isinstance(written, dict):
            return {key: self.value(item) for key, item in written.items()}
        if not isinstance(written, str):
            return written
        if whole := _PLACEHOLDER.fullmatch(written):
            return self._argument(whole)
        return _PLACEHOLDER.sub(lambda found: str(self._argument(found)), written)

    def query(self, written: str) -> str:
        return _PLACEHOLDER.sub(lambda found: str(self._argument(found)).replace("'", "''"), written)

    def path(self, written: str) -> Path:
        """A path in the file starts from the file's folder, and one from the caller from the working directory."""
        first = _PLACEHOLDER.match(written)
        start = Path() if first and first[1] in self._given else self._folder
        text = str(self.value(written))
        try:
            os.fsencode(text)
        except UnicodeEncodeError:
            raise InputError(f"This locale cannot spell the path {text!a}. Set PYTHONUTF8=1.") from None
        return start / Path(text).expanduser()

    def _argument(self, found: re.Match[str]) -> object:
        if found[1] not in self._values:
            raise InputError(f"{found[0]} is not declared under [arguments].")
        return self._values[found[1]]


def _like(default: object, name: str, value: object) -> object:
    """A value from the command line, in the type of its default."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(default, str) or not isinstance(value, str):
        return value
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        raise InputError(f"its argument {name} takes a value such as {str(default).lower()}, not {value}.") from None


def _steps(entries: list[Any], filler: _Filler, database: Path) -> tuple[list[Step], list[str]]:
    steps: list[Step] = []
    mistakes = [] if entries else ["There is no step."]
    for number, entry in enumerate(entries, 1):
        try:
            steps.append(_step(number, entry, filler))
            vetting.vet(steps[-1], steps[:-1], database)
        except InputError as error:
            mistakes += [f"Step {number}: {line}" for line in str(error).splitlines()]
    return steps, mistakes


def _step(number: int, entry: Any, filler: _Filler) -> Step:
    written = {key.replace("-", "_"): value for key, value in entry.items()} if isinstance(entry, dict) else {}
    action = signatures.action(written.pop("do", None))
    types, required = signatures.of(action)
    if "query" in types:
        types |= {"file": Path}
        required = [name for name in required if name != "query" or "file" not in written]
    options: dict[str, Any] = {
        name: filler.query(value) if name in ("query", "what") and isinstance(value, str) else filler.value(value)
        for name, value in written.items()
    }
    if mistakes := signatures.mistakes(options, types | dict.fromkeys(_FLAGS, bool), required, action):
        raise InputError("\n".join(mistakes))
    for name in options:
        if types.get(name) is Path and not str(options[name]).startswith(_SOURCES):
            options[name] = filler.path(str(written[name]))
    source = options.pop("file") if "query" in types and "file" in options else None
    if source and "query" in options:
        raise InputError("Give either query or file.")
    if source:
        options["query"] = filler.query(text_of(source))
    always, cumulative = (options.pop(flag, False) for flag in _FLAGS)
    return Step(number, action, options, always or options.get("refresh", False), cumulative, source)


def _refuse(path: Path, mistakes: list[str]) -> None:
    if mistakes:
        count = "a mistake" if len(mistakes) == 1 else f"{len(mistakes)} mistakes"
        raise InputError("\n  ".join([f"{path} has {count}, and nothing was done.", *mistakes]))
