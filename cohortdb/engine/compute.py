"""Computing replicates in a private database, then averaging and checking them in another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cohortdb import sql
from cohortdb.checks import Measured
from cohortdb.engine import input_use, kept_work, merging, scenarios
from cohortdb.engine.blocks import Block
from cohortdb.engine.context import Context
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.model import Model
from cohortdb.engine.resources import available_cores
from cohortdb.engine.settings import Settings
from cohortdb.engine.verification import Verifier
from cohortdb.sql import Connection, seals, tables

if TYPE_CHECKING:
    import pyarrow as pa

PREVIOUS = "meta.previous_total"
_MOST_SORTED = 2_000_000
"""Rows of a table. Sorting more would cost more than it is worth."""


@dataclass(frozen=True)
class Replicate:
    """The output of one replicate: a pure function of the inputs, the settings and the replicate's number."""

    rows: Mapping[str, "pa.Table"]
    """The output tables, and meta.input_use."""
    notes: Sequence[str]
    remarks: Sequence[str] = ()
    """What is to be said of the scenario's changes."""


@dataclass(frozen=True)
class Outcome:
    """A finished run, before the verdict on it."""

    settings: Settings
    rows: Mapping[str, "pa.Table"]
    seals: Mapping[str, seals.Seal]
    notes: Sequence[str]
    started_at: datetime
    finished_at: datetime


def validate(inputs: Inputs, scenario_names: Sequence[str]) -> None:
    """Refuse rows that break their table's rules, and scenarios that cannot be applied, before any work."""
    with Verifier(inputs) as verifier:
        verifier.validate(scenario_names)


@contextmanager
def context(
    inputs: Inputs, settings: Settings, threads: int | None = None, keep: Path | None = None, *, on_demand: bool = False
) -> Iterator[Context]:
    """A working database that holds a scenario's input rows."""
    threads = threads or available_cores()
    with kept_work.workspace(keep, threads, on_demand=on_demand, numbered=True) as work:
        ledger = input_use.Ledger(work)
        ledger.install(inputs.rows)
        changes = scenarios.enter(work, settings)
        ledger.follow_scenario(changes.line)
        sql.execute(work, "create schema prepared")
        run = Context(work, inputs, settings, changes, threads)
        run.use = ledger
        yield run


@contextmanager
def prepared(
    model: Model,
    inputs: Inputs,
    settings: Settings,
    threads: int | None,
    advance: Callable[[int, int], None],
    shared: dict[str, Any],
    keep: Path | None = None,
) -> Iterator[Callable[[int], Replicate]]:
    """Prepare a scenario once, and give the function that computes any replicate of it."""
    with context(inputs, settings, threads, keep, on_demand=True) as run:
        run.advance, run.shared = advance, shared
        project = model.prepare(run)

        def replicate(number: int) -> Replicate:
            project(number)
            made = _finished(run, number)
            for name in made.rows if not keep or number < settings.replicates else ():
                if name != input_use.TABLE:
                    sql.delete(run.con, name)
            return made

        yield replicate


def of_block(
    model: Model,
    inputs: Inputs,
    settings: Settings,
    block: Block,
    threads: int,
    advance: Callable[[int, int], None],
    keep: Path | None = None,
) -> Replicate:
    own = block.rows(inputs)
    with context(block.prepared(own), settings, threads, keep, on_demand=True) as run:
        run.advance, run.block, run.block_rows = advance, block, own.rows
        run.use.weights = int(block.is_first), len(block.trajectories) if block.is_regular else 1
        model.prepare(run)(1)
        return _finished(run, 1)


def assemble(
    model: Model,
    name: str,
    settings: Settings,
    parts: Sequence[Replicate],
    started_at: datetime,
    verifier: Verifier,
    previous: "pa.Table",
    *,
    are_blocks: bool = False,
) -> tuple[Outcome, list[Measured], list[input_use.Entry]]:
    """Merge the replicates or the blocks. Gives the result, its residuals and the account of the input rows."""
    outputs = [part.rows for part in parts]
    with verifier.workspace() as work:
        rows = (merging.of_blocks if are_blocks else merging.of_replicates)(work, outputs)
        averaged = {
            name: sql.compact(work, "engine/lookups:sorted_output", result=sql.Parts([name]))
            for name in sql.filled(work, (table.name for table in tables.results()))
        }
        if previous.num_rows:
            rows[PREVIOUS] = previous
        measured = verifier.measure(work, model, name, settings, rows)
    rows |= averaged
    if are_blocks:
        notes = merging.notes_of_blocks([part.notes for part in parts], [part.remarks for part in parts])
    else:
        notes = list(dict.fromkeys(note for part in parts for note in (*part.notes, *part.remarks)))
    sealed = {table: seals.of_result(table, each) for table, each in rows.items()}
    use = merging.input_use_of(outputs if are_blocks else outputs[:1])
    return Outcome(settings, rows, sealed, notes, started_at, sql.now()), measured, use


def output_of(con: Connection, table: tables.Table, run: str) -> "pa.Table":
    """One run's rows of an output table, without the `run` column."""
    return sql.compact(con, "engine/lookups:output_of_run", result=sql.Parts([table.name]), run=run)


def _finished(run: Context, number: int) -> Replicate:
    for table in run.changes.own_rows:
        run.changes.own_rows[table] &= run.use.uses_rows_of(table, run.settings.scenario)
    rows = {**_output(run, number), **run.further_output, input_use.TABLE: input_use.as_rows(run.use.account())}
    return Replicate(rows, [*run.notes], run.changes.remarks(run.con))


def _output(run: Context, replicate: int) -> dict[str, "pa.Table"]:
    """The output tables that have rows. A run of one replicate may have numbered its trajectories in that column."""
    numbers = {"replicate": replicate, "is_only": run.settings.replicates == 1}
    found = {}
    for name in sql.filled(run.con, (table.name for table in tables.results())):
        is_final = run.settings.replicates == 1 and (not run.block or name.startswith("output.replicate_"))
        is_sorted = is_final and sql.count(run.con, name) <= _MOST_SORTED
        parts = {"result": sql.Parts([name]), "order": sql.Parts(["order by all"] * is_sorted)}
        found[name] = sql.compact(run.con, "engine/lookups:numbered_output", **parts, **numbers)
    return found
