"""Putting finished runs in the user's database, and choosing their names."""

from collections.abc import Sequence
from importlib.metadata import version
from itertools import count

from cohortdb import checks, sql
from cohortdb.engine import inputs as stored_inputs
from cohortdb.engine import kept
from cohortdb.engine.compute import PREVIOUS, Outcome
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import BASELINE
from cohortdb.errors import InputError
from cohortdb.sql import Connection, tables

INPUT_LABEL = "input"
"""Stands for the run in the results of checks on the input tables themselves."""


def names(con: Connection, name: str | None, model: str, scenario_names: Sequence[str], replace: bool) -> list[str]:
    """A run's name for each scenario. A name that was not asked for gets a number if it is taken."""
    if name is not None and (not name.strip() or name == INPUT_LABEL):
        raise InputError(f"A run cannot be named '{name}'.")
    if name is not None:
        return [name] if len(scenario_names) == 1 else [f"{name}_{scenario}" for scenario in scenario_names]
    taken = set() if replace else _done(con)
    chosen: list[str] = []
    for scenario in scenario_names:
        stem = model if scenario == BASELINE else f"{model}_{scenario}"
        numbered = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        chosen.append(next(each for each in numbered if each not in taken and each not in chosen))
    return chosen


def refuse_taken(con: Connection, name: str, replace: bool, job: str | None) -> None:
    """A run gives way only on request, or to the job that made it."""
    query = "select exists (from meta.run where run = ? and status = 'done' and (job = ?) is not true)"
    if not replace and sql.value(con, query, name, job):
        raise InputError(f"There is already a run named {name}. Choose another name, or use --replace.")


def publish(con: Connection, outcome: Outcome, inputs: Inputs, replace: bool, job: str | None = None) -> None:
    """Store a run. One that failed its checks leaves only its record, and never displaces a good run."""
    name = outcome.name
    if outcome.passed:
        refuse_taken(con, name, replace, job)
    elif name in _done(con):
        name = f"{name} (failed {outcome.finished_at:%Y-%m-%d %H:%M:%S})"
    existed = delete(con, name)
    _record(con, name, outcome, inputs, job)
    inputs.store(con, name)
    checks.record(con, outcome.checks, run=name)
    for table, rows in outcome.rows.items() if outcome.passed else ():
        sql.insert(con, table, rows, run=name)
    if existed:
        stored_inputs.forget_unused(con)


def delete(con: Connection, name: str) -> bool:
    """Delete a run's output and record, if there is such a run. The history of its checks stays."""
    if not sql.value(con, "delete from meta.run where run = ?", name):
        return False
    for table in ["meta.run_input", PREVIOUS, *(table.name for table in tables.results())]:
        con.execute(f"delete from {table} where run = ?", [name])
    return True


def _record(con: Connection, name: str, outcome: Outcome, inputs: Inputs, job: str | None) -> None:
    settings = outcome.settings
    row = {
        "run": name,
        "model": settings.model,
        "scenario": settings.scenario,
        "status": "done" if outcome.passed else "failed",
        "start_year": settings.start,
        "end_year": settings.end,
        "seed": settings.seed,
        "settings": settings.to_json(),
        "notes": list(outcome.notes),
        "input_digest": inputs.digest,
        "version": version("cohortdb"),
        "started_at": outcome.started_at,
        "finished_at": outcome.finished_at,
        "job": job,
        "fingerprint": kept.fingerprint(inputs, settings),
    }
    sql.insert_row(con, "meta.run", row)


def _done(con: Connection) -> set[str]:
    return set(sql.column(con, "select run from meta.run where status = 'done'"))
