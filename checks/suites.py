"""Great Expectations' part: judging residuals, users' own suites, and the Data Docs."""

import logging
import math
import re
import shutil
import threading
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from cohortdb import sql
from cohortdb.checks.residuals import Measured
from cohortdb.results import Cell, CheckResult
from cohortdb.sql import digests, files

_WORST_RECORDED = 20
_COLUMNS = ("column", "column_A", "column_B")
_CONDITION = ("row_condition", "condition_parser")
_ONE_CONTEXT = threading.Lock()
"""GX keeps its current context in a global."""
_LOOK_ALIKES = {ord(character): ord(character) + 0xFEE0 for character in '<>&"`$[]{}\\'} | {ord("'"): 0x2019}


def judge(measured: Sequence[Measured], run: str, docs: Path | None = None) -> list[CheckResult]:
    """The verdicts on what is labelled `run`. Its Data Docs go to a folder under `docs`."""
    if not measured:
        return []
    failed = _failed_checks(measured, docs and docs_folder(docs, run))
    return [_result(run, found, _escaped(found.check.name) not in failed) for found in measured]


def docs_folder(docs: Path, run: str) -> Path:
    """Where the Data Docs of a run are. Any name gives a plain folder name, and no two give the same."""
    plain = re.sub(r"[^a-z0-9_-]+", "_", run.lower())[:60]
    return docs / (plain if plain == run else f"{plain}-{digests.of_value(run.encode())[:8]}")


def expectations_of(configurations: Sequence[Mapping[str, Any]]) -> list[Any]:
    """The expectations that a suite's JSON lists. Raises ValueError for one that GX does not know."""
    _import_gx()
    from great_expectations.exceptions import GreatExpectationsError
    from great_expectations.expectations.registry import get_expectation_impl

    if not configurations:
        raise ValueError("it has no expectations.")
    try:
        return [get_expectation_impl(each["type"])(**each.get("kwargs", {})) for each in configurations]
    except GreatExpectationsError as error:
        raise ValueError(str(error)) from None


def validate(frame: Any, expectations: Sequence[Any]) -> list[Cell]:
    """A cell for each expectation, whose residual is the number of rows that fail it. An empty frame fails all.

    GX passes over NULL and NaN, so a column that has any where an expectation looks gets a failed cell too.
    """
    if frame.empty:
        return [Cell("the query has no rows", math.nan)]
    cells = [_verdict(result) for result in _validated(frame, expectations).results]
    implied = _not_null(expectations, {*frame.columns[frame.isna().any()]})
    return cells + [_verdict(result) for result in _validated(frame, implied).results if not result.success]


def _not_null(expectations: Sequence[Any], columns: set[str]) -> list[Any]:
    """That the rows which the expectations judge have a value in these columns, unless one speaks of their nulls."""
    _import_gx()
    from great_expectations import expectations as expect

    allowed = {each.column for each in expectations if "null" in each.expectation_type}
    return [
        expect.ExpectColumnValuesToNotBeNull(
            column=column, **{name: given for name, given in each if name in _CONDITION and given}
        )
        for each in expectations
        if each.expectation_type != "expect_column_to_exist" and not each.expectation_type.startswith("expect_table")
        for column in getattr(each, "column_list", [getattr(each, name, None) for name in _COLUMNS])
        if column in columns - allowed
    ]


def _validated(frame: Any, expectations: Sequence[Any]) -> Any:
    # GX takes seconds to import. It gets no path, in which it would take $NAME for a variable.
    _import_gx()
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    with _ONE_CONTEXT:
        source = gx.get_context(project_config=config, mode="ephemeral").data_sources.add_pandas("cohortdb")
        rows = source.add_dataframe_asset("rows").add_batch_definition_whole_dataframe("all")
        suite = gx.ExpectationSuite(name="checks", expectations=list(expectations))
        return rows.get_batch({"dataframe": frame}).validate(suite, result_format="SUMMARY")


def _verdict(result: Any) -> Cell:
    given = {name: value for name, value in result.expectation_config.kwargs.items() if name != "batch_id"}
    words = f"{result.expectation_config.type}({', '.join(f'{name}={value}' for name, value in given.items())})"
    if result.success:
        return Cell(words, 0.0)
    errors = [info["exception_message"] for info in result.exception_info.values() if isinstance(info, Mapping)]
    found = result.result.get("partial_unexpected_list", [])[:5] or result.result.get("observed_value", errors[:1])
    return Cell(f"{words}: found {found}", float(result.result.get("unexpected_count") or 1))


def _failed_checks(measured: Sequence[Measured], site: Path | None) -> set[str]:
    """GX cannot query DuckDB itself, so it gets the residuals as a small frame."""
    outcome = _validated(_frame(measured), _expectations(measured))
    if site:
        _write_docs(outcome, site)
    return {result.expectation_config.kwargs["column"] for result in outcome.results if not result.success}


def _frame(measured: Sequence[Measured]) -> Any:
    """A column of residuals for each check, filled up with zeros.

    An expectation about values passes when there are none, so a check that examined no cell gets NaN, which fails.
    """
    import pandas as pd

    length = max(1, *(len(found.worst) for found in measured))
    residuals = ([cell.residual for cell in found.worst] or [math.nan] for found in measured)
    return pd.DataFrame(
        {
            _escaped(found.check.name): values + [0.0] * (length - len(values))
            for found, values in zip(measured, residuals, strict=True)
        }
    )


def _expectations(measured: Sequence[Measured]) -> list[Any]:
    _import_gx()
    from great_expectations import expectations as expect

    expectations: list[Any] = []
    for found in measured:
        check = found.check
        worst = "".join(f" {cell}: {residual:.6g}." for cell, residual in found.worst[: min(found.rows_failed, 5)])
        column, limit = _escaped(check.name), check.tolerance
        words = f"{check.description} {found.rows_failed:,} of {found.rows_examined:,} cells are off by over {limit:g}."
        expectations += [
            expect.ExpectColumnValuesToNotBeNull(column=column, description="There are cells, and each has a number."),
            expect.ExpectColumnValuesToBeBetween(
                column=column, min_value=-limit, max_value=limit, description=_escaped(words + worst)
            ),
        ]
    return expectations


def _escaped(text: str) -> str:
    """Text with look-alikes for the characters that GX's pages would read as HTML or as a template."""
    return text.translate(_LOOK_ALIKES)


def _write_docs(outcome: Any, site: Path) -> None:
    """GX's page of results, in a frame of ours: its own loads scripts, styles and images from outside hosts."""
    from great_expectations.render.renderer import ValidationResultsPageRenderer
    from great_expectations.render.view import DefaultJinjaPageView

    view: Any = DefaultJinjaPageView(custom_views_directory=Path(__file__).parent)
    document = ValidationResultsPageRenderer().render(outcome)
    page = view.render(
        document, "data_docs.html", label=site.name, passed=outcome.success, written=f"{sql.now():%Y-%m-%d %H:%M}"
    )
    with files.writing_to(f"the report of the checks to {site}"):
        site.mkdir(parents=True, exist_ok=True)
        with files.replacing(site / "index.html") as draft:
            draft.write_text(page, encoding="utf-8", errors="replace")
    for earlier in ("validations", "expectations", "static"):  # of a site that an earlier version wrote
        shutil.rmtree(site / earlier, ignore_errors=True)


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


@cache
def _import_gx() -> None:
    """Importing GX sends all of Python's warnings to a logger that shows nothing, so that is taken back."""
    shown = warnings.showwarning
    import_module("great_expectations")
    if warnings.showwarning is not shown:
        logging.captureWarnings(False)
