"""Calling Great Expectations, and users' own suites."""

import logging
import math
import threading
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from cohortdb.results import Cell

_COLUMNS = ("column", "column_A", "column_B")
_CONDITION = ("row_condition", "condition_parser")
_ONE_CONTEXT = threading.Lock()
"""GX keeps its current context in a global."""
_ONE_IMPORT = threading.Lock()


def expectations_of(configurations: Sequence[Mapping[str, Any]]) -> list[Any]:
    """The expectations that a suite's JSON lists. Raises ValueError for one that GX does not know."""
    import_gx()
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
    cells = [_verdict(result) for result in validated(frame, expectations).results]
    implied = _not_null(expectations, {*frame.columns[frame.isna().any()]})
    return cells + [_verdict(result) for result in validated(frame, implied).results if not result.success]


def _not_null(expectations: Sequence[Any], columns: set[str]) -> list[Any]:
    """That the rows which the expectations judge have a value in these columns, unless one speaks of their nulls."""
    import_gx()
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


def validated(frame: Any, expectations: Sequence[Any], result_format: object = "SUMMARY") -> Any:
    gx = import_gx()
    with _ONE_CONTEXT:
        context, rows = _context()
        gx.data_context.set_context(context)
        suite = gx.ExpectationSuite(name="checks", expectations=list(expectations))
        return rows.get_batch({"dataframe": frame}).validate(suite, result_format=result_format)


def import_gx() -> Any:
    """It takes seconds. It also sends all of Python's warnings to a logger that shows nothing, which is taken back."""
    with _ONE_IMPORT:
        shown = warnings.showwarning
        gx = import_module("great_expectations")
        if warnings.showwarning is not shown:
            logging.captureWarnings(False)
    return gx


@cache
def _context() -> tuple[Any, Any]:
    """With its definition of a batch. GX gets no path, in which it would take $NAME for a variable."""
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = import_gx().get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("cohortdb").add_dataframe_asset("rows")
    return context, asset.add_batch_definition_whole_dataframe("all")


def _verdict(result: Any) -> Cell:
    given = {name: value for name, value in result.expectation_config.kwargs.items() if name != "batch_id"}
    words = f"{result.expectation_config.type}({', '.join(f'{name}={value}' for name, value in given.items())})"
    if result.success:
        return Cell(words, 0.0)
    errors = [info["exception_message"] for info in result.exception_info.values() if isinstance(info, Mapping)]
    found = result.result.get("partial_unexpected_list", [])[:5] or result.result.get("observed_value", errors[:1])
    return Cell(f"{words}: found {found}", float(result.result.get("unexpected_count") or 1))
