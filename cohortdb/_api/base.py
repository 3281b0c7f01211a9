"""What every group of methods shares: the file's path and the folders beside it."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Self

Progress = Callable[[str, int, int], None]
"""Told what is being done, how many of its parts are finished, and how many there are."""


class Base:
    _job: str | None = None
    """The name of the job whose steps the calls are."""
    _forced = False
    """Whether that job was told to do everything again."""
    _failure: str | None = None
    """The error that has stopped it, for its report."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def __repr__(self) -> str:
        return f"cohortdb.open({str(self.path)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """No connection is held between calls, so there is nothing to close."""

    @property
    def report_folder(self) -> Path:
        """The folder beside the database to which reports are written."""
        return self.path.with_name(f"{self.path.stem}_report")

    @property
    def _data_docs(self) -> Path:
        return self.report_folder / "checks"
