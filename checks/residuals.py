"""What a check is, how its residuals are measured, and how its result is kept."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from cohortdb import sql
from cohortdb.results import Cell, CheckResult
from cohortdb.sql import Connection, executor

QUERIES = Path(__file__).parent / "queries"
STRICT = "no_warnings"
"""The check that a result with warnings fails under --strict."""
_WORST_KEPT = 20


@dataclass(frozen=True)
class Check:
    name: str
    description: str
    query: str
    """Gives `cell` (words that name it) and `residual` for every cell examined. NULL or NaN fails."""
    tolerance: float = 0.0
    severity: Literal["error", "warning"] = "error"
    optional: bool = False
    """Whether it is left out when it finds no cell to examine. Otherwise it fails."""
    examined: int | None = None
    """The number of cells examined, for a query that gives only the offending ones."""
    is_stored: bool = True
    """Whether its query is stored for analysts to run."""
    of_years: Callable[[int, int, int], "Check"] | None = field(default=None, compare=False)
    """If a run can be checked in blocks of years: from a first year, a last year and the most cohorts that the steps
    between them can have, to the check of those steps."""

    @classmethod
    def from_file(cls, step: str, tolerance: float = 0.0, **parameters: object) -> "Check":
        """The check in queries/`step`.sql, named after the file and described by its first line, and by a second
        that says what to do "If" it fails."""
        query = sql.written(sql.text(QUERIES / f"{step}.sql"), parameters)
        return cls(
            Path(step).name, " ".join(re.findall(r"(?m)\A-- (.*)(?:\n-- (If .*))?", query)[0]).strip(), query, tolerance
        )

    @classmethod
    def by_years(cls, step: str, tolerance: float, start: int, end: int, /, **parameters: object) -> "Check":
        """One whose query takes `first_year`, `last_year` and `most_cohorts`, and needs memory for every cohort."""

        def of_years(first: int, last: int, cohorts: int) -> "Check":
            return cls.from_file(step, tolerance, first_year=first, last_year=last, most_cohorts=cohorts, **parameters)

        return replace(of_years(start, end, 2**62), of_years=of_years)

    @property
    def residuals(self) -> str:
        """The query for each `cell`, its `residual` and whether it has `passed`."""
        return str(part("residuals", query=nested(self.query), tolerance=self.tolerance))


class Measured(NamedTuple):
    check: Check
    rows_examined: int
    rows_failed: int
    worst: list[Cell]
    """The cells furthest from zero, the worst first. If none fails, only the worst is given, without its name."""


def nested(query: str) -> sql.Parts:
    """A query as a relation, to stand for a `$parameter` of another."""
    return sql.Parts([f"(\n{query.strip()}\n)"])


def part(name: str, /, **parameters: object) -> sql.Parts:
    """A query of engine/checks as such a relation, with its parameters written out."""
    return nested(sql.written(sql.text(f"engine/checks:{name}"), parameters))


def measure(con: Connection, check: Check) -> Measured:
    if id(con) in executor.observers:  # kept work shows every cell, as a step of its own
        table = "residuals_of_" + re.sub(r"[^a-z0-9]", "_", check.name)
        sql.run(con, "engine/checks:residuals", into=table, query=nested(check.query), tolerance=check.tolerance)
        sql.execute(con, f"drop table {table}")
    residuals = sql.Parts([check.residuals])
    if check.severity == "warning":  # these often fail and have few cells, so the cells are named at once
        found = sql.rows(con, str(part("worst", residuals=residuals, most=_WORST_KEPT)))
        examined, failed = found[0][2:] if found else (0, 0)
        worst = [Cell(*row[:2]) for row in found] if failed else [Cell("", row[1]) for row in found[:1]]
        return Measured(check, max(examined, check.examined or 0), failed, worst)
    ((examined, failed, least, greatest),) = sql.rows(con, "engine/checks:extremes", residuals=residuals)
    worst = [Cell("", least if -least > greatest else greatest)] if examined else []
    if failed:
        worst = [Cell(*row[:2]) for row in sql.rows(con, str(part("worst", residuals=residuals, most=_WORST_KEPT)))]
    return Measured(check, max(examined, check.examined or 0), failed, worst)


def measured(con: Connection, checks: Sequence[Check]) -> list[Measured]:
    """The residuals of the checks, but for an optional one that has nothing to examine."""
    return [found for check in checks if (found := measure(con, check)).rows_examined or not check.optional]


def together(check: Check, blocks: Sequence[Measured]) -> Measured:
    """What was found in all the blocks of a check."""
    failed = sum(block.rows_failed for block in blocks)
    cells = [cell for block in blocks if block.rows_failed or not failed for cell in block.worst]
    cells.sort(key=lambda cell: (-math.inf if math.isnan(cell.residual) else -abs(cell.residual), cell.cell))
    return Measured(check, sum(block.rows_examined for block in blocks), failed, cells[: _WORST_KEPT if failed else 1])


def record(con: Connection, results: Sequence[CheckResult], run: str | None = None) -> None:
    """Add results to meta.check_history as one checking, under the label `run` if one is given."""
    import pyarrow as pa

    rows = [
        vars(each) | {"run": run or each.run, "worst_cells": [cell._asdict() for cell in each.worst_cells]}
        for each in results
    ]
    if rows:
        cells = pa.list_(pa.struct([("cell", pa.string()), ("residual", pa.float64())]))
        types = {"worst_cells": cells, "observed": pa.float64(), "tolerance": pa.float64()}
        columns = {name: pa.array([row[name] for row in rows], types.get(name)) for name in rows[0]}
        sql.insert(con, "meta.check_history", columns, checked_at=sql.now())


def failure_message(results: Sequence[CheckResult]) -> str:
    """What failed, where and by how much: a line for each failed check."""
    return "\n".join(_failure(result) for result in results if not result.passed)


def _failure(result: CheckResult) -> str:
    if result.name == STRICT:
        return f"{result.run}: --strict allows no warning, and it gave {result.rows_failed}."
    if not result.rows_examined:
        return f"{result.run}: {result.name} found no rows to examine."
    cells = "; ".join(f"{cell} ({residual:.6g})" for cell, residual in result.worst_cells[:3])
    return (
        f"{result.run}: {result.name} failed in {result.rows_failed:,} of {result.rows_examined:,} cells "
        f"(tolerance {result.tolerance:g}): {cells}" + f". {result.description}" * (result.severity == "warning")
    )
