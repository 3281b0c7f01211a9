"""Checks: SQL computes a residual for every cell, and Great Expectations judges the residuals."""

from cohortdb.checks.residuals import Check, CheckResult, failure_message, record
from cohortdb.checks.suites import judge

__all__ = ["Check", "CheckResult", "failure_message", "judge", "record"]
