"""What the steps of one command leave for its checks and its report."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import plain_notes
from cohortdb.methods.fit.groups import Groups
from cohortdb.methods.fit.ipf import TOLERANCE, ipf
from cohortdb.results import FitResult, ImputationLevel, MarginResult, WeightSpread
from cohortdb.sql import Connection


@dataclass
class Evidence:
    con: Connection
    """The working database, whose meta.fit_residual and meta.fit_weight are filled on the way."""
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    levels: list[ImputationLevel] = field(default_factory=list)
    sweeps: int = 0
    failed: dict[str, str] = field(default_factory=dict)

    def fit(
        self,
        seed: str,
        margins: Mapping[str, str],
        *,
        into: str,
        step: int = 1,
        is_made_up: bool = False,
        **options: Any,
    ) -> None:
        """Run `ipf`, keep its residuals, and ask for a check of each margin.

        A seed that `is_made_up` of all combinations is expected to have cells that get nobody.
        """
        found = ipf(self.con, seed, margins, into=into, residuals="step_residual", **options)
        self.sweeps += found.sweeps
        self.notes += found.notes if is_made_up else [*found.notes, *found.emptied]
        sql.insert(self.con, "meta.fit_residual", sql.read(self.con, "step_residual"), step=step)
        is_whole = options.get("integer", False)
        self.check_margins(margins, step, 0 if is_whole else 2 * options.get("tolerance", TOLERANCE), is_whole)

    def conclude(self, groups: Groups) -> None:
        """Refuse the result if some independent fits have failed, or else say that they are left out."""
        self.notes += groups.conclude()
        self.failed = {name: str(error) for name, error in groups.failed.items()}

    def check_margins(self, margins: Iterable[str], step: int, tolerance: float, is_whole: bool = False) -> None:
        for margin in margins:
            check = Check.from_file("fit/margin", tolerance, margin=margin, in_step=step, is_whole=is_whole)
            description = check.description.replace("the margin", margin)
            self.checks.append(replace(check, name=f"margin_{len(self.checks) + 1}", description=description))

    def result(self, table: str, rows: int, warnings: tuple[str, ...]) -> FitResult:
        margins = tuple(MarginResult(*row) for row in sql.rows(self.con, "fit/lookups:largest_residuals"))
        spreads = sql.rows(self.con, "select * exclude (table_name) from meta.fit_weight order by step")
        weights = tuple(WeightSpread(*row) for row in spreads)
        return FitResult(
            table,
            rows,
            plain_notes(self.notes),
            self.sweeps,
            margins,
            weights,
            tuple(self.levels),
            warnings,
            tuple(self.failed.items()),
        )
