"""Years, periods and reference dates."""

import re
from typing import NamedTuple

from cohortdb.loaders.labels import plain

_YEAR = r"([12][0-9]{3})"
_MONTHS = {
    "1": r"jan\w*|enero|gennaio",
    "7": r"jul\w*|juillet|luglio",
    "12": r"de[cz]\w*|dic\w*",
}


class Period(NamedTuple):
    first: int
    last: int
    day: tuple[int, int] | None = None
    """For a date, its two other numbers, the smaller first."""

    @property
    def is_year_end(self) -> bool:
        return self.day == (12, 31)


def parse(text: str) -> Period | None:
    """2020, 2020-2024, 2020-24 or a date. None for anything else, such as a week or a month."""
    text = re.sub(r"[\u2010-\u2015\u2212]|--", "-", plain(text)).removesuffix(" 00:00:00")
    if found := re.fullmatch(rf"(?:x|y|yr|year)?[ _]?{_YEAR}(?:[.,]0+| ?\*+| ?\([a-z]\)| [bepr]|a00)?", text):
        return Period(int(found[1]), int(found[1]))
    if found := re.fullmatch(rf"{_YEAR} ?(?:-|_|to) ?(?:{_YEAR}|(1[3-9]|[2-9][0-9]))", text):
        first = int(found[1])
        last = int(found[2]) if found[2] else first // 100 * 100 + int(found[3])
        return Period(first, last) if first <= last else None
    return _date(text)


def _date(text: str) -> Period | None:
    for number, names in _MONTHS.items():
        text = re.sub(rf"(?:de )?\b(?:{names})\b(?: de)?", number, text)
    part = r"([0-9]{1,2})(?:st|er)?"
    found = re.fullmatch(rf"{_YEAR}[-/.]{part}[-/.]{part}|{part}[-/. ]+{part}[-/., ]+{_YEAR}", text)
    if not found:
        return None
    small, large, year = sorted(int(group) for group in found.groups() if group)
    return Period(year, year, (small, large)) if 1 <= small <= 12 and large <= 31 else None
