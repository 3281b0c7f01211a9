"""The runs that a database holds: listing, comparing, repeating and deleting them."""

from collections.abc import Sequence
from itertools import count
from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb._api.base import Progress
from cohortdb._api.running import Run, Running
from cohortdb.engine import compute, differences, inputs, publish
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError
from cohortdb.sql import Connection, connections

if TYPE_CHECKING:
    import pandas as pd


class History(Running):
    def runs(self) -> "pd.DataFrame":
        """The runs, the latest last."""
        with connections.reading(self.path) as con:
            return sql.run(con, "engine/listing").df()

    def diff_runs(self, first: str, second: str) -> "pd.DataFrame":
        """The settings and input rows in which two runs differ: table_name, change, cell, before and after."""
        with connections.reading(self.path) as con:
            _require(con, [first, second])
            return differences.between(con, first, second)

    def repeat_run(
        self,
        run: str,
        *,
        name: str | None = None,
        threads: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> Run:
        """Compute a run again from its stored inputs and settings, as `name` or else RUN_repeat."""
        with connections.reading(self.path) as con:
            _require(con, [run])
            settings = Settings.from_json(sql.value(con, "select settings from meta.run where run = ?", run))
            taken = sql.column(con, "select run from meta.run")
            numbered = (f"{run}_repeat" + f"_{number}" * (number > 1) for number in count(1))
            name = next(each for each in numbered if each not in taken) if name is None else name
            publish.names(con, name, settings.model, [settings.scenario], replace=False)
            publish.refuse_taken(con, name, False, self._job)
            given = inputs.stored(con, run)
        (repeated,) = self._run(given, settings, {settings.scenario: name}, threads, scheduler, False, progress)
        return repeated

    def delete_runs(
        self, runs: str | Sequence[str] = (), *, keep: int | None = None, older_than: float | None = None
    ) -> list[str]:
        """Delete runs with their output and the inputs that only they used, and return their names.

        Name them, or give limits: `keep` spares the latest so many of each model and scenario, and `older_than` those
        of the last so many days. In a job, the limits apply to that job's runs alone.
        """
        named = [runs] if isinstance(runs, str) else list(dict.fromkeys(runs))
        if bool(named) == (keep is not None or older_than is not None):
            raise InputError("Either name the runs to delete, or give --keep or --older-than.")
        if not ((keep or 0) >= 0 and (older_than or 0) >= 0):
            raise InputError("--keep and --older-than cannot be negative.")
        with connections.writing(self.path) as con:
            _require(con, named)
            expired = sql.run(con, "engine/expired", keep=keep, days=older_than, now=compute.now(), job=self._job)
            chosen = named or [run for (run,) in expired.fetchall()]
            for run in chosen:
                publish.delete(con, run)
            inputs.forget_unused(con)
        return chosen


def _require(con: Connection, runs: Sequence[str]) -> None:
    known = sql.column(con, "select run from meta.run order by run")
    for run in runs:
        if run not in known:
            raise InputError(f"There is no run named {run}. The runs are: {', '.join(known) or 'none'}.")
