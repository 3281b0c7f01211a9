"""Population projections inside a DuckDB file.

The public interface is `open`, the methods of the `Database` that it returns, their results and the errors.
"""

import os
from typing import TYPE_CHECKING

from cohortdb.errors import BusyError, CheckError, CohortDBError, ConvergenceError, InputError

if TYPE_CHECKING:
    from cohortdb._api import Database

__all__ = ["BusyError", "CheckError", "CohortDBError", "ConvergenceError", "Database", "InputError", "open"]


def open(path: str | os.PathLike[str]) -> "Database":
    """The database at `path`. The file is created by the first load, and held only while a method needs it."""
    from cohortdb._api import Database

    return Database(path)


def __getattr__(name: str) -> object:
    # Imported on first use, so that `cohortdb --help` does not wait for DuckDB.
    if name == "Database":
        from cohortdb._api import Database

        return Database
    if name == "__version__":
        from importlib.metadata import version

        return version("cohortdb")
    raise AttributeError(f"module 'cohortdb' has no attribute {name!r}")
