"""The runs that a database holds: their names, their records, and storing, listing and deleting them."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb.engine import input_use, inputs, lineage
from cohortdb.engine.checkpoints import fingerprint
from cohortdb.engine.compute import PREVIOUS, Outcome
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.errors import DEFAULT, InputError
from cohortdb.sql import Connection, connections, seals, tables

if TYPE_CHECKING:
    import pandas as pd

INPUT_LABEL = "input"
"""Stands for the run in the results of checks on the input tables themselves."""


def done(con: Connection) -> list[str]:
    return sql.distinct(con, "meta.run", "run", status="done")


def require(con: Connection, runs: Sequence[str], *, finished: bool = False) -> None:
    known = done(con) if finished else sql.distinct(con, "meta.run", "run")
    for run in (run for run in runs if run not in known):
        what = "finished run" if finished else "run"
        raise InputError(f"There is no {what} named {run}. The runs are: {', '.join(known) or 'none'}.")


def settings_of(con: Connection, run: str) -> Settings:
    return Settings.from_json(*sql.distinct(con, "meta.run", "settings", run=run))


def names(name: str | None, model: str, scenarios: Sequence[str], taken: Collection[str]) -> dict[str, str]:
    """A run's name for each scenario. A name that was not asked for gets a number if it is taken."""
    if name is not None and (not name.strip() or name == INPUT_LABEL):
        raise InputError(f"A run cannot be named '{name}'.")
    if name is not None:
        return {scenario: name if len(scenarios) == 1 else f"{name}_{scenario}" for scenario in scenarios}
    chosen: dict[str, str] = {}
    for scenario in scenarios:
        chosen[scenario] = free(model if scenario == BASELINE else f"{model}_{scenario}", {*taken, *chosen.values()})
    return chosen


def free(stem: str, taken: Collection[str]) -> str:
    return next(name for number in count(1) if (name := stem + f"_{number}" * (number > 1)) not in taken)


def refuse_taken(con: Connection, name: str, job: str | None) -> None:
    """Unless it is asked to, a run gives way only to the job that made it."""
    if any(job is None or owner != job for owner in sql.distinct(con, "meta.run", "job", run=name, status="done")):
        raise InputError(f"There is already a run named {name}. Choose another name, or use --replace.")


def store(con: Connection, name: str, outcome: Outcome, given: Inputs, *, passed: bool, job: str | None) -> None:
    """Put a run in the place of any of that name. One that failed its checks leaves only its record."""
    existed, settings = _delete(con, name), outcome.settings
    record = {
        "run": name,
        "model": settings.model,
        "scenario": settings.scenario,
        "status": "done" if passed else "failed",
        "start_year": settings.start,
        "end_year": settings.end,
        "seed": settings.seed,
        "settings": settings.to_json(),
        "notes": [note.removeprefix(DEFAULT) for note in outcome.notes],
        "input_digest": given.digest,
        "version": _version(),
        "started_at": outcome.started_at,
        "finished_at": outcome.finished_at,
        "job": job,
        "fingerprint": fingerprint(given, settings),
    }
    sql.insert_row(con, "meta.run", record)
    given.store(con, name)
    for table, rows in outcome.rows.items() if passed else ():
        sql.insert(con, table, rows, run=name)
    if existed:
        inputs.forget_unused(con)
    seals.seal_run(con, name, outcome.seals if passed else {})


def listed(database: Path) -> "pd.DataFrame":
    with connections.reading(database) as con:
        changed, frame = out_of_date(con), sql.run(con, "engine/listing").df()
    return frame.assign(stale=[", ".join(changed.get(run, ())) for run in frame["run"]])


def out_of_date(con: Connection) -> Mapping[str, list[str]]:
    """For each run that is out of date, what has changed since it was made."""
    return {run.name: list(map(str, causes)) for run, causes in lineage.out_of_date(con, "run").items()}


def delete(
    database: Path, named: Sequence[str], keep: int | None, older_than: float | None, job: str | None = None
) -> list[str]:
    """With a `job`, the limits apply to its runs alone."""
    if bool(named) == (keep is not None or older_than is not None):
        raise InputError("Either name the runs to delete, or give --keep or --older-than.")
    if not ((keep or 0) >= 0 and (older_than or 0) >= 0):
        raise InputError("--keep and --older-than cannot be negative.")
    with connections.writing(database) as con:
        require(con, named)
        limits = {"keep": keep, "days": older_than, "now": sql.now(), "job": job}
        chosen = list(dict.fromkeys(named)) or sql.column(con, "engine/lookups:expired", **limits)
        for run in chosen:
            lineage.forget_run(con, run)
            _delete(con, run)
        inputs.forget_unused(con)
    return chosen


@cache
def _version() -> str:
    return version("cohortdb")


def _delete(con: Connection, name: str) -> bool:
    """Delete a run's output and record, if there is such a run. The history of its checks stays."""
    seals.forget_run(con, name)
    # If someone has removed only its record, its rows would be counted with those of the next run of that name.
    if not sql.delete(con, "meta.run", run=name) and not sql.has_rows(con, "meta.run_input", run=name):
        return False
    for table in [
        "meta.run_input",
        "meta.check_query",
        input_use.TABLE,
        PREVIOUS,
        *(table.name for table in tables.results()),
    ]:
        sql.delete(con, table, run=name)
    return True
