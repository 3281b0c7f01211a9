"""Headings that join a measure with a year, a sex or an age, such as `Residents ; Male ; 0-4`."""

import re
from collections.abc import Collection, Mapping

from cohortdb.loaders import labels
from cohortdb.loaders.labels import ages, measures, periods
from cohortdb.loaders.source import MEASURE

KINDS = ("year", "sex", "age")
Labels = dict[str, str]

_PIECES = re.compile(r"[;|:()\[\]]|!!|,(?!\d| \d{4})| - (?!\d)|(?<!\d)/")
_WORDS = re.compile(r"[\s_'\u2019]+|(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[A-Z])|(?<=[^\W\d])[.-](?=\w)")
_UNIT = re.compile(r"\b1[ ,.]?000\b|\b10{1,2}[ ,.]?000\b|(?<=per )100\b|'000")
_LONGEST_LABEL = 7


def read(headings: Mapping[int, str], kinds: Collection[str]) -> dict[int, Labels]:
    """The labels in each heading that has some. What else tells the headings apart becomes the label `measure`."""
    split = {position: _split(heading, kinds) for position, heading in headings.items()}
    doubtful = [
        kind for kind in kinds if not _is_sound(kind, [found[kind] for found, _ in split.values() if kind in found])
    ]
    if doubtful:
        return read(headings, [kind for kind in kinds if kind not in doubtful])
    split = {position: (found, rest) for position, (found, rest) in split.items() if found}
    if len({tuple(sorted(found.items())) for found, _ in split.values()}) < 2:
        return {}
    rests = {position: [word for word in rest if not _is_filler(word)] for position, (_, rest) in split.items()}
    differs = len({measures.spaced(" ".join(rest)) for rest in rests.values()}) > 1
    grids: dict[str, set[tuple[str, ...]]] = {}
    for position, (found, _) in split.items() if differs else ():
        grids.setdefault(" ".join(rests[position]), set()).add(tuple(sorted(found.values())))
    if len(set(map(frozenset, grids.values()))) > 1:
        return {}  # measures that do not share their labels are separate columns, and no wide table
    return {
        i: found | ({MEASURE: " ".join(rests[i]) or "number"} if differs else {}) for i, (found, _) in split.items()
    }


def of_series(name: str, kinds: Collection[str]) -> Labels:
    """The labels in the name of a series, and the rest of it as `measure`."""
    found, rest = _split(name, kinds)
    return found | {MEASURE: " ".join(word for word in rest if not _is_filler(word)) or "number"}


def label_in(text: str, kind: str) -> str | None:
    """The part of a text that is a year, a sex or an age."""
    return _split(text, [kind])[0].get(kind)


def sex_in(text: str) -> str | None:
    """F or M, if a title or a name speaks of one sex alone, in a whole word."""
    words = [word for word in re.findall(r"[^\W\d]+", measures.spaced(text)) if len(word) > 2]
    found = {labels.meaning("sex", word) for word in words if word not in ("man", "mann", "all", "persons")} - {None}
    return found.pop() if found in ({"F"}, {"M"}) else None


def sex_of_sheet(name: str) -> str | None:
    """F, M or TOTAL, for names such as `T2 - Males`, `2020 F` or `Both sexes`."""
    last = re.split(r"[-_:,]|\d", name)[-1].strip(" )")
    is_letter = len(last) == 1 and last not in "FMT"  # as in Table 1b
    return sex_in(name) or (sex if (sex := labels.sex(last)) != labels.UNKNOWN and not is_letter else None)


def _split(heading: str, kinds: Collection[str]) -> tuple[Labels, list[str]]:
    found: Labels = {}
    rest: list[str] = []
    for piece in _PIECES.split(_UNIT.sub(lambda unit: re.sub(r"\D", "", unit[0]).replace("0", "\0"), heading)):
        words = [word for word in _WORDS.split(piece) if word]
        while words:
            kind, label, size = _first_label(words, kinds)
            if not kind or found.setdefault(kind, label) != label:
                rest += words[:size]
            words = words[size:]
    return found, [word.replace("\0", "0") for word in rest]


def _first_label(words: list[str], kinds: Collection[str]) -> tuple[str, str, int]:
    """The kind, the text and the length of the longest label with which some words begin."""
    for size in range(min(len(words), _LONGEST_LABEL), 0, -1):
        text = " ".join(words[:size])
        if "year" in kinds and (period := periods.parse(text)) and 1750 <= period.first <= 2300:
            return "year", text if period.day or period.last > period.first else str(period.first), size
        if "sex" in kinds and labels.meaning("sex", text) in ("F", "M"):
            return "sex", text, size
        if "age" in kinds and ages.band(ages.parse(joined := re.sub(r"(?<=\d) (?=\d)", "-", text))):
            return "age", joined, size
    return "", "", 1


def _is_sound(kind: str, found: list[str]) -> bool:
    """A lone M may be a month or millions, and 1, 2, 3 may be quarters or variants."""
    if kind == "sex" and found and all(len(text) == 1 for text in found):
        return {labels.sex(text) for text in found} == {"F", "M"}
    if kind == "age" and found and all(text.isdecimal() for text in found):
        return len(set(found)) > 1 and (min(map(int, found)) == 0 or max(map(int, found)) > 14)
    return True


def _is_filler(word: str) -> bool:
    is_total = labels.sex(word) == labels.TOTAL or labels.fold(word) in ("sexes", "ages", "age", "aged", "years")
    return is_total or labels.fold(word) in ("d", "de", "di", "of", "der", "des", "-")
