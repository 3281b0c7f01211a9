"""The report."""

import os
from collections.abc import Sequence
from pathlib import Path

from cohortdb._api.base import Base


class Reporting(Base):
    def report(self, out: str | os.PathLike[str] | None = None, *, runs: str | Sequence[str] = ()) -> Path:
        """Write the report to the folder `out`, by default `report_folder`, and return the path of its index.html.

        It charts the named `runs`, or else up to eight: the latest baseline of each model, then the latest others.
        """
        from cohortdb.report import writing

        folder = self.report_folder if out is None else Path(out)
        names = [runs] if isinstance(runs, str) else runs
        return writing.write(self.path, self._data_docs, folder, names, self._failure)
