"""What a step can do and which options it takes: the public methods of `Database`, and their signatures."""

import difflib
import inspect
import os
from collections.abc import Collection, Iterable, Mapping
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from cohortdb.database import Database
from cohortdb.errors import InputError

_NO_STEPS = {"demo", "job", "template", "runs", "diff_runs", "scenarios"}
_NO_OPTIONS = {"self", "progress", "dry_run", "wait"}
_WORDS = {str: "text in quotes", int: "a whole number", float: "a number", bool: "true or false", list: "[[step]]"}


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
    types = {p.name: str | os.PathLike[str] if p.name == "path" else p.annotation for p in parameters}
    return types, [p.name for p in parameters if p.default is p.empty]


def mistakes(given: Mapping[str, object], types: Mapping[str, Any], required: Iterable[str], owner: str) -> list[str]:
    found = [f"{owner} needs {name}." for name in required if name not in given]
    for name, value in given.items():
        if name not in types:
            found.append(f"{owner} has no option {name}. {_choices(name, types)}")
        elif not _fits(value, types[name]):
            found.append(f"{name} takes {_described(types[name])}, not {value!r}.")
    return found


def is_path(annotation: Any) -> bool:
    kinds = [get_origin(kind) or kind for kind in _alternatives(annotation)]
    return any(isinstance(kind, type) and issubclass(kind, os.PathLike) for kind in kinds)


def _choices(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.7)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _fits(value: object, annotation: Any) -> bool:
    return any(_is_one(value, kind) for kind in _alternatives(annotation))


def _is_one(value: object, kind: Any) -> bool:
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Literal:
        return value in inner
    if origin is None:
        return type(value) is kind or (kind is float and type(value) is int) or kind not in (*_WORDS, NoneType)
    if issubclass(origin, Mapping):
        return isinstance(value, dict) and all(_fits(item, inner[1]) for item in value.values())
    return issubclass(origin, Iterable) and isinstance(value, list) and all(_fits(item, inner[0]) for item in value)


def _described(annotation: Any) -> str:
    words = []
    for kind in _alternatives(annotation):
        origin = get_origin(kind)
        if origin is Literal:
            words += [repr(choice) for choice in get_args(kind)]
        elif origin and issubclass(origin, Mapping):
            words.append(f"{{ name = value }} pairs of {_described(get_args(kind)[1])}")
        elif origin and issubclass(origin, Iterable):
            words.append(f"a [list] of {_described(get_args(kind)[0])}")
        elif kind in _WORDS:
            words.append(_WORDS[kind])
    return " or ".join(words) or "any value"
