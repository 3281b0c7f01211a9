"""Checks: SQL computes a residual for every cell, and Great Expectations judges the residuals."""

from cohortdb.checks.data_docs import docs_folder
from cohortdb.checks.residuals import STRICT, Check, Measured, failure_message, measured, record
from cohortdb.checks.verdicts import getting_ready, judge, judge_all

__all__ = [
    "STRICT",
    "Check",
    "Measured",
    "docs_folder",
    "failure_message",
    "getting_ready",
    "judge",
    "judge_all",
    "measured",
    "record",
]
