"""What a check is, how its residuals are measured, and how its result is kept."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from cohortdb import sql
from cohortdb.results import Cell, CheckResult
from cohortdb.sql import Connection

QUERIES = Path(__file__).parent / "queries"
_WORST_KEPT = 200


@dataclass(frozen=True)
class Check:
    name: str
    description: str
    query: str
    """Gives `cell` (words that name it) and `residual` for every cell examined. NULL or NaN fails."""
    tolerance: float = 0.0
    parameters: Mapping[str, object] = field(default_factory=dict)
    severity: Literal["error", "warning"] = "error"
    optional: bool = False
    """Whether it is left out when it finds no cell to examine. Otherwise it fails."""
    examined: int | None = None
    """The number of cells examined, for a query that gives only the offending ones."""

    @classmethod
    def from_file(cls, step: str, tolerance: float = 0.0, **parameters: object) -> "Check":
        """The check in queries/`step`.sql, named after the file and described by its first line."""
        query = sql.text(QUERIES / f"{step}.sql")
        return cls(Path(step).name, query.partition("\n")[0].removeprefix("-- "), query, tolerance, parameters)


class Measured(NamedTuple):
    check: Check
    rows_examined: int
    rows_failed: int
    worst: list[Cell]
    """The cells furthest from zero, the worst first. If these pass, all do."""


def measure(con: Connection, check: Check) -> Measured:
    con.execute(
        "create or replace temp table residual as "
        f"select cell::varchar as cell, coalesce(residual::double, 'nan') as residual from (\n{check.query}\n)",
        dict(check.parameters) or None,
    )
    # DuckDB orders NaN above every number.
    examined, failed = con.execute(
        "select count(*), count(*) filter (abs(residual) > ?) from temp.residual", [check.tolerance]
    ).fetchall()[0]
    worst = con.execute(f"from temp.residual order by abs(residual) desc, cell limit {_WORST_KEPT}").fetchall()
    con.execute("drop table temp.residual")
    return Measured(check, max(examined, check.examined or 0), failed, [Cell(*row) for row in worst])


def measured(con: Connection, checks: Sequence[Check]) -> list[Measured]:
    """The residuals of the checks, but for an optional one that has nothing to examine."""
    return [found for check in checks if (found := measure(con, check)).rows_examined or not check.optional]


def record(con: Connection, results: Sequence[CheckResult], run: str | None = None) -> None:
    """Add results to meta.check_history as one checking, under the label `run` if one is given."""
    checked_at = sql.now()
    for result in results:
        worst = [cell._asdict() for cell in result.worst_cells]
        row = asdict(result) | {"run": run or result.run, "worst_cells": worst, "checked_at": checked_at}
        sql.insert_row(con, "meta.check_history", row)


def failure_message(results: Sequence[CheckResult]) -> str:
    """What failed, where and by how much: a line for each failed check."""
    return "\n".join(_failure(result) for result in results if not result.passed)


def _failure(result: CheckResult) -> str:
    if not result.rows_examined:
        return f"{result.run}: {result.name} found no rows to examine."
    cells = "; ".join(f"{cell} ({residual:.6g})" for cell, residual in result.worst_cells[:3])
    return (
        f"{result.run}: {result.name} failed in {result.rows_failed:,} of {result.rows_examined:,} cells "
        f"(tolerance {result.tolerance:g}): {cells}"
    )
