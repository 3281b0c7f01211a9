"""Measuring a call's inputs before any work, and each run's residuals, in a working database that no model touches."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, Self

from cohortdb import checks, sql
from cohortdb.checks import Measured, plausibility, projection
from cohortdb.engine import large_output, scenarios, threads
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.model import Model
from cohortdb.engine.review import Review
from cohortdb.engine.settings import Settings
from cohortdb.sql import Connection, connections, rules, tables

if TYPE_CHECKING:
    import pyarrow as pa

_MOST_COPIED = 2_000_000
"""Rows of an output table. The checks read a larger one where it is, which halves the memory."""


class Verifier:
    """For the runs of one call, which have the same settings but for the scenario."""

    def __init__(self, inputs: Inputs, review: Review | None = None) -> None:
        self._held = ExitStack()
        self._inputs, self.review = inputs, review or Review()
        self._validated: list[Connection] = []
        # What has been found in the inputs, by the scenarios whose own rows were among them.
        self._of_rules: dict[tuple[str, ...], list[Measured]] = {}
        self._of_plausibility: dict[tuple[str, ...], list[Measured]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._held.__exit__(*error)

    def validate(self, scenario_names: Sequence[str]) -> None:
        """Refuse rows that break their table's rules, and scenarios or checks that cannot be applied."""
        work = self._held.enter_context(self.workspace())
        found = self._measure_rules(work)
        for name in self._inputs.rows if any(each.rows_failed for each in found) else ():
            rules.enforce(work, tables.inputs()[name])
        if not scenarios.have_own_rows(work):
            self._of_rules[()] = found
        for scenario in scenario_names:
            scenarios.changes_of(work, scenario)
        self.review.vet(work)
        if sum(map(len, self._inputs.rows.values())) <= _MOST_COPIED:
            self._validated.append(work)
        else:  # its memory is worth more to the model than its copy of the inputs is to the checks
            self._held.close()

    @contextmanager
    def workspace(self) -> Iterator[Connection]:
        """A working database that holds the inputs. The first run may get the one in which they were validated."""
        if self._validated:
            with self._held:
                yield self._validated.pop()
            return
        with connections.workspace(on_demand=True) as work:
            self._inputs.install(work)
            yield work

    def measure(
        self, work: Connection, model: Model, name: str, settings: Settings, output: Mapping[str, "pa.Table"]
    ) -> list[Measured]:
        """The residuals of a run, whose output is partly or wholly given, and otherwise in the `workspace` already."""
        in_place = [table for table, rows in output.items() if len(rows) > _MOST_COPIED and not self.review.own]
        for table, rows in output.items():
            (large_output.read_in_place if table in in_place else sql.insert)(work, table, rows)
        owners = scenarios.keep_rows_of(work, settings.scenario)
        if owners not in self._of_rules:
            self._of_rules[owners] = self._measure_rules(work)
        changes = [(change.table, change.years) for change in scenarios.changes_of(work, settings.scenario).listed]
        is_sample, is_exact = "actors" in model.options, settings.model == "cohort"
        of_model, further = model.checks(work, settings), self.review.of_run(work, name, settings)

        def plausible(con: Connection) -> list[Measured]:
            if owners not in self._of_plausibility:
                areas = () if settings.model == "regional" else settings.areas  # there they are the regions' countries
                self._of_plausibility[owners] = checks.measured(con, plausibility.of_inputs(settings.start, areas))
            of_results = plausibility.of_results(is_sample=is_sample, is_exact=is_exact, changes=changes)
            return [*checks.measured(con, of_results), *self._of_plausibility[owners]]

        # Short statements use one thread each. Another connection would not see what is read in place.
        is_shared = not in_place and sql.value(work, "select current_setting('threads')") > 1
        with sql.cursor(work) as other, threads.pool(1) as start:
            meanwhile = start(plausible, other) if is_shared else None
            first = large_output.measured(work, of_model, settings, {table: output[table] for table in in_place})
            last = checks.measured(work, further)
            return [*self._of_rules[owners], *first, *(meanwhile.result() if meanwhile else plausible(work)), *last]

    def _measure_rules(self, work: Connection) -> list[Measured]:
        return checks.measured(work, projection.input_checks(work, self._inputs.rows))
