"""Trying a refusal's advice on the file, so that one message lists all that is needed and no advice leads nowhere."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from cohortdb.errors import InputError
from cohortdb.loaders import advice, formats, staging
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.options import Options, texts
from cohortdb.results import LoadReport
from cohortdb.sql import connections, files

_LARGEST_FILE = 2**21
_MOST_TRIALS = 10
_STAND_INS = {"AREA": "AT", "YEAR": "2000", "SEX": "F", "AGE": "20-24"}


@dataclass
class _Path:
    """One series of choices, and the problems that were met on it."""

    problems: list[str]
    fix: Fix | None
    """None if it ends where no option helps."""


@contextmanager
def completing(path: Path | None, table: str, options: Options) -> Iterator[None]:
    """Add to a refusal in the block those that would follow it. A large file is not read again, nor a download."""
    try:
        yield
    except Refusal as refusal:
        if path is None or path.stat().st_size > _LARGEST_FILE:
            raise
        raise _completed(refusal, path, table, options) from None


def _completed(refusal: Refusal, path: Path, table: str, options: Options) -> Refusal:
    trials = iter(range(_MOST_TRIALS))

    def attempt(mended: Options) -> None:
        if next(trials, None) is not None:
            with connections.workspace(on_demand=True) as con, files.scratch() as folder:
                source = formats.read(path, mended, staging.expected(table), table)
                staging.stage(con, source, table, mended, LoadReport(path.name, source.format, ""), folder / "trial")

    paths = _follow(refusal, options, attempt)
    open_paths = [each for each in paths if each.fix]
    *earlier, last = dict.fromkeys((open_paths or paths)[0].problems)
    whole = Refusal(last, *(each.fix for each in open_paths if each.fix))
    whole.needs[:0] = [(problem, (Fix(),)) for problem in earlier]
    return whole


def _follow(refusal: Refusal, options: Options, attempt: Callable[[Options], None]) -> list[_Path]:
    problems, paths = [problem for problem, _ in refusal.needs], []
    for chosen in islice(product(*(ways for _, ways in refusal.needs)), advice.MOST_COMMANDS):
        fix = Fix().then(*chosen)
        later = [_Path([], Fix())]
        try:
            if (mended := _mended(options, fix)) and mended != options:
                attempt(mended)
        except Refusal as following:
            later = _follow(following, mended or options, attempt)
        except InputError as error:
            later = [_Path([str(error)], Fix() if " --" in str(error) else None)]
        paths += [_Path(problems + each.problems, each.fix and fix.then(each.fix)) for each in later]
    return paths or [_Path(problems, None)]


def _mended(options: Options, fix: Fix) -> Options | None:
    """None if the fix cannot be tried: it needs a label that only the user knows, or is not about reading."""
    given: dict[str, Any] = {field.name: getattr(options, field.name) for field in fields(options)}
    for step in fix.steps:
        more = {"constants" if name == "set" else name: value for name, value in step.items()}
        if more.keys() - given.keys() or set(advice.blanks(fix)) - _STAND_INS.keys():
            return None
        if isinstance(constants := more.get("constants"), Mapping):
            more["constants"] = {column: _STAND_INS.get(text, text) for column, text in constants.items()}
        given = advice.merged(given, more)
    for name in ("where", "exclude"):
        given[name] = {column: texts(wanted) for column, wanted in (given[name] or {}).items()}
    return replace(Options(), **{name: value for name, value in given.items() if value is not None})
