"""Computing replicates in a private database, then averaging and checking them in another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cohortdb import sql
from cohortdb.checks import Measured
from cohortdb.engine import input_use, kept_work, scenarios
from cohortdb.engine.context import Context
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.model import Model
from cohortdb.engine.resources import available_cores
from cohortdb.engine.settings import Settings
from cohortdb.engine.verification import Verifier
from cohortdb.sql import Connection, identifier, seals, tables

if TYPE_CHECKING:
    import pyarrow as pa

PREVIOUS = "meta.previous_total"
_MOST_SORTED = 2_000_000
"""Rows of a table. Sorting more would cost more than it is worth."""
_KEPT_PER_REPLICATE = {
    "output.population": "output.replicate_population",
    "output.indicator": "output.replicate_indicator",
}


@dataclass(frozen=True)
class Replicate:
    """The output of one replicate: a pure function of the inputs, the settings and the replicate's number."""

    rows: Mapping[str, "pa.Table"]
    """The output tables, and meta.input_use."""
    notes: Sequence[str]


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
            for table in run.changes.own_rows:
                run.changes.own_rows[table] &= run.use.uses_rows_of(table, settings.scenario)
            rows, remarks = _output(run, number), run.changes.remarks(run.con)
            for name in rows if not keep or number < settings.replicates else ():
                sql.delete(run.con, name)
            rows[input_use.TABLE] = input_use.as_rows(run.use.account())
            return Replicate(rows, [*run.notes, *remarks])

        yield replicate


def assemble(
    model: Model,
    name: str,
    settings: Settings,
    parts: Sequence[Replicate],
    started_at: datetime,
    verifier: Verifier,
    previous: "pa.Table",
) -> tuple[Outcome, list[Measured]]:
    """Average the replicates, and measure the residuals of the result."""
    import pyarrow as pa

    with verifier.workspace() as work:
        by_table = {
            table: [part.rows[table] for part in parts if table in part.rows]
            for table in dict.fromkeys(table for part in parts for table in part.rows)
            if table != input_use.TABLE
        }
        rows = _average(work, {table: pa.concat_tables(rows) for table, rows in by_table.items()})
        averaged = {
            name: sql.compact(work, "engine/lookups:sorted_output", result=sql.Parts([name]))
            for name in sql.filled(work, (table.name for table in tables.results()))
        }
        if previous.num_rows:
            rows[PREVIOUS] = previous
        measured = verifier.measure(work, model, name, settings, rows)
    rows |= averaged
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    sealed = {table: seals.of_result(table, each) for table, each in rows.items()}
    return Outcome(settings, rows, sealed, notes, started_at, sql.now()), measured


def output_of(con: Connection, table: tables.Table, run: str) -> "pa.Table":
    """One run's rows of an output table, without the `run` column."""
    return sql.compact(con, "engine/lookups:output_of_run", result=sql.Parts([table.name]), run=run)


def _output(run: Context, replicate: int) -> dict[str, "pa.Table"]:
    """The output tables that have rows. A run of one replicate may have numbered its trajectories in that column."""
    numbers = {"replicate": replicate, "is_only": run.settings.replicates == 1}
    found = {}
    for name in sql.filled(run.con, (table.name for table in tables.results())):
        is_sorted = run.settings.replicates == 1 and sql.count(run.con, name) <= _MOST_SORTED
        parts = {"result": sql.Parts([name]), "order": sql.Parts(["order by all"] * is_sorted)}
        found[name] = sql.compact(run.con, "engine/lookups:numbered_output", **parts, **numbers)
    return found


def _average(work: Connection, replicated: Mapping[str, "pa.Table"]) -> dict[str, "pa.Table"]:
    """Fill the output tables with means. A count that a replicate lacks is zero; a ratio that it lacks is left out.

    Those that are final as they came are returned instead.
    """
    final = {}
    count = len(replicated["output.population"]["replicate"].unique())
    for name, rows in replicated.items():
        table = tables.declared()[name]
        if "replicate" in table.column_names:
            sql.insert(work, name, rows)
        elif count == 1:
            final[name] = rows.drop_columns("replicate")
        else:
            if name in _KEPT_PER_REPLICATE:
                sql.insert(work, _KEPT_PER_REPLICATE[name], rows)
            work.register("replicated", rows)
            means = sql.expressions(_mean(column, count) for column in table.columns if column.name != "run")
            sql.run(work, "engine/lookups:means", append=name, means=means)
    return final


def _mean(column: tables.Column, count: int) -> str:
    name = identifier(column.name)
    if column.type != "double":
        return name
    if column.name in ("value", "factor"):
        return f"list_avg(list({name} order by replicate)) as {name}"
    return f"exact_sum({name}) / {count} as {name}"
