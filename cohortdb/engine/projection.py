"""A run of a model as a task: one result for each scenario, all published together."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from cohortdb import checks, sql
from cohortdb.engine import (
    checkpoints,
    compute,
    dispatch,
    headline,
    input_use,
    inputs,
    lineage,
    resources,
    review,
    routine,
    runs,
    scenarios,
)
from cohortdb.engine.checkpoints import Checkpoints
from cohortdb.engine.lineage import Item
from cohortdb.engine.model import Model, Parent
from cohortdb.engine.routine import Result, Results, Task
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.engine.verification import Verifier
from cohortdb.errors import DEFAULT, BusyError, InputError, StorageError, plain_notes
from cohortdb.results import Progress, Run
from cohortdb.sql import Connection, connections, tables


@dataclasses.dataclass(kw_only=True)
class Projection(Task[list[Run]]):
    """The fields are the arguments of `Database.run` that have no bearing on the result, and the scenarios."""

    models: Callable[[str], Model]
    name: str | None = None
    scenario: Sequence[str] = (BASELINE,)
    threads: int | None = None
    memory_limit: str | None = None
    scheduler: str | None = None
    keep_work: Path | None = None
    replace: bool = False
    progress: Progress | None = None
    job: str | None = None
    """The job that asks for it, whose own earlier runs give way."""
    reuse: bool = False
    """Whether a run of that job which is up to date stands in for a new one."""
    settings: Settings | None = None
    repeats: str | None = None
    """In place of `settings`: the run whose stored settings and inputs are used."""

    stores_failures = True

    def read(self, reader: lineage.Reader) -> None:
        con, self._database = reader.con, reader.database
        self._not_read: dict[str, list[input_use.Entry]] = {}
        if self.repeats is None:
            settings, names = self._read_current(con)
        else:
            settings, names = self._read_stored(con, self.repeats)
        self._model = self.models(settings.model)
        self._runs = {name: dataclasses.replace(settings, scenario=each) for each, name in names.items()}
        self._up_to_date = self._find_up_to_date(con) if self.reuse else []
        for name in self._runs if not self.replace else ():
            runs.refuse_taken(con, name, self.job)
        if self.keep_work and (self.scheduler or len(self._runs) > 1):
            raise InputError("--keep-work keeps the work of one scenario on this machine. Name one, and no scheduler.")
        self._review = review.Review.read(con, self._inputs.rows)
        self._previous = {name: review.previous_totals(con, name, own) for name, own in self._runs.items()}
        self._outcomes: dict[str, compute.Outcome] = {}

    def compute(self, held: ExitStack) -> Results:
        if not self._runs:
            return
        first = next(iter(self._runs.values()))
        limits = resources.Limits(self.threads, self.memory_limit)
        resources.require_room_for_replicates(first, self._inputs, len(self._runs), self._database, limits)
        share = resources.share(0 if self.scheduler else self._model.memory(first), len(self._runs), limits)
        verifier = held.enter_context(Verifier(self._inputs, self._review))
        with connections.limited(share.threads, share.database_memory):
            verifier.validate([own.scenario for own in self._runs.values()])
            blocks = {name: self._model.blocks(self._inputs, own) for name, own in self._runs.items()}
        resources.require_room_for_blocks([block for each in blocks.values() for block in each], self._database, limits)
        self._kept = {
            name: held.enter_context(
                Checkpoints(self._database, self._inputs, own, blocks[name], resume=not self.keep_work)
            )
            for name, own in self._runs.items()
        }
        started_at, told = sql.now(), self.progress or (lambda *_: None)

        def finish(name: str) -> Result:
            kept, previous = self._kept[name], self._previous[name]
            outcome, measured, read = compute.assemble(
                self._model,
                name,
                kept.settings,
                kept.all(),
                started_at,
                verifier,
                previous,
                are_blocks=bool(kept.blocks),
            )
            use, warnings = self._inputs.account([*read, *self._not_read.get(kept.settings.scenario, ())])
            outcome = dataclasses.replace(outcome, notes=[*outcome.notes, *warnings])
            rows = outcome.rows if len(self._runs) == 1 else checkpoints.Packed(outcome.rows)
            self._outcomes[name] = dataclasses.replace(outcome, rows=rows)
            return Result(name, measured, Item("run", name), self._sources, outcome.notes, use=use)

        if self.scheduler is not None:
            dispatch.on_cluster(self._model, self._kept, limits, self.scheduler, told)
        with checks.getting_ready():
            results = list(dispatch.locally(self._model, self._kept, finish, share, told, self.keep_work))
        yield from results
        held.push(self._settle_checkpoints)

    def store(self, con: Connection, results: Sequence[Result]) -> list[Run]:
        made = []
        for result in results:
            outcome, docs, taken = self._outcomes[result.label], self._docs_of(result.label), runs.done(con)
            if result.label in taken and not result.passed:  # it never displaces a good run
                result.label += f" (failed {outcome.finished_at:%Y-%m-%d %H:%M:%S})"
            elif result.label in taken and self.name is None and not self.replace:  # by another call, meanwhile
                result.label = runs.free(result.label, [*taken, *self._runs])
            elif not self.replace:
                runs.refuse_taken(con, result.label, self.job)
            result.item = Item("run", result.label) if result.passed else None
            runs.store(con, result.label, outcome, self._inputs, passed=result.passed, job=self.job)
            own, notes = outcome.settings, plain_notes(outcome.notes)
            defaults = plain_notes(note for note in outcome.notes if note.startswith(DEFAULT))
            run = Run(
                result.label, own.model, own.scenario, notes, (*result.verdicts,), docs, result.warnings, defaults
            )
            made.append((run, own))
        parents = {row["scenario"]: row["parent"] for row in self._inputs.rows["scenario"].to_pylist()}
        return self._up_to_date + [  # last, since a scenario may be stored before its parent
            dataclasses.replace(run, headline=headline.of(con, run.name, own, parents.get(own.scenario)))
            for run, own in made
        ]

    def _read_current(self, con: Connection) -> tuple[Settings, Mapping[str, str]]:
        assert self.settings is not None
        model, wanted = self.models(self.settings.model), scenarios.select(con, self.scenario)
        names = runs.names(self.name, self.settings.model, wanted, () if self.replace else runs.done(con))
        parent = model.parent(con, self.settings)
        self._inputs = inputs.current(con, model.tables, parent and parent.rows)
        self._sources = self._inputs.sources
        misplaced = model.misplaced(con, self.settings, parent)
        for each in wanted:
            entries = _not_read(con, self.settings.model, model, parent, each)
            self._not_read[each] = input_use.set_apart(con, entries, misplaced, scenarios.lineage(con, each))
        if parent:
            replaced = [Item("table", f"input.{name}") for name in parent.rows]
            self._sources = {item: digest for item, digest in self._sources.items() if item not in replaced}
            for item in [
                *(Item("run", run) for run in (parent.run, *parent.others)),
                *(() if parent.is_named else replaced),
            ]:
                self._sources[item] = lineage.digest(con, item) or ""
        return self.settings, names

    def _read_stored(self, con: Connection, run: str) -> tuple[Settings, Mapping[str, str]]:
        runs.require(con, [run])
        settings = runs.settings_of(con, run)
        self._inputs, self._sources = inputs.stored(con, run), lineage.recorded(con).get(Item("run", run), {})
        name = runs.free(f"{run}_repeat", sql.distinct(con, "meta.run", "run")) if self.name is None else self.name
        return settings, runs.names(name, settings.model, [settings.scenario], ())

    def _find_up_to_date(self, con: Connection) -> list[Run]:
        """Take the runs that need not be made again off the list."""
        found, made_from = [], lineage.recorded(con)
        for name, settings in list(self._runs.items()):
            whose = {"job": self.job} if self.name is None else {"run": name}
            same = checkpoints.fingerprint(self._inputs, settings)
            for row in sql.read(con, "meta.run", status="done", fingerprint=same, **whose).to_pylist()[::-1]:
                if made_from.get(Item("run", run := row["run"])) == self._sources:
                    found.append(
                        Run(run, settings.model, settings.scenario, plain_notes(row["notes"]), (), self._docs_of(run))
                    )
                    del self._runs[name]
                    break
        return found

    def _settle_checkpoints(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        """The finished replicates are kept until they are published."""
        if error is None:
            for kept in self._kept.values():
                kept.clear()
        elif isinstance(error, BusyError | StorageError):
            error.args = (
                f"{error}\nThe results are kept, and the same call will publish them without computing again.",
            )

    def _docs_of(self, run: str) -> Path:
        return checks.docs_folder(routine.data_docs(self._database), run) / "index.html"


def _not_read(con: Connection, name: str, model: Model, parent: Parent | None, scenario: str) -> list[input_use.Entry]:
    """The account of the tables that a model does not read. A scenario's rows in them may have shaped its parent."""
    others = [table for table in tables.inputs() if table not in (*model.tables, "user_check")]
    fates = dict.fromkeys(others, input_use.not_for_model(f"The {name} model does not read this table."))
    line = scenarios.lineage(con, scenario)
    if parent is None:
        return input_use.of_tables_not_read(con, fates, line)
    fates |= dict.fromkeys(parent.rows, input_use.Fate("overridden", f"The run {parent.run} takes their place."))
    of_parent = sql.distinct(con, "meta.run_input", "table_name", run=parent.run) if "within" in model.options else []
    made = runs.settings_of(con, parent.run).scenario
    inherited = scenarios.lineage(con, made) if made in scenarios.parents(con) else []
    national = {table: fates.pop(table) for table in of_parent if table in fates}
    return [
        *input_use.of_tables_not_read(con, fates, line),
        *input_use.of_tables_not_read(con, national, [each for each in line if each not in inherited]),
    ]
