"""The Data Docs: GX's page of results, in a frame of ours. Its own loads scripts and styles from outside hosts."""

import re
import shutil
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from cohortdb import sql
from cohortdb.results import CheckResult
from cohortdb.sql import digests, files

_CELLS_SHOWN = 5


def docs_folder(docs: Path, run: str) -> Path:
    """Where the Data Docs of a run are. Any name gives a plain folder name, and no two give the same."""
    plain = re.sub(r"[^a-z0-9_-]+", "_", run.lower())[:60]
    return docs / (plain if plain == run else f"{plain}-{digests.of_value(run.encode())[:8]}")


def write(outcome: Any, verdicts: Sequence[CheckResult], site: Path) -> None:
    """No text of the user's goes through GX, whose pages would read it as HTML or as a template."""
    from great_expectations.render.renderer import ValidationResultsPageRenderer

    page = _view().render(
        ValidationResultsPageRenderer().render(outcome),
        "data_docs.html",
        label=site.name,
        passed=outcome.success,
        written=f"{sql.now():%Y-%m-%d %H:%M}",
        checks=[_row(verdict) for verdict in sorted(verdicts, key=lambda verdict: verdict.passed)],
    )
    with files.writing_to(f"the report of the checks to {site}"):
        site.mkdir(parents=True, exist_ok=True)
        with files.replacing(site / "index.html") as draft:
            draft.write_text(page, encoding="utf-8", errors="replace")
    for earlier in ("validations", "expectations", "static"):  # of a site that an earlier version wrote
        shutil.rmtree(site / earlier, ignore_errors=True)


def _row(verdict: CheckResult) -> dict[str, object]:
    counted = f"{verdict.rows_failed:,} of {verdict.rows_examined:,} cells are off by over {verdict.tolerance:g}."
    worst = (f"{cell}: {residual:.6g}." for cell, residual in verdict.worst_cells[:_CELLS_SHOWN])
    return {
        "name": verdict.name,
        "passed": verdict.passed,
        "words": " ".join([verdict.description, counted, *worst]),
        "observed": "" if verdict.observed is None else f"{verdict.observed:.6g}",
    }


@cache
def _view() -> Any:
    """It keeps its compiled templates."""
    from great_expectations.render.view import DefaultJinjaPageView

    view: Any = DefaultJinjaPageView
    return view(custom_views_directory=Path(__file__).parent)
