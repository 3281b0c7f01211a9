"""The rows that a user asks for with --where and --exclude."""

import re
from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase

from cohortdb.errors import InputError, listing
from cohortdb.loaders import labels
from cohortdb.loaders.labels import ages, plain


def matching(wanted: tuple[str, ...], texts: Collection[str], meant: Mapping[str, str | None], option: str) -> set[str]:
    """The labels that match a value as they are written or as they are meant. Every value must match one."""
    found: set[str] = set()
    for value in wanted:
        whole = {text for text in texts if _matches(value, text, meant.get(text))}
        parts = [] if whole else [part.strip() for part in value.split(",")]
        for part in parts:
            matched = {text for text in texts if _matches(part, text, meant.get(text))}
            if not matched:
                raise InputError(f"{option}={part} matches no row. The column has {listing(sorted(texts), 12)}.")
            whole |= matched
        found |= whole
    return found


def _matches(value: str, text: str, meant: str | None) -> bool:
    if bounds := re.fullmatch(r"(\d*)\.\.(\d*)", value):
        if meant == ages.OPEN:
            return not bounds[2]
        numbers = [int(number) for number in re.findall(r"\d+", meant or text)] + [999] * (meant or "").endswith("+")
        return bool(numbers) and int(bounds[1] or 0) <= min(numbers) and max(numbers) <= int(bounds[2] or 9999)
    if "*" in value:
        return fnmatchcase(text, value.replace("[", "[[]"))
    if plain(value) in (plain(text), plain(meant or text)):
        return True
    return meant == labels.TOTAL and labels.TOTAL in (labels.sex(value), ages.parse(value))
