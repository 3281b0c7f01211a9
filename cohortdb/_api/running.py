"""Running projections."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cohortdb import checks, sql
from cohortdb._api.base import Progress
from cohortdb._api.checking import Checking
from cohortdb.checks import CheckResult
from cohortdb.engine import compute, dispatch, inputs, kept, publish, resources, review, scenarios
from cohortdb.engine.review import Review
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.errors import BusyError, InputError, StorageError
from cohortdb.methods.models import model as find_model
from cohortdb.sql import Connection, connections

_SCENARIO_TABLES = ("scenario", "change")


@dataclasses.dataclass(frozen=True)
class Run:
    """A published run. Its results are in the output schema, under its name."""

    name: str
    model: str
    scenario: str
    notes: tuple[str, ...]
    checks: tuple[CheckResult, ...]
    data_docs: Path


class Running(Checking):
    def run(
        self,
        model: str,
        start: int,
        end: int,
        *,
        name: str | None = None,
        scenario: str | Sequence[str] = BASELINE,
        areas: Sequence[str] | None = None,
        seed: int = 1,
        replicates: int | None = None,
        actors: int | None = None,
        step: int | None = None,
        by: Sequence[str] | None = None,
        actors_at: Sequence[int] | None = None,
        histories: float | None = None,
        jump_off: int | None = None,
        calibration: str | None = None,
        within: str | None = None,
        variant: int | None = None,
        convergence_year: int | None = None,
        threads: int | None = None,
        memory_limit: str | None = None,
        scheduler: str | None = None,
        replace: bool = False,
        wait: float | None = None,
        progress: Progress | None = None,
    ) -> list[Run]:
        """Project from 1 January of `start` to 1 January of `end`, check the result and publish it.

        Returns a run for each scenario. Raises CheckError if one fails its checks; it is then recorded, without output.
        `scheduler` is the address of a Dask cluster to compute on, and `wait` the seconds to wait for a busy database.
        `memory_limit` is a size such as "8GB"; by default, the machine's memory.
        """
        options = {
            "areas": areas,
            "replicates": replicates,
            "actors": actors,
            "step": step,
            "by": by,
            "actors_at": actors_at,
            "histories": histories,
            "jump_off": jump_off,
            "calibration": calibration,
            "within": within,
            "variant": variant,
            "convergence_year": convergence_year,
        }
        settings = settings_of(
            {"model": model, "start": start, "end": end, "seed": seed, "threads": threads, **options}
        )
        with connections.waiting(wait):
            with connections.reading(self.path) as con:
                wanted = scenarios.select(con, [scenario] if isinstance(scenario, str) else scenario)
                names = dict(zip(wanted, publish.names(con, name, model, wanted, replace), strict=True))
                given = inputs.current(con, input_tables(model), find_model(model).borrowed(con, settings))
                standing = self._standing(con, given, settings, names, named=name is not None)
                names = {each: run for each, run in names.items() if each not in standing}
                for run in names.values():
                    publish.refuse_taken(con, run, replace, self._job)
                has_own_checks = sql.has_rows(con, "input.user_check")
            for kept_run in standing.values() if has_own_checks else ():
                self.check(kept_run.name)
            made = (
                self._run(given, settings, names, threads, scheduler, replace, progress, memory_limit) if names else []
            )
        return [*standing.values(), *made]

    def _run(
        self,
        given: inputs.Inputs,
        settings: Settings,
        names: Mapping[str, str],
        threads: int | None,
        scheduler: str | None,
        replace: bool,
        progress: Progress | None,
        memory_limit: str | None = None,
    ) -> list[Run]:
        """Compute a run for each scenario in `names`, then publish them together."""
        needed = 0 if scheduler else find_model(settings.model).memory(settings)
        share = resources.share(needed, len(names), threads, memory_limit)
        runs = {name: dataclasses.replace(settings, scenario=scenario) for scenario, name in names.items()}
        with connections.reading(self.path) as con:
            further = Review.read(con, given.rows)
            previous = {name: review.previous_totals(con, name, own) for name, own in runs.items()}
        compute.validate(given, list(names), further)
        shelves = {name: kept.Shelf(self.path, given, own) for name, own in runs.items()}
        started_at, told = compute.now(), progress or (lambda *_: None)

        def finish(name: str) -> compute.Outcome:
            parts, docs = shelves[name].pieces(), self._data_docs
            outcome = compute.assemble(name, given, runs[name], parts, started_at, docs, further, previous[name])
            return outcome if len(runs) == 1 else dataclasses.replace(outcome, rows=kept.Packed(outcome.rows))

        if scheduler is not None:
            dispatch.on_cluster(shelves, threads, scheduler, told)
        outcomes = dispatch.locally(shelves, finish, share, told)
        with _keeping_work(), connections.writing(self.path) as con:
            for outcome in outcomes:
                publish.publish(con, outcome, given, replace, self._job)
        for shelf in shelves.values():
            shelf.clear()
        self._raise_for_failures([result for outcome in outcomes for result in outcome.checks])
        return [self._published(outcome) for outcome in outcomes]

    def _standing(
        self, con: Connection, given: inputs.Inputs, settings: Settings, names: Mapping[str, str], *, named: bool
    ) -> dict[str, Run]:
        """In a job, the runs that need not be made again, by scenario."""
        if self._job is None or self._forced:
            return {}
        query = (
            "select run, notes from meta.run where status = 'done' and fingerprint = ? and coalesce(run = ?, job = ?)"
        )
        standing = {}
        for scenario, name in names.items():
            fingerprint = kept.fingerprint(given, dataclasses.replace(settings, scenario=scenario))
            for run, notes in con.execute(query, [fingerprint, name if named else None, self._job]).fetchall():
                standing[scenario] = Run(run, settings.model, scenario, tuple(notes), (), self._docs_of(run))
        return standing

    def _docs_of(self, run: str) -> Path:
        return checks.docs_folder(self._data_docs, run) / "index.html"

    def _published(self, outcome: compute.Outcome) -> Run:
        settings, docs = outcome.settings, self._docs_of(outcome.name)
        return Run(outcome.name, settings.model, settings.scenario, tuple(outcome.notes), tuple(outcome.checks), docs)


@contextmanager
def _keeping_work() -> Iterator[None]:
    try:
        yield
    except (BusyError, StorageError) as error:
        error.args = (f"{error}\nThe results are kept, and the same call will publish them without computing again.",)
        raise


def input_tables(model: str) -> tuple[str, ...]:
    """The input tables that a model's runs read and keep."""
    return *find_model(model).inputs, *_SCENARIO_TABLES


def settings_of(arguments: Mapping[str, Any]) -> Settings:
    """The settings among the arguments of `run`, or an InputError."""
    if arguments.get("threads") is not None and arguments["threads"] < 1:
        raise InputError("A run needs at least one thread.")
    common = {name: arguments[name] for name in ("model", "start", "end", "seed") if name in arguments}
    names = {field.name for field in dataclasses.fields(Settings)} - {*common, "scenario"}
    return Settings(**common, **_understood(common["model"], {name: arguments.get(name) for name in names}))


def _understood(model: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given. One that the model would ignore is refused."""
    given = {name: value for name, value in options.items() if value is not None and value not in ([], ())}
    for name in sorted(given.keys() - {*find_model(model).options}):
        if name not in ("actors", "replicates"):
            raise InputError(f"The {model} model has no use for --{name.replace('_', '-')}.")
        del given[name]  # a model without sampling gives what any number of them would
    for name in given.keys() & {"areas", "by", "actors_at"}:
        given[name] = (given[name],) if isinstance(given[name], str | int) else tuple(given[name])
    return given
