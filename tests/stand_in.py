"""A stand-in for Great Expectations, which takes seconds to import, for tests of what happens around the checks."""

from contextlib import nullcontext

from cohortdb import checks
from cohortdb.checks import verdicts

_REAL = verdicts._ask_gx, checks.getting_ready


def judge(*, by_gx):
    """From now on, have the residuals judged by GX, or else by plain comparison and without Data Docs."""
    verdicts._ask_gx, checks.getting_ready = _REAL if by_gx else (_compare, nullcontext)


def _compare(results):
    return [
        ({place for place, found in enumerate(measured) if found.rows_failed or not found.rows_examined}, None)
        for measured in results
    ]
