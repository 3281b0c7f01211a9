"""Great Expectations' verdict on the residuals.

GX cannot query DuckDB, and takes as long for an expectation as a small check does. So it gets a small frame, with a
row for each check, and says which rows fail. All the results of a call share one validation.
"""

import math
import operator
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from cohortdb.checks import data_docs, suites
from cohortdb.checks.residuals import Measured
from cohortdb.results import CheckResult

_WORST_RECORDED = 20
_ALSO_OURS = ("pandas", "pyarrow.compute", "scipy.stats")
"""What both GX and our own work import. Two threads that import the same package can each get half of it."""


class _Answer(NamedTuple):
    failed: set[int]
    """The places of the checks that GX has failed."""
    outcome: Any
    """Its own record of that."""


def judge(measured: Sequence[Measured], run: str, docs: Path | None = None) -> list[CheckResult]:
    """The verdicts on what is labelled `run`. Its Data Docs go to a folder under `docs`."""
    return judge_all([(run, measured)], docs)[0]


def judge_all(
    labelled: Sequence[tuple[str, Sequence[Measured]]], docs: Path | None, start: Callable[..., object] = operator.call
) -> list[list[CheckResult]]:
    """The same for several results at once. The writing of each page is handed to `start`, with its arguments."""
    asked = [measured for _, measured in labelled if measured]
    answers, judged = iter(_ask_gx(asked) if asked else ()), list[list[CheckResult]]()
    for label, measured in labelled:
        failed, outcome = next(answers) if measured else _Answer(set(), None)
        judged.append([_result(label, found, place not in failed) for place, found in enumerate(measured)])
        if docs and outcome:
            start(data_docs.write, outcome, [*judged[-1]], data_docs.docs_folder(docs, label))
    return judged


@contextmanager
def getting_ready() -> Iterator[None]:
    """Import GX in another thread while the block works.

    Both threads may change how warnings are shown, and undo that in the wrong order, so it is put back at the end.
    """
    if "great_expectations" in sys.modules:
        yield
        return
    for name in _ALSO_OURS:
        import_module(name)
    thread = threading.Thread(target=_try_import, daemon=True)
    with warnings.catch_warnings():
        thread.start()
        try:
            yield
        except Exception:
            thread.join()  # but a stop by a signal does not wait
            raise
        thread.join()


def _try_import() -> None:
    with suppress(Exception):  # it comes again where GX is needed
        suites.import_gx()


def _ask_gx(results: Sequence[Sequence[Measured]]) -> list[_Answer]:
    """Each result has two columns, filled up with zeros."""
    import pandas as pd

    gx, length = suites.import_gx(), max(map(len, results))
    columns: dict[str, list[float]] = {}
    expectations = []
    for number, measured in enumerate(results):
        suffix, zeros = f" {number + 1}" * (len(results) > 1), [0.0] * (length - len(measured))
        largest, tolerance = f"largest residual{suffix}", f"tolerance{suffix}"
        columns[largest] = [*map(_largest, measured), *zeros]
        columns[tolerance] = [*(float(found.check.tolerance) for found in measured), *zeros]
        expectations += [
            gx.expectations.ExpectColumnValuesToNotBeNull(
                column=largest, description="Every check has cells, and each cell has a number.", meta={"of": number}
            ),
            gx.expectations.ExpectColumnPairValuesAToBeGreaterThanB(
                column_A=tolerance,
                column_B=largest,
                or_equal=True,
                description="No check's largest residual is over its tolerance.",
                meta={"of": number},
            ),
        ]
    wanted = {"result_format": "SUMMARY", "partial_unexpected_count": length}
    outcome = suites.validated(pd.DataFrame(columns), expectations, wanted)
    return [_answer(outcome, number, length) for number in range(len(results))]


def _largest(found: Measured) -> float:
    """An expectation about values passes when there are none, so a check that examined no cell gets NaN."""
    sizes = [abs(cell.residual) for cell in found.worst]
    return math.nan if not sizes or any(map(math.isnan, sizes)) else float(max(sizes))


def _answer(outcome: Any, number: int, length: int) -> _Answer:
    """Where GX fails an expectation and does not name all the rows at fault, every check fails."""
    own = [each for each in outcome.results if each.expectation_config.meta["of"] == number]
    failed: set[int] = set() if own else set(range(length))
    for found in (each.result for each in own if not each.success):
        rows = found.get("partial_unexpected_index_list") or []
        failed.update(rows if rows and len(rows) == found.get("unexpected_count") else range(length))
    parts = {"suite_name": outcome.suite_name, "statistics": outcome.statistics, "meta": outcome.meta}
    return _Answer(failed, type(outcome)(success=not failed, results=own, **parts))


def _result(run: str, found: Measured, passed: bool) -> CheckResult:
    check = found.check
    return CheckResult(
        run=run,
        name=check.name,
        passed=passed,
        observed=found.worst[0].residual if found.worst else None,
        tolerance=check.tolerance,
        rows_examined=found.rows_examined,
        rows_failed=found.rows_failed,
        worst_cells=tuple(found.worst[: min(found.rows_failed, _WORST_RECORDED)]),
        severity=check.severity,
        description=check.description,
    )
