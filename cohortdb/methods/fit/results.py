"""What the fitting methods return."""

from dataclasses import dataclass
from typing import NamedTuple


class MarginResult(NamedTuple):
    step: int
    margin: str
    rows: int
    largest_residual: float
    """The furthest that a sum of cells is from its target, in the units of n."""


class WeightSpread(NamedTuple):
    """As in meta.fit_weight."""

    step: int
    records: int
    total: float
    lowest: float
    median: float
    highest: float
    variation: float
    effective_sample: float


class ImputationLevel(NamedTuple):
    variable: str
    grouped_by: tuple[str, ...]
    rows: int
    persons: float


@dataclass(frozen=True)
class FitResult:
    table: str
    """Where the result went, with its schema."""
    rows: int
    notes: tuple[str, ...] = ()
    sweeps: int = 0
    margins: tuple[MarginResult, ...] = ()
    weights: tuple[WeightSpread, ...] = ()
    levels: tuple[ImputationLevel, ...] = ()


@dataclass(frozen=True, kw_only=True)
class BaseResult(FitResult):
    """`rows` are those written to input.population: none, if it was only turned into actors."""

    year: int
    persons: float
    characteristics: tuple[str, ...]
    actors: int
