"""`check` as a task: the input tables and the stored runs are measured again, and only the verdicts are stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass

import duckdb

from cohortdb import checks, sql
from cohortdb.checks import projection
from cohortdb.engine import compute, inputs, lineage, runs
from cohortdb.engine.lineage import Item
from cohortdb.engine.model import Model
from cohortdb.engine.review import Review
from cohortdb.engine.routine import Result, Results, Task
from cohortdb.engine.verification import Verifier
from cohortdb.errors import CheckError, CohortDBError
from cohortdb.results import Cell, CheckResult
from cohortdb.sql import Connection, connections, seals, tables


@dataclass
class Rechecking(Task[list[CheckResult]]):
    models: Callable[[str], Model]
    run: str | None

    stores_failures = True

    def read(self, reader: lineage.Reader) -> None:
        """Only the names. Each run is read in its turn, so that one at a time is in memory."""
        con = reader.con
        runs.require(con, [] if self.run is None else [self.run], finished=True)
        self._database, self._runs = reader.database, runs.done(con) if self.run is None else [self.run]
        self._fits_and_flows = sum(item.kind in ("fit", "flows") for item in lineage.recorded(con))
        held = {*sql.column(con, "engine/lookups:tables")} - tables.declared().keys()
        self._has_own_tables = any(not name.startswith(("meta.", "output.")) for name in held)
        self._stale = lineage.out_of_date(con, "run", "fit", "flows")
        parts = {run: {*((table, run) for table in seals.of_runs()), *seals.inputs_of(con, run)} for run in self._runs}
        if self.run is None:
            parts[runs.INPUT_LABEL] = seals.all_parts(con).difference(*parts.values())
        found = {(each.table, each.part): each for each in seals.examine(con, set().union(*parts.values()))}
        self._seals = {label: [found[part] for part in sorted(own) if part in found] for label, own in parts.items()}

    def compute(self, held: ExitStack) -> Results:
        if self.run is None:
            others = {item: causes for item, causes in self._stale.items() if item.kind != "run"}
            measured = [
                *self._of_inputs(),
                *_out_of_date(others, self._fits_and_flows),
                *_sealed(self._seals[runs.INPUT_LABEL]),
            ]
            if not (measured or self._runs or self._has_own_tables):
                raise CheckError(f"{self._database} is empty, so there is nothing to check. `cohortdb load` fills it.")
            yield Result(runs.INPUT_LABEL, measured)
        for name in self._runs:
            own = {item: causes for item, causes in self._stale.items() if item == Item("run", name)}
            is_altered = any(finding.problem for finding in self._seals[name])
            measured = [*_sealed(self._seals[name]), *_out_of_date(own)]
            with suppress(*[CohortDBError, duckdb.Error] * is_altered):  # the seals then name the cause
                measured[:0] = self._of_run(name)
            yield Result(name, measured)

    def store(self, con: Connection, results: Sequence[Result]) -> list[CheckResult]:
        return [verdict for result in results for verdict in result.verdicts]

    def _of_inputs(self) -> list[checks.Measured]:
        with connections.reading(self._database) as con:
            given = inputs.current(con, tables.inputs())
            review = Review.read(con, given.rows)
        with connections.workspace(on_demand=True) as work:
            given.install(work)
            return checks.measured(work, [*projection.input_checks(work, given.rows), *review.of_inputs(work)])

    def _of_run(self, name: str) -> list[checks.Measured]:
        with connections.reading(self._database) as con:
            runs.require(con, [name], finished=True)
            settings, given = runs.settings_of(con, name), inputs.stored(con, name)
            verifier = Verifier(given, Review.read(con, given.rows))
            output = {
                table.name: compute.output_of(con, table, name)
                for table in [*tables.results(), tables.declared()[compute.PREVIOUS]]
                if sql.has_rows(con, table.name, run=name)
            }
        with verifier.workspace() as work:
            return verifier.measure(work, self.models(settings.model), name, settings, output)


def _sealed(findings: Sequence[seals.Finding]) -> Iterator[checks.Measured]:
    """An edit of a fitted table in the user's own schema only warns, since the table is theirs."""
    for name, is_users in (("results_unchanged", False), ("fitted_tables_unchanged", True)):
        if own := [each for each in findings if seals.is_users(each.table) == is_users]:
            words = "No row has been changed, added or deleted since it was stored."
            words += " Rows of format 1 were sealed only when it was migrated." * any(each.is_migrated for each in own)
            check = checks.Check(name, words, "", severity="warning" if is_users else "error", is_stored=False)
            cells = [
                Cell(f"{table}{f' ({part})' * bool(part)}: {problem}", 1) for table, part, problem, _ in own if problem
            ]
            yield checks.Measured(check, len(own), len(cells), cells or [Cell("every table", 0)])


def _out_of_date(stale: Mapping[Item, Sequence[Item]], examined: int = 0) -> list[checks.Measured]:
    """A warning, which passes if there are `examined` results and none is out of date."""
    cells = [Cell(f"{item}, because of {cause}", 1) for item, causes in stale.items() for cause in causes]
    check = checks.Check(
        "up_to_date", "What a result was made from is as it was.", "", severity="warning", is_stored=False
    )
    examined = max(examined, len(cells))
    return [checks.Measured(check, examined, len(cells), cells or [Cell("every result", 0)])] if examined else []
