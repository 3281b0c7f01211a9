"""Checks: SQL computes a residual for every cell, and Great Expectations judges the residuals."""

from cohortdb.checks.residuals import Check, CheckResult, failure_message, record
from cohortdb.checks.suites import docs_folder, judge

__all__ = ["Check", "CheckResult", "docs_folder", "failure_message", "judge", "record"]
