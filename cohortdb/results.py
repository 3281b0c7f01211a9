"""What the methods of a `Database` return."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from cohortdb.errors import listing

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[str, int, int], None]
"""Told what is being done, how many of its parts are finished, and how many there are."""


class Cell(NamedTuple):
    cell: str
    residual: float


@dataclass(frozen=True)
class CheckResult:
    """The verdict of one check, as in meta.check_result."""

    run: str
    name: str
    passed: bool
    observed: float | None
    tolerance: float
    rows_examined: int
    rows_failed: int
    worst_cells: tuple[Cell, ...]
    severity: str
    description: str

    @property
    def blocks(self) -> bool:
        """Whether this is a failure that stops publication."""
        return not self.passed and self.severity == "error"


@dataclass(frozen=True)
class Run:
    """A published run. Its results are in the output schema, under its name."""

    name: str
    model: str
    scenario: str
    notes: tuple[str, ...]
    checks: tuple[CheckResult, ...]
    data_docs: Path
    warnings: tuple[str, ...] = ()
    defaults: tuple[str, ...] = ()
    """Those of the notes that only restate a default."""
    headline: tuple[str, ...] = ()
    """What it found, in a few lines."""


@dataclass(frozen=True)
class Demo:
    runs: tuple[Run, ...]
    summary: "pd.DataFrame"
    queries: tuple[str, ...]
    """Queries to try."""
    report: Path


@dataclass
class LoadReport:
    """One file's load, as in meta.load. Printing it gives what the command line shows."""

    file: str
    format: str
    digest: str
    table: str = ""
    rows: int = 0
    """The rows that the file gives, once totals and missing values are set aside."""
    added: int = 0
    """Those of them that the table did not hold already."""
    replaced: int = 0
    """The stored rows that were removed in their favour."""
    areas: list[str] = field(default_factory=list)
    years: tuple[int, int] | None = None
    set_aside: dict[str, int] = field(default_factory=dict)
    """The number of rows for each reason. A cell of a wide table counts as a row."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dry_run: bool = False
    summary: str = ""
    """The total for the last year, or the total fertility rate or life expectancy that the rates imply, in words."""

    def __str__(self) -> str:
        lines = [f"format: {self.format}", f"{'sha256' if len(self.digest) == 64 else 'digest'}: {self.digest}"]
        if self.areas:
            lines.append(f"areas: {len(self.areas):,} ({listing(self.areas, 6)})")
        if self.years:
            lines.append("years: " + " to ".join(map(str, dict.fromkeys(self.years))))
        lines += [self.summary] * bool(self.summary)
        lines += [f"set aside: {count:,} ({reason})" for reason, count in self.set_aside.items()]
        lines += [f"note: {note}" for note in self.notes] + [f"warning: {warning}" for warning in self.warnings]
        return "\n  ".join([f"{self.file} -> {self.table}: {self.rows:,} rows{self._outcome()}", *lines])

    def _outcome(self) -> str:
        held = self.rows - self.added
        parts = {
            "all stored already, so nothing changes": not self.added,
            f"{held:,} stored already": self.added and held,
            f"replacing {self.replaced:,}": self.replaced,
            "dry run: nothing was written": self.dry_run,
        }
        return "".join(f"; {words}" for words, applies in parts.items() if applies)

    def count_aside(self, reason: str, rows: int) -> None:
        if rows:
            self.set_aside[reason] = self.set_aside.get(reason, 0) + rows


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
    warnings: tuple[str, ...] = ()
    failed: tuple[tuple[str, str], ...] = ()
    """The independent fits that `skip_failed` left out: a name such as "zone=2", and the reason."""


@dataclass(frozen=True, kw_only=True)
class BaseResult(FitResult):
    """`rows` are those written to input.population: none, if it was only turned into actors."""

    year: int
    persons: float
    characteristics: tuple[str, ...]
    actors: int


@dataclass(frozen=True, kw_only=True)
class FlowResult:
    """What a call of `flows` did."""

    steps: tuple[str, ...]
    """The steps that ran, in order."""
    rows: Mapping[str, int]
    """The rows written to each table."""
    rmse: float | None = None
    """The root mean square difference between the two adjusted matrices, if there are any."""
    notes: tuple[str, ...] = ()
    """What was assumed or left out."""
    checks: tuple[CheckResult, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class StepResult:
    number: int
    step: str
    """What it does, in a few words."""
    status: str
    """done or skipped; in a dry run, due or skipped."""
    seconds: float = 0.0
