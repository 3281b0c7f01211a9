"""Great Expectations' part: a suite for each check, one checkpoint for all, and the Data Docs."""

import hashlib
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cohortdb.checks.residuals import Check, CheckResult, Measurement, measure
from cohortdb.errors import InputError
from cohortdb.sql import Connection

_WORST_RECORDED = 20


def judge(con: Connection, checks: Sequence[Check], run: str, docs: Path | None = None) -> list[CheckResult]:
    """Measure and judge `checks` for what is labelled `run`, and write its Data Docs in a folder under `docs`."""
    measured = [measure(con, check) for check in checks]
    verdicts = _run_checkpoint(checks, measured, docs and docs_folder(docs, run))
    return [_result(run, check, found, verdicts[check.name]) for check, found in zip(checks, measured, strict=True)]


def docs_folder(docs: Path, run: str) -> Path:
    """Where the Data Docs of a run are. Any name gives a plain folder name, and no two give the same."""
    plain = re.sub(r"[^a-z0-9_-]+", "_", run.lower())[:60]
    return docs / (plain if plain == run else f"{plain}-{hashlib.sha256(run.encode()).hexdigest()[:8]}")


def _run_checkpoint(checks: Sequence[Check], measured: Sequence[Measurement], site: Path | None) -> dict[str, bool]:
    # GX takes seconds to import. It cannot query DuckDB itself, so it gets the residuals as small frames.
    import great_expectations as gx
    import pandas as pd

    context = _context(site)
    source = context.data_sources.add_pandas("residuals")
    verdicts = {}
    for check, found in zip(checks, measured, strict=True):
        batch = source.add_dataframe_asset(check.name).add_batch_definition_whole_dataframe("worst_cells")
        suite = context.suites.add(_suite(check))
        validation = context.validation_definitions.add(
            gx.ValidationDefinition(name=check.name, data=batch, suite=suite)
        )
        checkpoint = context.checkpoints.add(
            gx.Checkpoint(
                name=check.name,
                validation_definitions=[validation],
                result_format={"result_format": "SUMMARY", "unexpected_index_column_names": ["cell"]},
            )
        )
        frame = pd.DataFrame(found.worst, columns=["cell", "residual"]).astype({"residual": float})
        verdicts[check.name] = bool(checkpoint.run(batch_parameters={"dataframe": frame}).success)
    if site:
        _write_docs(context, site)
    return verdicts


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


def _suite(check: Check) -> Any:
    import great_expectations as gx
    from great_expectations import expectations as expect

    # An expectation about values passes on an empty frame and skips NaN, so the first two are needed.
    return gx.ExpectationSuite(
        name=check.name,
        expectations=[
            expect.ExpectTableRowCountToBeBetween(min_value=1),
            expect.ExpectColumnValuesToNotBeNull(column="residual"),
            expect.ExpectColumnValuesToBeBetween(
                column="residual", min_value=-check.tolerance, max_value=check.tolerance
            ),
        ],
    )


def _write_docs(context: Any, site: Path) -> None:
    try:
        shutil.rmtree(site / "validations", ignore_errors=True)
        context.build_data_docs()
    except OSError as error:
        raise InputError(f"Cannot write the report of the checks to {site}: {error.strerror}.") from None


def _result(run: str, check: Check, found: Measurement, passed: bool) -> CheckResult:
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
