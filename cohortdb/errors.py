"""The errors that cohortdb raises. Each carries the exit status of the command line."""

from collections.abc import Iterable


class CohortDBError(Exception):
    """Any error whose message is meant for the user."""

    exit_status = 1


class CheckError(CohortDBError):
    """A result failed its checks, and was not published."""


class ConvergenceError(CohortDBError):
    """A fit did not converge or cannot exist."""


class InputError(CohortDBError):
    """Bad input or usage. Nothing stored has changed."""

    exit_status = 2


class BusyError(CohortDBError):
    """Someone else holds the database."""

    exit_status = 75


class StorageError(CohortDBError):
    """A disk is full. Nothing stored has changed."""

    exit_status = 74


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, for a message."""
    shown = [str(item) for item in items]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")
