"""Age labels, in the canonical forms 7, 5-9 and 100+."""

import re
from collections.abc import Collection
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from cohortdb.loaders.labels import TOTAL, is_all, meaning, plain, words

OPEN = "OPEN"
"""The open group of a file that does not say where it starts."""
END = 150
"""Stands for the last age of an open group."""


class Band(NamedTuple):
    first: int
    last: int

    def __str__(self) -> str:
        if self.last == END:
            return f"{self.first}+"
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"

    def holds(self, other: "Band") -> bool:
        return self.first <= other.first and other.last <= self.last

    def overlaps(self, other: "Band") -> bool:
        return self.first <= other.last and other.first <= self.last


def band(label: str | None) -> Band | None:
    """The bounds of a canonical label."""
    found = re.fullmatch(r"(\d+)(?:(\+)|-(\d+))?", label or "")
    return Band(int(found[1]), END if found[2] else int(found[3] or found[1])) if found else None


def parse(text: str) -> str | None:
    """The canonical label, or TOTAL, UNK or OPEN. None if the text is no age."""
    if special := meaning("any", text) or (TOTAL if is_all(text) else None):
        return special
    bare = _bare(text)
    if re.fullmatch(words()["age"]["open"], bare):
        return OPEN
    found = _bounds(bare)
    return str(found) if found and 0 <= found.first <= found.last <= END and found.first < END else None


def from_date(text: str) -> str | None:
    """The band that a spreadsheet took for a date: 1-4 (4-Jan), 5-9 (9-May) or 10-14 (14-Oct, Oct-14)."""
    text = plain(text).removesuffix(" 00:00:00")
    for number, names in enumerate(words()["age"]["months"].split("|"), start=1):
        text = re.sub(rf"\b(?:{names.replace(' ', '|')})\b\.?", f"/{number}/", text)
    if not re.fullmatch(r"[\d/. -]+", text) or not re.search(r"/|\d{4}-|\..+\.", text):
        return None
    parts = [int(part) for part in re.findall(r"\d+", text)]
    year = next((part for part in parts if part > 1900), None)
    rest = sorted(part for part in parts if part != year)
    if year == 2014 and rest in ([1, 10], [10]):
        return "10-14"
    return f"{rest[0]}-{rest[1]}" if rest in ([1, 4], [5, 9], [10, 14]) else None


def steps(labels: Collection[str]) -> int:
    """How many labels there are, if all are bare ages that go up by five or by ten (or 0, 1, 5, 10 ...); else 0."""
    bands = sorted(filter(None, map(band, labels)))
    if any(b.first != b.last for b in bands[:-1]) or not bands or bands[-1].last not in (bands[-1].first, END):
        return 0
    firsts = [b.first for b in bands]
    regular = [0, *firsts[2:]] if firsts[:2] == [0, 1] else firsts
    gaps = {b - a for a, b in pairwise(regular)}
    return len(firsts) if gaps in ({5}, {10}) and regular[0] % 5 == 0 else 0


def widened(labels: Collection[str]) -> dict[str, str]:
    """Bare ages read as the lower bounds of groups. The last group is open if the first begins at birth."""
    bands = sorted(filter(None, map(band, labels)))
    if len(bands) < 2:
        return {}
    top = END if bands[0].first == 0 else 2 * bands[-1].first - bands[-2].first - 1
    lasts = [following.first - 1 for following in bands[1:]] + [min(top, END)]
    return {str(b): str(Band(b.first, last)) for b, last in zip(bands, lasts, strict=True) if b.first == b.last}


def finest(bands: Collection[Band]) -> list[Band]:
    """Bands that do not overlap: those that cover the most ages, and among such sets the one with the most bands."""
    best: list[tuple[int, int, list[Band]]] = [(0, 0, [])]
    ending: dict[int, list[Band]] = {}
    for candidate in sorted(bands):
        ending.setdefault(candidate.last, []).append(candidate)
    for age in range(END + 1):
        choices = [best[age]]
        for candidate in ending.get(age, []):
            covered, count, chosen = best[candidate.first]
            choices.append((covered + age - candidate.first + 1, count + 1, [*chosen, candidate]))
        best.append(max(choices, key=lambda choice: choice[:2]))
    return best[-1][2]


def parts_of(whole: Band, bands: Collection[Band]) -> list[Band]:
    """The narrower bands that make up `whole` exactly, if some do."""
    parts = finest([b for b in bands if b != whole and whole.holds(b)])
    return parts if sum(part.last - part.first + 1 for part in parts) == whole.last - whole.first + 1 else []


def _bare(text: str) -> str:
    """A label without the words that add nothing, such as `from` and `years`."""
    text = plain(text.replace("\u2265", ">=").replace("\u2264", "<=")).lstrip("'")
    text = re.sub(r"(?<=\d)[_t](?=\d)|[\u2010-\u2015\u2212]|--", "-", text).replace("_", " ")
    text = re.sub(r"(?<=\d)[.,]0+$|^x(?=\d)", "", text)
    text = re.sub(r"\by mas\b", "+", text)
    text = re.sub(rf"-?(?<![a-z])(?:{words()['age']['unit']})(?![a-z])\.?", " ", text)
    return " ".join(text.split())


@cache
def _forms() -> dict[str, re.Pattern[str]]:
    word, n = words()["age"], r" ?([0-9]{1,3}) ?"
    forms = {
        "single": n,
        "range": rf"{n}(?:-|{word['to']}){n}",
        "range_below": rf"{n}(?:{word['to_below']}){n}|\[{n}[,;]{n}[)\[]",
        "below": rf"(?:{word['below']}){n}",
        "up_to": rf"(?:{word['up_to']}){n}",
        "open": rf"{n}(?:{word['and_over']})|(?:{word['at_least']}){n}|\[{n}[,;] ?inf[)\]]",
    }
    return {name: re.compile(form) for name, form in forms.items()}


def _bounds(bare: str) -> Band | None:
    for name, form in _forms().items():
        if found := form.fullmatch(bare):
            numbers = [int(group) for group in found.groups() if group]
            first = 0 if name in ("below", "up_to") else numbers[0]
            return Band(first, END if name == "open" else numbers[-1] - name.endswith("below"))
    return None
