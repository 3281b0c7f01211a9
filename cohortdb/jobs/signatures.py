"""What a step can do and which options it takes: the public methods of `Database`, and their signatures."""

import difflib
import inspect
import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, get_args

import pydantic

from cohortdb.database import Database, Names
from cohortdb.errors import InputError

_NO_STEPS = {"demo", "job", "template", "runs", "diff_runs", "scenarios"}
_NO_OPTIONS = {"self", "progress", "dry_run", "wait"}
_AS_IN_TOML: dict[Any, Any] = {
    inspect.Parameter.empty: Any,
    str | Iterable[str] | None: Names,
    Mapping[str, tuple[str, Names]] | None: Mapping[str, Annotated[tuple[str, Names], pydantic.Strict(False)]],
}
_WORDS = {
    "string_type": "text in quotes",
    "int_type": "a whole number",
    "float_type": "a number",
    "bool_type": "true or false",
    "list_type": "[[step]]",
    "dict_type": "{ name = value } pairs",
    **dict.fromkeys(["is_instance_of", "sequence_str", "tuple_type", "missing", "too_long"], "a [list]"),
}
"""What was expected, by the kind of pydantic's error."""


def actions() -> list[str]:
    methods = inspect.getmembers(Database, inspect.isfunction)
    return [name for name, _ in methods if not name.startswith("_") and name not in _NO_STEPS]


def action(written: object) -> str:
    if written is None:
        raise InputError('Say what it does, as in do = "load".')
    if (name := str(written).strip().lower().replace("-", "_")) not in actions():
        raise InputError(f"A step cannot do {written}. {_choices(name, actions())}")
    return name


def of(action: str) -> tuple[dict[str, Any], list[str]]:
    """The type of each option of an action, and the options that it needs."""
    parameters = [
        p for p in inspect.signature(getattr(Database, action)).parameters.values() if p.name not in _NO_OPTIONS
    ]
    types = {
        p.name: Path if p.name == "path" or os.PathLike[str] in get_args(p.annotation) else p.annotation
        for p in parameters
    }
    return types, [p.name for p in parameters if p.default is p.empty]


def mistakes(given: Mapping[str, object], types: Mapping[str, Any], required: Iterable[str], owner: str) -> list[str]:
    found = [f"{owner} needs {name}." for name in required if name not in given]
    for name, value in given.items():
        if name not in types:
            found.append(f"{owner} has no option {name}. {_choices(name, types)}")
            continue
        kind = str if types[name] is Path else _AS_IN_TOML.get(types[name], types[name])
        try:
            pydantic.TypeAdapter(kind, config=pydantic.ConfigDict(strict=True)).validate_python(value)
        except pydantic.ValidationError as error:
            deepest = max(error.errors(), key=lambda each: len(each["loc"]))["input"]
            wrong = [each for each in error.errors() if each["input"] is deepest]
            words = [_WORDS.get(each["type"]) or each["msg"].removeprefix("Input should be ") for each in wrong]
            found.append(f"{name} takes {' or '.join(dict.fromkeys(words))}, not {deepest!r}.")
    return found


def _choices(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.7)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."
