"""Population projections inside a DuckDB file.

The public interface is `open`, the methods of the `Database` that it returns, `job`, their results and the errors.
"""

import os
from collections.abc import Mapping
from dataclasses import replace

from cohortdb.database import Database
from cohortdb.errors import (
    BusyError,
    CheckError,
    CohortDBError,
    CohortDBWarning,
    ConvergenceError,
    InputError,
    StorageError,
)
from cohortdb.results import (
    BaseResult,
    Cell,
    CheckResult,
    Demo,
    FitResult,
    FlowResult,
    ImputationLevel,
    LoadReport,
    MarginResult,
    Run,
    StepResult,
    WeightSpread,
)

__all__ = [  # noqa: RUF022
    "open", "job", "Database",
    "BaseResult", "Cell", "CheckResult", "Demo", "FitResult", "FlowResult", "ImputationLevel", "LoadReport",
    "MarginResult", "Run", "StepResult", "WeightSpread",
    "BusyError", "CheckError", "CohortDBError", "CohortDBWarning", "ConvergenceError", "InputError", "StorageError",
]  # fmt: skip


def open(path: str | os.PathLike[str]) -> Database:
    """The database at `path`. The file is created by the first load, and held only while a method needs it."""
    return Database(path)


def job(
    file: str | os.PathLike[str],
    arguments: Mapping[str, object] | None = None,
    *,
    database: str | os.PathLike[str] | None = None,
    wait: float | None = None,
    force: bool = False,
    discard_edits: bool = False,
    dry_run: bool = False,
    strict: bool = False,
) -> list[StepResult]:
    """Carry out the steps of a job file that are not up to date, on `database` or else the one that the file names.

    `arguments` fill the file's `${names}`. `force` does every step again, `discard_edits` lets the job overwrite what
    was changed by hand in its tables, and `dry_run` only says which steps are due. `wait` is the seconds to
    wait for a busy database. `strict` makes every warning a failure.
    """
    from cohortdb.jobs import file as job_file
    from cohortdb.jobs import runner
    from cohortdb.sql import files

    with files.plain_errors(f"the files of the job {file}"):
        declared = job_file.read(file, arguments or {}, database)
        return runner.carry_out(
            replace(declared, strict=declared.strict or strict),
            wait=wait,
            force=force,
            discard_edits=discard_edits,
            dry_run=dry_run,
        )


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("cohortdb")
    raise AttributeError(f"module 'cohortdb' has no attribute {name!r}")
