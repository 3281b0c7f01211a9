"""Great Expectations' part: a suite of the checks, the checkpoint that runs it, and the Data Docs."""

import hashlib
import math
import re
import shutil
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cohortdb.checks.residuals import Measured
from cohortdb.errors import InputError
from cohortdb.results import Cell, CheckResult

_WORST_RECORDED = 20
_ONE_CONTEXT = threading.Lock()
"""GX keeps its current context in a global."""
_LOOK_ALIKES = {ord(character): ord(character) + 0xFEE0 for character in "<>&\"'`$[]{}\\"}


def judge(measured: Sequence[Measured], run: str, docs: Path | None = None) -> list[CheckResult]:
    """The verdicts on what is labelled `run`. Its Data Docs go to a folder under `docs`."""
    if not measured:
        return []
    with _ONE_CONTEXT:
        failed = _failed_checks(measured, docs and docs_folder(docs, run))
    return [_result(run, found, _escaped(found.check.name) not in failed) for found in measured]


def docs_folder(docs: Path, run: str) -> Path:
    """Where the Data Docs of a run are. Any name gives a plain folder name, and no two give the same."""
    plain = re.sub(r"[^a-z0-9_-]+", "_", run.lower())[:60]
    return docs / (plain if plain == run else f"{plain}-{hashlib.sha256(run.encode()).hexdigest()[:8]}")


def expectations_of(configurations: Sequence[Mapping[str, Any]]) -> list[Any]:
    """The expectations that a suite's JSON lists. Raises ValueError for one that GX does not know."""
    from great_expectations.exceptions import GreatExpectationsError
    from great_expectations.expectations.registry import get_expectation_impl

    if not configurations:
        raise ValueError("it has no expectations.")
    try:
        return [get_expectation_impl(each["type"])(**each.get("kwargs", {})) for each in configurations]
    except GreatExpectationsError as error:
        raise ValueError(str(error)) from None


def validate(frame: Any, expectations: Sequence[Any]) -> list[Cell]:
    """A cell for each expectation, whose residual is the number of rows that fail it. An empty frame fails all."""
    import great_expectations as gx

    if frame.empty:
        return [Cell("the query has no rows", math.nan)]
    context = _context(None)
    asset = context.data_sources.add_pandas("own").add_dataframe_asset("rows")
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
    outcome = batch.validate(gx.ExpectationSuite(name="own", expectations=list(expectations)), result_format="SUMMARY")
    return [_verdict(result) for result in outcome.results]


def _verdict(result: Any) -> Cell:
    given = {name: value for name, value in result.expectation_config.kwargs.items() if name != "batch_id"}
    words = f"{result.expectation_config.type}({', '.join(f'{name}={value}' for name, value in given.items())})"
    if result.success:
        return Cell(words, 0.0)
    errors = [info["exception_message"] for info in result.exception_info.values() if isinstance(info, Mapping)]
    found = result.result.get("partial_unexpected_list", [])[:5] or result.result.get("observed_value", errors[:1])
    return Cell(f"{words}: found {found}", float(result.result.get("unexpected_count") or 1))


def _failed_checks(measured: Sequence[Measured], site: Path | None) -> set[str]:
    # GX takes seconds to import. It cannot query DuckDB itself, so it gets the residuals as a small frame.
    import great_expectations as gx

    context = _context(site)
    asset = context.data_sources.add_pandas("residuals").add_dataframe_asset("worst_cells")
    validation = gx.ValidationDefinition(
        name="checks",
        data=asset.add_batch_definition_whole_dataframe("all"),
        suite=context.suites.add(gx.ExpectationSuite(name="checks", expectations=_expectations(measured))),
    )
    checkpoint = gx.Checkpoint(name="checks", validation_definitions=[context.validation_definitions.add(validation)])
    outcome = context.checkpoints.add(checkpoint).run(batch_parameters={"dataframe": _frame(measured)})
    if site:
        _write_docs(context, site)
    (suite_result,) = outcome.run_results.values()
    return {_column(result) for result in suite_result.results if not result.success}


def _column(result: Any) -> str:
    return str(result.expectation_config.kwargs["column"])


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


def _context(site: Path | None) -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types import base

    builder = {
        "class_name": "SiteBuilder",
        "show_how_to_buttons": False,
        "store_backend": {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(site and site.resolve())},
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
    }
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        data_docs_sites={"checks": builder} if site else {},
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    return gx.get_context(project_config=config, mode="ephemeral")


def _write_docs(context: Any, site: Path) -> None:
    try:
        shutil.rmtree(site / "validations", ignore_errors=True)
        context.build_data_docs()
        for animation in site.glob("static/images/*.gif"):  # megabytes of tutorial that no page here shows
            animation.unlink()
    except OSError as error:
        raise InputError(f"Cannot write the report of the checks to {site}: {error.strerror}.") from None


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
