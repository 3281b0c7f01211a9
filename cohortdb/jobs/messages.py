"""What a job's log says about the result of a step."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cohortdb.checks import failure_message
from cohortdb.errors import VERBOSE
from cohortdb.jobs.steps import Step
from cohortdb.results import CheckResult, FitResult, FlowResult, LoadReport, Run


def of(step: Step, result: Any) -> Iterator[tuple[int, str]]:
    """Lines for the log, each with its level."""
    if step.action == "export":
        yield logging.INFO, f"Wrote {result:,} rows to {step.options['path']}."
    lines = (line for each in (result if isinstance(result, list) else [result]) for line in _lines(each))
    yield from dict.fromkeys(lines)


def _lines(result: object) -> Iterator[tuple[int, str]]:
    if isinstance(result, LoadReport):
        yield logging.INFO, str(result).splitlines()[0]
        yield from ((logging.WARNING, f"{result.file}: {warning}") for warning in result.warnings)
    elif isinstance(result, CheckResult) and not result.passed:
        yield logging.WARNING, failure_message([result])
    elif isinstance(result, Path):
        yield logging.INFO, f"Wrote {result}."
    elif isinstance(result, Run):
        yield logging.INFO, f"Run {result.name} is {'published' if result.checks else 'up to date'}."
    if isinstance(result, Run | FitResult | FlowResult):
        yield from ((logging.WARNING, warning) for warning in result.warnings)
    if isinstance(result, Run | FitResult | FlowResult | LoadReport):
        defaults = result.defaults if isinstance(result, Run) else ()
        yield from ((VERBOSE if note in defaults else logging.INFO, f"Note: {note}") for note in result.notes)
    if isinstance(result, Run):
        yield from ((logging.INFO, f"{result.name}: {line}") for line in result.headline)
