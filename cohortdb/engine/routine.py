"""The one routine of loads, fits, flow steps and runs: read briefly, compute in private, check, and publish at once."""

import inspect
import traceback
import warnings
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from cohortdb import checks
from cohortdb.engine import check_queries, input_use, lineage, threads
from cohortdb.engine.lineage import Item, Sources
from cohortdb.errors import WARNING, CheckError, CohortDBWarning
from cohortdb.results import Cell, CheckResult
from cohortdb.sql import Connection, connections, seals

T = TypeVar("T")


@dataclass
class Result:
    """Something that a task has computed, with its residuals, before the verdict on them."""

    label: str
    """Stands for it in meta.check_history and the Data Docs."""
    measured: Sequence[checks.Measured]
    item: Item | None = None
    """Its name in meta.made_from."""
    made_from: Sources = field(default_factory=dict)
    notes: Sequence[str] = ()
    """What was assumed or left out. Those that begin with WARNING are warnings."""
    written: Sequence[str] = ()
    """The tables that `store` writes, and that later results may be made from."""
    sealed: Sequence[str] = ()
    """Those of them that are sealed whole. `store` itself seals the parts of our own tables."""
    use: Sequence[input_use.Entry] | None = None
    """What became of its input rows. Their warnings are among the notes."""
    verdicts: list[CheckResult] = field(default_factory=list)
    warnings: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not any(verdict.blocks for verdict in self.verdicts)


Results = Generator[Result, None, None]


class Task(ABC, Generic[T]):
    """What is particular to one command. `carry_out` calls `read`, `compute` and `store` in this order."""

    creates = False
    """Whether it makes a database that is missing. If it fails its checks, it leaves no trace."""
    dry_run = False
    stores_failures = False
    """Whether its results stand alone, so that `store` gets all of them. Else one failure keeps all out."""

    @abstractmethod
    def read(self, reader: lineage.Reader) -> None:
        """Take all that it needs from the user's database."""

    @abstractmethod
    def compute(self, held: ExitStack) -> Results:
        """Work in private. What `store` will need stays open in `held`.

        Results that stand alone are judged together at the end, and others each as it comes.
        """

    @abstractmethod
    def store(self, con: Connection, results: Sequence[Result]) -> T:
        """Write to the user's database, inside the one transaction, and return what the user gets."""

    def warnings(self, result: Result) -> list[str]:
        """Those among a judged result's notes, and its failed checks that only warn."""
        noted = [note.removeprefix(WARNING) for note in result.notes if note.startswith(WARNING)]
        return noted + [checks.failure_message([each]) for each in result.verdicts if not (each.passed or each.blocks)]

    def failure(self, failed: Sequence[Result], docs: Path) -> str:
        blocking = [verdict for result in failed for verdict in result.verdicts if verdict.blocks]
        return f"{checks.failure_message(blocking)}\nSee meta.check_result, and {docs}."


class Computation(ExitStack):
    """A task with its judged results or its error, and all that it holds open. It can be stored more than once."""

    def __init__(self, database: Path) -> None:
        super().__init__()
        self.docs = data_docs(database)
        self._done: tuple[Task[Any], list[Result]] | Exception | None = None
        self._start, self._pages = self.enter_context(threads.pool(1)), list[Future[None]]()

    def once(self, database: Path, task: Task[T]) -> tuple[Task[T], list[Result]]:
        """Read, compute and judge the first task that it is given. Later ones get the same answer."""
        if self._done is None:
            with lineage.Reader(database, may_create=task.creates) as reader:
                task.read(reader)
            try:
                self._done = task, self._judged(task)
            except Exception as error:
                self._done = error
        if isinstance(self._done, Exception):
            raise self._done
        return self._done[0], [replace(result) for result in self._done[1]]  # `store` may change them

    @contextmanager
    def lent(self) -> Iterator[None]:
        """In the block, `carry_out` uses this one and leaves it open. The lender must know that it reads the same."""
        token = _lent.set(self)
        try:
            yield
        finally:
            _lent.reset(token)

    def wait_for_docs(self) -> None:
        """The Data Docs are written while the work goes on. If that fails, nothing may be stored."""
        for page in self._pages:
            page.result()

    def _judged(self, task: Task[T]) -> list[Result]:
        computed = self.enter_context(closing(task.compute(self)))
        if task.stores_failures:
            self._judge(task, results := list(computed))
            return results
        results = []
        for result in computed:
            self._judge(task, [result])
            results.append(result)
            if not result.passed:
                break
        return results

    def _judge(self, task: Task[T], results: Sequence[Result]) -> None:
        labelled, docs = [(result.label, result.measured) for result in results], None if task.dry_run else self.docs
        judged = checks.judge_all(labelled, docs, lambda *writing: self._pages.append(self._start(*writing)))
        for result, verdicts in zip(results, judged, strict=True):
            result.verdicts = verdicts
            result.warnings = tuple(task.warnings(result))
            if result.warnings and _strict.get():
                cells = tuple(Cell(each, 1) for each in result.warnings)
                size, words = len(cells), "With --strict, there is no warning."
                verdicts.append(
                    CheckResult(result.label, checks.STRICT, False, 1, 0, size, size, cells, "error", words)
                )


_lent: ContextVar[Computation | None] = ContextVar("lent", default=None)


_strict: ContextVar[bool] = ContextVar("strict", default=False)


@contextmanager
def strictly(wanted: bool) -> Iterator[None]:
    """If `wanted`, a result that gives a warning in the block fails its checks."""
    token = _strict.set(wanted or _strict.get())
    try:
        yield
    finally:
        _strict.reset(token)


def carry_out(database: Path, task: Task[T]) -> T:
    """Raises CheckError if a result fails its checks."""
    lent = _lent.get()
    with Computation(database) if lent is None else nullcontext(lent) as computation:
        task, results = computation.once(database, task)
        failed = [result for result in results if not result.passed]
        if not failed or task.stores_failures:
            outcome = _publish(database, task, results, computation)
        else:
            computation.wait_for_docs()
            if not task.creates:
                with connections.writing(database) as con:
                    checks.record(con, failed[0].verdicts)
    for message in dict.fromkeys(message for result in results for message in result.warnings):
        warnings.warn(message, CohortDBWarning, stacklevel=_depth_of_caller())
    if failed:
        raise CheckError(task.failure(failed, computation.docs))
    return outcome


def report_folder(database: Path) -> Path:
    return database.with_name(f"{database.stem}_report")


def data_docs(database: Path) -> Path:
    return report_folder(database) / "checks"


def _depth_of_caller() -> int:
    """How far up the stack the user's own line is."""
    modules = [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(inspect.currentframe())]
    return next((depth for depth, name in enumerate(modules) if name.partition(".")[0] != "cohortdb"), 1)


def _publish(database: Path, task: Task[T], results: Sequence[Result], computation: Computation) -> T:
    with (lineage.trying if task.dry_run else connections.writing)(database, create=task.creates) as con:
        outcome = task.store(con, results)
        for result in results:
            checks.record(con, result.verdicts, result.label)
            check_queries.store(con, result.label, result.measured)
            if result.use is not None:
                input_use.record(con, result.label, result.use)
            if result.item:
                left = lineage.record(con, result.item, result.made_from, result.written)
                for table in result.sealed:
                    seals.seal(con, table, digest=left[table])
        computation.wait_for_docs()
    return outcome
