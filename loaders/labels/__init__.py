"""One vocabulary for headings, sexes, ages, periods, areas and education. The spellings are in words.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

TOTAL = "TOTAL"
UNKNOWN = "UNK"

_OF_WHICH = re.compile(
    r"\W*(?:of wh(?:ich|om)|thereof|darunter|dar\.|davon|dont|di cui|de l[oa]s cuales|d[oa]s quais|waarvan|w tym"
    r"|z toho|varav|darav|heraf)(?!\w)\W*(.*)"
)


def plain(text: str) -> str:
    """Text without case, accents or repeated spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold()).translate({ord("ø"): "o", ord("ł"): "l"})
    return " ".join("".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf")).split())


@lru_cache(maxsize=10_000)
def fold(text: str) -> str:
    """Text reduced to its letters and digits, so that `Age group` and `AGE_GROUP` are the same."""
    return re.sub(r"[\W_]+", "", plain(text)) or text.strip()


@cache
def words() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


@cache
def spellings(subject: str) -> dict[str, str]:
    """The meaning of each folded spelling, in order of preference."""
    return {fold(word): meaning for meaning, listed in words()[subject].items() for word in listed.split(",")}


def meaning(subject: str, text: str) -> str | None:
    return spellings(subject).get(fold(text))


def heading(subject: str, text: str) -> str | None:
    """What a heading means, with or without a remark in brackets or a footnote mark."""
    return meaning(subject, text) or meaning(subject, re.sub(r"[(\[].*?[)\]]|[¹²³]", "", text))


@lru_cache(maxsize=10_000)
def part_named(text: str) -> str | None:
    """What follows `of which`, in a label that begins so."""
    found = _OF_WHICH.match(plain(text))
    return found[1] or found[0] if found else None


def sex(text: str) -> str | None:
    """F, M, TOTAL or UNK."""
    if part := part_named(text):
        return meaning("sex", part)
    return meaning("sex", text) or meaning("any", text) or (UNKNOWN if fold(text) == "u" else None)


def education(text: str) -> str | None:
    """low, medium, high, TOTAL or UNK."""
    return meaning("education", text) or meaning("any", text) or (TOTAL if is_all(text) else None)


def is_all(text: str) -> bool:
    first, _, rest = text.partition(" ")
    if meaning("any", first) == TOTAL and meaning("column", rest) == "age":
        return True
    return fold(text) in ("all", "t", "allages", "agetotal", "todaslasedades", "tousages", "allisced2011levels")
