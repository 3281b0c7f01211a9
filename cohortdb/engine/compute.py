"""Computing replicates in a private database, then averaging and checking them in another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cohortdb import checks, sql
from cohortdb.checks import CheckResult, projection, residuals
from cohortdb.engine import scenarios
from cohortdb.engine.context import Context
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.resources import available_cores
from cohortdb.engine.review import Review
from cohortdb.engine.settings import Settings
from cohortdb.methods.models import model
from cohortdb.sql import Connection, connections, identifier, rules, tables

if TYPE_CHECKING:
    import pyarrow as pa

PREVIOUS = "meta.previous_total"
_MOST_SORTED = 2_000_000
_KEPT_PER_REPLICATE = {
    "output.population": "output.replicate_population",
    "output.indicator": "output.replicate_indicator",
}


@dataclass(frozen=True)
class Piece:
    """The output of one replicate: a pure function of the inputs, the settings and the replicate's number."""

    rows: Mapping[str, "pa.Table"]
    notes: Sequence[str]


@dataclass(frozen=True)
class Outcome:
    """A finished and checked run, ready to be published."""

    name: str
    settings: Settings
    rows: Mapping[str, "pa.Table"]
    notes: Sequence[str]
    checks: Sequence[CheckResult]
    started_at: datetime
    finished_at: datetime

    @property
    def passed(self) -> bool:
        return not any(result.blocks for result in self.checks)


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def validate(inputs: Inputs, scenario_names: Sequence[str], review: Review | None = None) -> None:
    """Refuse rows that break their table's rules, and scenarios or checks that cannot be applied, before any work."""
    with connections.workspace() as work:
        inputs.install(work)
        for name, rows in inputs.rows.items():
            if rows.num_rows:
                rules.enforce(work, tables.inputs()[name])
        for scenario in scenario_names:
            scenarios.changes_of(work, scenario)
        (review or Review()).vet(work)


@contextmanager
def context(inputs: Inputs, settings: Settings, threads: int | None = None) -> Iterator[Context]:
    """A working database that holds a scenario's input rows."""
    threads = threads or available_cores()
    with connections.workspace(threads) as work:
        inputs.install(work)
        scenarios.keep_rows_of(work, settings.scenario)
        work.execute("create schema prepared")
        for table in tables.results():
            work.execute(f"alter table {table.name} add column if not exists replicate integer")
        yield Context(work, inputs, settings, scenarios.changes_of(work, settings.scenario), threads)


@contextmanager
def prepared(
    inputs: Inputs, settings: Settings, threads: int | None, advance: Callable[[int, int], None], shared: dict[str, Any]
) -> Iterator[Callable[[int], Piece]]:
    """Prepare a scenario once, and give the function that computes any replicate of it."""
    with context(inputs, settings, threads) as run:
        run.advance, run.shared = advance, shared
        project = model(settings.model).prepare(run)

        def piece(replicate: int) -> Piece:
            project(replicate)
            return Piece(_take_output(run, replicate), [*run.notes, *run.changes.without_effect()])

        yield piece


def pieces(
    inputs: Inputs,
    settings: Settings,
    replicates: Sequence[int],
    threads: int | None,
    advance: Callable[[int, int], None],
    shared: dict[str, Any],
) -> Iterator[Piece]:
    with prepared(inputs, settings, threads, advance, shared) as piece:
        yield from map(piece, replicates)


def assemble(
    name: str,
    inputs: Inputs,
    settings: Settings,
    parts: Sequence[Piece],
    started_at: datetime,
    docs: Path | None,
    review: Review,
    previous: "pa.Table",
) -> Outcome:
    """Average the replicates and check the result."""
    import pyarrow as pa

    with connections.workspace() as work:
        by_table = {
            table: [part.rows[table] for part in parts if table in part.rows] for part in parts for table in part.rows
        }
        large = _average(work, {table: pa.concat_tables(rows) for table, rows in by_table.items()})
        rows = large | {
            table.name: output_of(work, table, ordered=True)
            for table in tables.results()
            if table.name not in large and sql.has_rows(work, table.name)
        }
        sql.insert(work, PREVIOUS, previous)
        results = verify(work, name, inputs, settings, docs, review)
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    return Outcome(name, settings, rows | {PREVIOUS: previous}, notes, results, started_at, now())


def verify(
    work: Connection, name: str, inputs: Inputs, settings: Settings, docs: Path | None, review: Review | None = None
) -> list[CheckResult]:
    """Check a run whose output is in `work`."""
    inputs.install(work)
    owners = scenarios.keep_rows_of(work, settings.scenario)
    of_inputs = projection.input_checks(work, inputs.rows)
    if owners not in inputs.measured:
        inputs.measured[owners] = {check.name: residuals.measure(work, check) for check in of_inputs}
    of_run = [*model(settings.model).checks(work, settings), *(review or Review()).of_run(work, name, settings)]
    return checks.judge(work, [*of_inputs, *of_run], name, docs, inputs.measured[owners])


def output_of(con: Connection, table: tables.Table, run: str | None = None, *, ordered: bool = False) -> "pa.Table":
    """One run's rows of an output table, without the `run` column."""
    query = f"select * exclude (run) from {table.name} where run is not distinct from ?"
    return sql.arrow(con, query + (" order by all" if ordered else ""), run)


def _take_output(run: Context, replicate: int) -> dict[str, "pa.Table"]:
    """Empty the output tables. A run of one replicate may have numbered its trajectories in that column."""
    work, taken = run.con, {}
    number = "?::integer" if run.settings.replicates > 1 else "coalesce(replicate, ?)"
    for table in tables.results():
        if sql.has_rows(work, table.name):
            query = f"select * exclude (run) replace ({number} as replicate) from {table.name}"
            taken[table.name] = sql.arrow(work, query, replicate)
            work.execute(f"truncate {table.name}")
    return taken


def _average(work: Connection, replicated: Mapping[str, "pa.Table"]) -> dict[str, "pa.Table"]:
    """Fill the output tables with means. A count that a replicate lacks is zero; a ratio that it lacks is left out.

    Returns the tables that are final as they came and so large that a sorted copy would cost more than it is worth.
    """
    large = {}
    count = len(replicated["output.population"]["replicate"].unique())
    for name, rows in replicated.items():
        table = tables.declared()[name]
        if "replicate" in table.column_names:
            sql.insert(work, name, rows)
        elif count == 1:
            sql.insert(work, name, rows.drop_columns("replicate"))
            if rows.num_rows > _MOST_SORTED:
                large[name] = rows.drop_columns("replicate")
        else:
            if name in _KEPT_PER_REPLICATE:
                sql.insert(work, _KEPT_PER_REPLICATE[name], rows)
            work.register("replicated", rows)
            selected = ", ".join(_mean(column, count) for column in table.columns if column.name != "run")
            work.execute(f"insert into {name} by name select {selected} from replicated group by all")
    return large


def _mean(column: tables.Column, count: int) -> str:
    name = identifier(column.name)
    if column.type != "double":
        return name
    if column.name in ("value", "factor"):
        return f"list_avg(list({name} order by replicate)) as {name}"
    return f"exact_sum({name}) / {count} as {name}"
