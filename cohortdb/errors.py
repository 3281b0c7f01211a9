"""The errors that cohortdb raises. Each carries the exit status of the command line."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any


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


class CohortDBWarning(UserWarning):
    """A result was stored, but may not be what the user meant. With `strict`, it is a CheckError instead."""


WARNING = "warning: "
"""Begins a note that is a warning, in a list of notes and in the `notes` of the tables in meta."""


DEFAULT = "default: "
"""Begins a run's note that only restates a default, until the run is stored."""


VERBOSE = 15
"""The level at which such notes are logged: between DEBUG and INFO."""


@contextmanager
def handling_warnings(handle: Callable[[str], object]) -> Iterator[None]:
    """Pass each of our warnings in the block to `handle`, and not to Python's own display."""
    with warnings.catch_warnings(action="always", category=CohortDBWarning):
        show_others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if category is CohortDBWarning:
                handle(str(message))
            else:
                show_others(message, category, *where, **more)

        warnings.showwarning = show
        yield


def plain_notes(notes: Iterable[str]) -> tuple[str, ...]:
    """The notes that are not warnings."""
    return tuple(note.removeprefix(DEFAULT) for note in notes if not note.startswith(WARNING))


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, for a message."""
    shown = [str(item) for item in items]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")
