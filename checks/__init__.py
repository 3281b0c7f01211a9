"""Checks: SQL computes a residual for every cell, and Great Expectations judges the residuals."""

from cohortdb.checks.residuals import STRICT, Check, Measured, failure_message, measured, record
from cohortdb.checks.suites import docs_folder, judge

__all__ = ["STRICT", "Check", "Measured", "docs_folder", "failure_message", "judge", "measured", "record"]
