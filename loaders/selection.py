"""The part of a Eurostat dataset to ask for: the user's filters in the service's codes, divided into requests."""

import math
import re
import urllib.parse
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cohortdb.errors import InputError
from cohortdb.loaders import filters, labels
from cohortdb.loaders.labels import ages, areas

TIME = "time_period"
Codes = Mapping[str, tuple[str, ...]]
"""Codes by dimension, in lower case."""

_MOST_AGES = 10


@dataclass(frozen=True)
class Selection:
    dimensions: tuple[str, ...] = ()
    """In the order of the request's key."""
    codes: Codes = field(default_factory=dict)
    """A dimension that is absent is wanted whole."""
    first: str = ""
    last: str = ""

    def path(self) -> str:
        key = ".".join("+".join(self.codes.get(name, ())) for name in self.dimensions)
        query = {"format": "SDMX-CSV", "compressed": "true", "startPeriod": self.first, "endPeriod": self.last}
        given = urllib.parse.urlencode({name: text for name, text in query.items() if text})
        return f"{'/' + urllib.parse.quote(key, safe='+') if key.strip('.') else ''}?{given}"

    def cells(self, offered: Codes) -> int:
        """As the service counts them: the product of the codes asked for."""
        periods = [period for period in offered.get(TIME, ()) if self._has(period[:4])]
        counts = (len(self.codes.get(name) or offered.get(name, "1")) for name in self.dimensions)
        return math.prod(counts) * max(len(periods), 1)

    def halves(self, offered: Codes) -> list["Selection"]:
        """Two selections that together are this one, or none. Years are divided first, since that lengthens no URL."""
        years = sorted({period[:4] for period in offered.get(TIME, ()) if self._has(period[:4])})
        if not years and self.first and self.last:
            years = list(map(str, range(int(self.first), int(self.last) + 1)))
        if len(years) > 1:
            middle = len(years) // 2
            return [replace(self, last=years[middle - 1]), replace(self, first=years[middle])]
        return self._divided({**offered, **self.codes})

    def shorter(self) -> list["Selection"]:
        """The same, by halving the longest list of codes."""
        return self._divided(self.codes)

    def _divided(self, codes: Codes) -> list["Selection"]:
        name = max(self.dimensions, key=lambda name: len(codes.get(name, ())), default="")
        listed = codes.get(name, ())
        halves = (listed[: len(listed) // 2], listed[len(listed) // 2 :]) if len(listed) > 1 else ()
        return [replace(self, codes={**self.codes, name: half}) for half in halves]

    def _has(self, year: str) -> bool:
        return self.first <= year <= (self.last or "9999")


def by_dimension(where: Codes) -> dict[str, tuple[str, ...]]:
    """The filters under the names that Eurostat uses, with a value for each item of a list."""
    found = {}
    for name, values in where.items():
        role = labels.heading("column", name)
        dimension = TIME if role == "year" else role if role in ("geo", "sex", "age") else name.lower()
        found[dimension] = tuple(part.strip() for value in values for part in value.split(","))
    return found


def of_years(wanted: tuple[str, ...]) -> Selection:
    if not wanted or not all(re.fullmatch(r"(\d{4})?(\.\.(\d{4})?)?", year) for year in wanted):
        return Selection()
    return Selection(first=min(year.split("..")[0] for year in wanted), last=_latest(wanted))


def _latest(years: tuple[str, ...]) -> str:
    ends = [year.split("..")[-1] for year in years]
    return max(ends) if all(ends) else ""


def as_codes(name: str, wanted: tuple[str, ...], countries: str | None) -> tuple[str, ...] | None:
    """A filter as the service's codes, if that can be told without its list of them."""
    if name == "geo":
        wanted = tuple((countries and areas.country(value)) or value.upper() for value in wanted)
    elif name == "sex":
        wanted = tuple("T" if labels.sex(value) == labels.TOTAL else value.upper() for value in wanted)
    elif name == "age" and (len(wanted) > _MOST_AGES or ages.OPEN in map(ages.parse, wanted)):
        return None  # where the open group begins shows only in the other ages
    is_coded = all(re.fullmatch(r"[A-Z][A-Z0-9_-]*", value) for value in wanted)
    return tuple(dict.fromkeys(wanted)) if is_coded else None


def among(name: str, wanted: tuple[str, ...], offered: Codes, countries: str | None) -> tuple[str, ...] | None:
    """The dataset's codes that a filter matches, such as those of a pattern. None if that cannot be told."""
    meant = {code: areas.country(code, countries) for code in offered.get(name, ()) if countries and name == "geo"}
    try:
        return tuple(sorted(filters.matching(wanted, offered[name], meant, name))) if name in offered else None
    except InputError:  # it may be in cohortdb's words, which are matched once the data are read
        return None
