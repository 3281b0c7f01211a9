"""Survey records: a row for each respondent, of which nothing is summed, spread or left out."""

import re

from cohortdb.loaders import header, labels
from cohortdb.loaders.columns import holds_figures, role_by_content, role_of, sample_of
from cohortdb.loaders.labels import fold
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import Source

_IDENTIFIER = re.compile(r"id|idno|serial|respondent|(p|h|hh|person|respondent|record|household|case)(id|no|number)")
_WEIGHT = re.compile(r".*(weight|wgt|wght)s?|(final|person|per|hh|p)?wt|p?w|coeff|gewicht|poids|peso")
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})([.,]\d+)?([eE][-+]?\d+)?")
_MISSING = ("NA", "NaN", "nan", ":", "..")
_PERSONAL = ("sex", "age", "education")


def is_weight(heading: str) -> bool:
    return bool(_WEIGHT.fullmatch(fold(heading)))


def identifier(source: Source, names: list[str]) -> str | None:
    """The column that is headed as a respondent's number, and has another one in every row."""
    found = (name for name in names if _IDENTIFIER.fullmatch(fold(name)))
    return next((name for name in found if len(set(cells := _cells(source, name))) == len(cells) > 0), None)


def are_records(source: Source, names: list[str], options: Options) -> bool:
    """Whether the user says so, or the file has respondents' numbers or a named weight, and no totals."""
    if options.records:
        return True
    if source.publisher or options.sum_over or options.scale or any(sheet.across for sheet in source.sheets):
        return False
    key = identifier(source, names)
    if not key and not is_weight(options.value or ""):
        return False
    if any(labels.meaning("any", cell) == labels.TOTAL for name in names for cell in set(sample_of(source, name))):
        return False
    is_personal = any((role_of(source, n, options) or role_by_content(source, n)) in _PERSONAL for n in names)
    is_stated = options.value or stated_weight(source, names, options)
    return bool(is_personal or is_stated or fold(key or "") != "id" or len(_measures(source, names, options)) != 1)


def stated_weight(source: Source, names: list[str], options: Options) -> str | None:
    """The column n; or, without --records, the one column of numbers that is headed as a count or a weight."""
    new = {name: header.renamed(name, options) for name in names}
    found = [name for name in names if fold(new[name]) == "n"]
    if not found and not options.records:
        measures = _measures(source, names, options)
        found = [name for name in measures if labels.heading("figure", new[name])]
        found = found or [name for name in measures if len(measures) == 1 and is_weight(new[name])]
    return found[0] if len(found) == 1 else None


def holds_numbers(source: Source, name: str) -> bool:
    """Whether every cell is a plain number or missing. Respondents' numbers and codes such as 01 stay text."""
    cells = set(_cells(source, name)) - set(_MISSING)
    if not cells or _IDENTIFIER.fullmatch(fold(name)) or (source.commas_separate and any("," in c for c in cells)):
        return False
    return all(map(_NUMBER.fullmatch, cells))


def _measures(source: Source, names: list[str], options: Options) -> list[str]:
    others = [name for name in names if not _IDENTIFIER.fullmatch(fold(name)) and not role_of(source, name, options)]
    return [name for name in others if holds_figures(source, name)]


def _cells(source: Source, name: str) -> list[str]:
    columns = [s.body[f"c{position}"] for s in source.sheets for position, own in s.stub.items() if own == name]
    return [cell for column in columns for cell in column.drop_null().to_pylist()]
