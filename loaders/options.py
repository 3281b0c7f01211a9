"""What a user can say about a file, beyond what the file says itself."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from cohortdb.errors import InputError

_CHOICES = {
    "decimal": (".", ","),
    "countries": ("eurostat", "iso2", "iso3"),
    "ages": ("single", "groups"),
    "nuts": (0, 1, 2, 3),
    "unknown": ("spread", "drop"),
    "totals": ("stop", "warn", "keep"),
}


@dataclass(frozen=True)
class Options:
    """The arguments of `Database.load` that bear on how a file is read, which describes them."""

    sheet: tuple[str, ...] = ()
    header_row: int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    value: str | None = None
    across: str | None = None
    rename: Mapping[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    sum_over: tuple[str, ...] = ()
    constants: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    exclude: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    recode: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    scale: float | None = None
    countries: str | None = None
    nuts: int | None = None
    regions: tuple[str, ...] = field(default=(), repr=False)
    ages: str | None = None
    open_age: bool = False
    unknown: str = "spread"
    totals: str | None = None
    records: bool = False
    hierarchy: bool = False

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                listed = " or ".join(map(repr, choices))
                raise InputError(f"--{name} is {getattr(self, name)!r}, but must be {listed}.")
        if self.scale is not None and not (math.isfinite(self.scale) and self.scale > 0):
            raise InputError("--scale must be above zero: 1000 for thousands, 0.001 for rates per 1,000.")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError("--separator must be one character, or the word tab.")
        if self.records and (self.across or self.sum_over or self.scale):
            raise InputError("--records keeps the rows as they are, so leave out --across, --sum-over and --scale.")
        if self.header_row is not None and self.header_row < 1:
            raise InputError("--header-row counts from 1.")


def texts(given: object) -> tuple[str, ...]:
    """None, one value or several, as a tuple of text."""
    if given is None:
        return ()
    return tuple(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else (str(given),)
