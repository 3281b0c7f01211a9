"""Refusals that carry the options that would mend them, and the whole command that is made of those."""

import os
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import islice, product
from pathlib import Path
from typing import Any

from cohortdb.errors import InputError
from cohortdb.loaders.options import texts

Arguments = Mapping[str, Any]
"""Arguments of `Database.load`, by name."""

BLANKS = ("AREA", "YEAR", "SEX", "AGE", "VALUE", "NEW", "NAME")
"""Stand in a command for what only the user knows."""
RESHAPE = "No option mends this: the file must be corrected or reshaped."
_REPEATED = ("sheet", "ignore", "sum_over")
MOST_COMMANDS = 4


class Fix:
    """Arguments to add, as in `Fix(set={"sex": "F"})`. `when` tells it from other ways: "if they are groups"."""

    def __init__(self, when: str = "", /, **arguments: Any) -> None:
        self.when, self.steps = when, [arguments]

    def then(self, *others: "Fix") -> "Fix":
        """This fix and then the others."""
        whole = Fix(", and ".join(dict.fromkeys(fix.when for fix in (self, *others) if fix.when)))
        whole.steps = [step for fix in (self, *others) for step in fix.steps]
        return whole

    def saying(self, when: str) -> "Fix":
        self.when = when
        return self


class Refusal(InputError):  # noqa: N818
    """A problem, and the ways to mend it, of which the user takes one. With none, the file itself must change."""

    def __init__(self, problem: str, *ways: Fix) -> None:
        super().__init__(problem)
        self.needs = [(problem, ways)]
        self.origin = ""
        """The file that it is about."""

    def __str__(self) -> str:
        problems = [problem for problem, _ in self.needs]
        if len(problems) > 1:
            listed = "".join(f"\n- {problem}" for problem in problems)
            problems = [f"{len(problems)} things stand in the way.{listed}"]
        return about(self.origin, problems[0]) if self.origin else problems[0]


def without(argument: str, given: Mapping[str, Any] | Sequence[str], name: str) -> Fix:
    """The same command, less one column's part of an argument that can be repeated."""
    rest = (
        {k: v for k, v in given.items() if k != name} if isinstance(given, Mapping) else [k for k in given if k != name]
    )
    return Fix(f"to do without that --{argument.replace('_', '-')}", **{argument: None}).then(Fix(**{argument: rest}))


def about(origin: str, message: str) -> str:
    """A message that begins with its file."""
    return f"{origin}{',' if message.startswith(('row ', 'sheet ', 'line ', 'column')) else ':'} {message}"


def refuse_all(refusals: Sequence[Refusal]) -> None:
    """Raise several refusals as one, if there are any."""
    if refusals:
        whole = Refusal("")
        whole.needs = [need for refusal in refusals for need in refusal.needs]
        raise whole


@contextmanager
def gathering(refusals: list[Refusal]) -> Iterator[None]:
    """Keep a refusal of the block for `refuse_all`."""
    try:
        yield
    except Refusal as refusal:
        refusals.append(refusal)


@contextmanager
def advising(database: Path, arguments: Arguments) -> Iterator[None]:
    """End a refusal in the block with the command that mends it."""
    try:
        yield
    except Refusal as refusal:
        needs = [ways for _, ways in refusal.needs]
        raise InputError(f"{refusal}\n{ending(database, arguments, needs, refusal.origin)}") from None


def ending(database: Path, arguments: Arguments, needs: Sequence[Sequence[Fix]], origin: str = "") -> str:
    """A command for each choice of one way for every need."""
    if not all(needs):
        return RESHAPE
    lines = []
    is_in_folder = isinstance(path := arguments["path"], str | os.PathLike) and Path(origin).parent == Path(path)
    for chosen in islice(product(*needs), MOST_COMMANDS):
        fix = Fix().then(*chosen)
        mended, words = reduce(merged, fix.steps, dict(arguments)), [fix.when]
        if origin and is_in_folder and any(step.keys() - {"replace"} for step in fix.steps):
            mended["path"] = origin
            words.append("take the file out of its folder and load it alone")
        if left_open := blanks(fix):
            words.append(f"put your own words for {' and '.join(left_open)}")
        lead = ", ".join(filter(None, words)) or "run"
        lines += [f"{lead[0].upper()}{lead[1:]}:", f"  {command(database, mended)}"]
    return "\n".join(lines)


def blanks(fix: Fix) -> list[str]:
    return [blank for blank in BLANKS if any(blank in _values(step) for step in fix.steps)]


def merged(arguments: Arguments, more: Arguments) -> dict[str, Any]:
    """Lists and mappings are added to. Anything else is replaced, and None takes an argument away."""
    result = dict(arguments)
    for name, added in more.items():
        old = result.get(name)
        if added is not None and name in _REPEATED:
            added = tuple(dict.fromkeys(texts(old) + texts(added)))
        elif added is not None and old and name == "recode":
            added = dict(old) | {column: {**old.get(column, {}), **pairs} for column, pairs in added.items()}
        elif added is not None and old and name == "exclude":
            added = dict(old) | {column: texts(old.get(column)) + texts(labels) for column, labels in added.items()}
        elif isinstance(added, Mapping):
            added = {key: value for key, value in {**(old or {}), **added}.items() if value is not None}
        result[name] = added
    return result


def command(database: Path, arguments: Arguments) -> str:
    """The load as a line for the shell; or, for a frame, as a call in Python."""
    given = {
        name: value
        for name, value in arguments.items()
        if name != "path" and value is not False and value not in (None, (), [], {})
        if (name, value) != ("unknown", "spread")
    }
    if not isinstance(arguments["path"], str | os.PathLike):
        return f"db.load({', '.join(['frame', *(f'{name}={value!r}' for name, value in given.items())])})"
    words = ["cohortdb", "load", str(database), str(arguments["path"])]
    for name, value in given.items():
        option = f"--{name.replace('_', '-')}"
        words += [option] if value is True else [word for text in _spelt(name, value) for word in (option, text)]
    return shlex.join(words)


def _spelt(name: str, value: Any) -> Iterable[str]:
    if name == "recode":
        return [f"{column}:{old}={new}" for column, pairs in value.items() for old, new in pairs.items()]
    if isinstance(value, Mapping):
        return [f"{column}={text}" for column, given in value.items() for text in texts(given)]
    return [f"{value:.12g}"] if isinstance(value, float) else ["tab"] if value == "\t" else texts(value)


def _values(given: object) -> list[object]:
    return [found for value in given.values() for found in _values(value)] if isinstance(given, Mapping) else [given]
