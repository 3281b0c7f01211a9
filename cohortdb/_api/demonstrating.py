"""The bundled examples."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb._api.base import Progress
from cohortdb._api.querying import Querying
from cohortdb._api.reporting import Reporting
from cohortdb._api.running import Run, Running
from cohortdb.engine import inputs
from cohortdb.errors import InputError
from cohortdb.loaders import demo as _demo
from cohortdb.sql import connections, tables

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Demo:
    runs: tuple[Run, ...]
    summary: "pd.DataFrame"
    queries: tuple[str, ...]
    """Queries to try."""
    report: Path


class Demonstrating(Running, Querying, Reporting):
    def demo(self, example: str = "europe", *, progress: Progress | None = None) -> Demo:
        """Load a bundled example, project, check and report. A database with other inputs is left alone."""
        chosen = _demo.example(example)
        with connections.workspace() as work:
            chosen.fill(work)
            given = inputs.current(work, tables.inputs())
        with connections.writing(self.path, create=True) as con:
            if not any(sql.has_rows(con, table.name) for table in tables.inputs().values()):
                given.install(con)
            elif inputs.current(con, tables.inputs()).digest != given.digest:
                raise InputError(f"{self.path} holds other inputs than this example's. Name a new file for the demo.")
        runs = [run for settings in chosen.runs for run in self.run(**settings, replace=True, progress=progress)]
        return Demo(tuple(runs), self.sql(chosen.summary), tuple(chosen.queries), self.report())
