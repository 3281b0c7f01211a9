"""One call of `flows`: read in one short open, compute and check in a workspace, publish in one transaction."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cohortdb import checks, sql
from cohortdb.errors import CheckError
from cohortdb.methods.flows import inputs, rates, steps
from cohortdb.methods.flows.steps import HARMONISE, RATES, STORED, Step
from cohortdb.sql import Connection, connections

Settings = dict[str, Any]


@dataclass
class Outcome:
    steps: list[Step] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    checks: list["checks.CheckResult"] = field(default_factory=list)
    rmse: float | None = None


def run(
    path: Path, docs: Path, name: str, reference: str | None, average: Sequence[str], year: int | None, replace: bool
) -> Outcome:
    """Run the step `name`, after each earlier one whose result is missing or out of date."""
    chain = steps.up_to(name)
    outcome = Outcome()
    with connections.workspace() as work:
        sql.run(work, "flows/macros")
        _read(path, work, chain)
        harmonising = _harmonise_settings(work, reference, average, keep_average=chain[-1] is not HARMONISE)
        settings: dict[Step, Settings] = {HARMONISE: harmonising, RATES: {"year": year}}
        first = next(i for i, step in enumerate(chain) if step is chain[-1] or _is_stale(work, step, settings))
        _clear(work, STORED[first:])
        for step in chain[first:]:
            if step is chain[-1] or step.is_possible(work):
                _compute(work, step, settings.get(step, {}), outcome)
                _judge(work, step, path, docs, outcome)
        outcome.rmse = sql.value(work, "select rmse from output.flow_fit")
        with connections.writing(path) as con:
            outcome.notes += _publish(work, con, STORED[first:])
            if RATES in chain:
                outcome.notes += rates.publish(work, con, replace)
            checks.record(con, outcome.checks)
    return outcome


def _read(path: Path, work: Connection, chain: Sequence[Step]) -> None:
    names = [f"input.{name}" for step in chain for name in step.reads]
    names += [table for step in chain[:-1] for table in step.writes]
    with connections.reading(path) as con:
        for table in [*names, "meta.flow_step"]:
            sql.insert(work, table, sql.arrow(con, f"from {table}"))


def _harmonise_settings(
    work: Connection, reference: str | None, average: Sequence[str], keep_average: bool
) -> Settings:
    """The options given, or else the stored ones. Only `harmonise` with a reference starts afresh."""
    stored = json.loads(sql.value(work, "select settings from meta.flow_step where step = 'harmonise'") or "{}")
    kept = stored.get("average", []) if keep_average or reference is None else []
    return {
        "reference": stored.get("reference") if reference is None else reference,
        "average": sorted({*average}) or kept,
    }


def _is_stale(work: Connection, step: Step, settings: dict[Step, Settings]) -> bool:
    stored = work.execute("select settings, input_digest from meta.flow_step where step = ?", [step.name]).fetchall()
    if not stored:
        return step.is_possible(work)
    ((used, digest),) = stored
    return (json.loads(used), digest) != (settings.get(step, {}), steps.input_digest(work, step))


def _clear(con: Connection, outdated: Sequence[Step]) -> None:
    for step in outdated:
        con.execute(";".join(f"delete from {table}" for table in step.writes))
        con.execute("delete from meta.flow_step where step = ?", [step.name])


def _compute(work: Connection, step: Step, settings: Settings, outcome: Outcome) -> None:
    for name in step.reads:
        inputs.enforce(work, name)
    notes = step.compute(work, **settings)
    if step in STORED:
        record = {
            "step": step.name,
            "settings": json.dumps(settings),
            "notes": notes,
            "input_digest": steps.input_digest(work, step),
            "finished_at": datetime.now(UTC).replace(tzinfo=None),
        }
        sql.insert_row(work, "meta.flow_step", record)
    outcome.steps.append(step)
    outcome.notes += notes
    outcome.rows |= {table: sql.value(work, f"select count(*) from {table}") for table in step.writes}


def _judge(work: Connection, step: Step, path: Path, docs: Path, outcome: Outcome) -> None:
    results = checks.judge(work, step.checks(work), f"flows-{step.name}", docs)
    if any(result.blocks for result in results):
        with connections.writing(path) as con:
            checks.record(con, results)
        raise CheckError(checks.failure_message(results))
    outcome.checks += results


def _publish(work: Connection, con: Connection, outdated: Sequence[Step]) -> list[str]:
    """Replace the results of the outdated steps, and return a note on those that now have none."""
    before = sql.column(con, "select step from meta.flow_step")
    _clear(con, outdated)
    for step in outdated:
        for table in step.writes:
            sql.insert(con, table, sql.arrow(work, f"from {table} order by all"))
        record = sql.arrow(work, "from meta.flow_step where step = ?", step.name)
        sql.insert(con, "meta.flow_step", record)
    after = sql.column(con, "select step from meta.flow_step")
    lost = [step.name for step in outdated if step.name in before and step.name not in after]
    return [f"The earlier results of {' and '.join(lost)} were out of date, and are removed."] if lost else []
