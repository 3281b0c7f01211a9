"""A load as a task: every file is read and checked in a private database, and all are stored in one transaction."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from cohortdb import checks, sql
from cohortdb.engine import lineage, routine
from cohortdb.engine.routine import Result, Results, Task
from cohortdb.errors import InputError, listing
from cohortdb.loaders import advice, export, foresight, formats, staging, storing
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.formats import typed
from cohortdb.loaders.options import Options, texts
from cohortdb.loaders.source import Sheet, Source
from cohortdb.loaders.staging import Staged
from cohortdb.loaders.target import table_name
from cohortdb.methods.prepare import areas
from cohortdb.results import LoadReport
from cohortdb.sql import Connection, connections, files, literal, tables

_MEMORY_MB, _MEMORY_MB_PER_THREAD = 700, 100
_ESSENTIAL = ("population", "mortality", "fertility")
_DATA_ENDINGS = {".csv", ".tsv", ".txt", ".gz", ".zip", ".parquet", ".xlsx", ".xls", ".ods", ".json", ".px"}


class _File(NamedTuple):
    """One thing to load."""

    origin: str
    name: str
    table: str
    read: Callable[[], tuple[Source, str]]
    """Gives its content and its digest."""
    path: Path | None = None


class _Ready(NamedTuple):
    origin: str
    staged: Staged
    mismatch: str
    """What to say if the detail does not add up to the file's totals."""
    areas_far_off: str


def run(database: Path, arguments: Mapping[str, Any]) -> list[LoadReport]:
    """`arguments` are those of `Database.load`."""
    given = {name: each for name, each in arguments.items() if name != "strict"}
    own = [given.pop(name) for name in ("path", "table", "regions", "refresh", "replace", "dry_run")]
    given |= {name: texts(given[name]) for name in ("sheet", "ignore", "sum_over")}
    for name in ("where", "exclude"):
        given[name] = {column: texts(wanted) for column, wanted in (given[name] or {}).items()}
    given["rename"] = dict(given["rename"] or {})
    given["constants"] = {column: str(constant) for column, constant in (given.pop("set") or {}).items()}
    given["recode"] = {c: {str(a): str(b) for a, b in pairs.items()} for c, pairs in (given["recode"] or {}).items()}
    given["separator"] = "\t" if given["separator"] in ("tab", "\\t") else given["separator"]
    with advice.advising(database, arguments):
        return routine.carry_out(database, _Load(partial(advice.ending, database, arguments), Options(**given), *own))


@dataclass
class _Load(Task[list[LoadReport]]):
    ending: Callable[[Sequence[Sequence[Fix]], str], str]
    """Gives the commands with which a refusal ends."""
    options: Options
    given: object
    table: str | None
    regions: bool
    refresh: bool
    may_replace: bool
    dry_run: bool = False

    creates = True

    def read(self, reader: lineage.Reader) -> None:
        if self.regions:
            reader.table("input.region")
            areas.refuse_cycles(reader.con)
            if not (finest := sql.column(reader.con, "engine/lookups:finest_regions")):
                raise InputError("--regions keeps the areas of input.region, which is empty. Load it first.")
            self.options = replace(self.options, regions=tuple(finest))
        self._passed_over: list[str] = []
        self._empty: list[Path] = []
        self._files, self._sources = self._find(reader), reader.sources

    def compute(self, held: ExitStack) -> Results:
        folder, self._ready = held.enter_context(files.scratch()), list[_Ready]()
        with connections.workspace(on_demand=True) as work, _limited(work):
            for number, file in enumerate(self._files):
                with staging.naming(file.origin), foresight.completing(file.path, file.table, self.options):
                    source, digest = file.read()
                    report = LoadReport(file.name, source.format, digest, dry_run=self.dry_run)
                    staged = staging.stage(work, source, file.table, self.options, report, folder / str(number))
                    measured = self._compare_totals(work, file.origin, staged)
                item, sources = lineage.Item("load", f"{file.name} into {file.table}"), self._sources
                yield Result(f"load:{file.table}", measured, item, sources | {lineage.Item("file", file.name): digest})

    def store(self, con: Connection, results: Sequence[Result]) -> list[LoadReport]:
        reports: list[LoadReport] = []
        with _limited(con):
            for (origin, staged, *_), result in zip(self._ready, results, strict=True):
                report = replace(staged.report)
                with staging.naming(origin):
                    storing.store(con, replace(staged, report=report), self.options, may_replace=self.may_replace)
                    for other in self._ready[: len(reports)] if report.replaced else ():
                        _refuse_clash(con, staged, other.staged)
                if not report.added:
                    result.item, result.verdicts = None, []
                elif self._sources:  # a file is not looked at again, so only what comes from tables can be out of date
                    result.written = [report.table]
                reports.append(report)
        return reports

    def warnings(self, result: Result) -> list[str]:
        """Those of the latest file, which go into its report with what the check of its totals found."""
        _, staged, mismatch, far_off = self._ready[-1]
        report = staged.report
        for verdict in result.verdicts:
            if verdict.passed:
                report.notes.append(
                    f"the detail adds up to all {verdict.rows_examined:,} totals that could be compared"
                )
            elif not verdict.blocks:
                report.warnings.append(f"{mismatch}.{far_off} See meta.control_total")
        if self._empty and len(self._ready) == len(self._files):
            report.notes.append(f"skipped for having no rows: {listing(file.name for file in self._empty)}")
        if self._passed_over and len(self._ready) == len(self._files):
            report.warnings.append(f"not named after a table, and not loaded: {', '.join(self._passed_over)}")
        return [f"{report.file}: {warning}" for warning in report.warnings]

    def failure(self, failed: Sequence[Result], docs: Path) -> str:
        if all(verdict.name == checks.STRICT for verdict in failed[0].verdicts if verdict.blocks):
            return f"{self._ready[-1].origin}: --strict allows no warning. Nothing was loaded."
        origin, staged, mismatch, _ = self._ready[-1]
        ways = staged.ways_to_add_up or [Fix("if the detail is right and complete, whatever the totals", totals="warn")]
        return (
            f"{origin}: {mismatch}. Nothing was loaded. Correct the file if a figure is wrong or missing, or leave out "
            f"overlapping groups with --exclude.\n{self.ending([ways], origin)}"
        )

    def _find(self, reader: lineage.Reader) -> list[_File]:
        given, options, table = self.given, self.options, None if self.table is None else table_name(self.table)
        if not isinstance(given, str | os.PathLike):
            return [
                _typed("the frame", _needed(table, "a frame"), "frame", lambda: typed.of_frame(given, options.decimal))
            ]
        path, (kind, _, name) = Path(given), str(given).partition(":")
        if os.path.isdir(path):  # noqa: PTH112 (it does not raise on a name that is too long)
            return self._in_folder(path, table)
        if os.path.isfile(path):  # noqa: PTH113
            return [_file(path, table or _needed(_named_table(path), str(path)), options)]
        if kind == "eurostat":
            code = table or table_name(name.lower() or "eurostat")
            return [_File(str(given), str(given), code, lambda: _download(name, code, options, self.refresh))]
        if kind != "table":
            raise InputError(f"There is no file or folder {given}. For a table of the database, write table:NAME.")
        table = _needed(table, name)
        with staging.naming(name):
            if (found := export.find_table(reader.con, name)) is None:
                raise InputError(f"{reader.database} has no such table.")
            sheet = typed.of_relation(
                reader.con.from_arrow(reader.table(".".join(found))),
                options.decimal,
            )
        return [_typed(name, table, "table", lambda: sheet)]

    def _in_folder(self, path: Path, table: str | None) -> list[_File]:
        with staging.naming(str(path)):
            listed = sorted(f for f in path.iterdir() if f.is_file() and not f.name.startswith((".", "~$")))
        named = {file: table or _named_table(file) for file in listed if file.suffix.lower() in _DATA_ENDINGS}
        if not any(named.values()):
            names = listing(file.name for file in listed) or "none"
            raise InputError(f"{path} has no file named after a table, such as population.csv. It has {names}.")
        self._passed_over = [file.name for file, name in named.items() if not name]
        self._empty = [f for f, name in named.items() if name and name not in _ESSENTIAL and formats.has_no_rows(f)]
        chosen = {file: name for file, name in named.items() if name and file not in self._empty}
        if not chosen:
            raise InputError(f"{path} has no rows in {listing(file.name for file in self._empty)}.")
        return [_file(file, name, self.options) for file, name in chosen.items()]

    def _compare_totals(self, work: Connection, origin: str, staged: Staged) -> list[checks.Measured]:
        """Measure the detail against the file's totals. Publishers' files often differ a little, and get a warning."""
        self._ready.append(_Ready(origin, staged, "", ""))
        if staged.unit is None:
            return []
        is_doubled = sql.value(work, "load/compare_totals", file=str(staged.totals), unit=staged.unit)
        chosen = self.options.totals
        stops = chosen == "stop" or (chosen != "warn" and (is_doubled or not staged.is_published))
        check = checks.Check.from_file("load/control_totals", unit=staged.unit)
        (found,) = checks.measured(work, [replace(check, severity="error" if stops else "warning")])
        if not found.rows_failed:
            return [found]
        worst = sql.read(work, "compared_totals", cell=found.worst[0].cell).to_pylist()[0]
        mismatch = (
            f"the detail does not add up to {found.rows_failed:,} of {found.rows_examined:,} totals. The worst is "
            f"{worst['cell']}: the file gives {worst['total']:,.12g}, and its parts make {worst['detail']:,.12g}"
        )
        areas = sql.distinct(work, "compared_totals", "geo", is_far_off=True) if "geo" in worst else []
        far_off = f" It is off by over 5% in {listing(areas, 12)}." if areas else ""
        self._ready[-1] = _Ready(origin, staged, mismatch, far_off)
        return [found]


@contextmanager
def _limited(con: Connection) -> Iterator[None]:
    """Make DuckDB spill a large load to disk. The user's own connections in this process share the setting."""
    before = sql.value(con, "select current_setting('memory_limit')")
    sql.execute(con, f"set memory_limit = '{_MEMORY_MB + _MEMORY_MB_PER_THREAD * (os.cpu_count() or 1)}MB'")
    try:
        yield
    finally:
        with suppress(duckdb.Error):  # a failed statement has aborted the transaction
            sql.execute(con, f"set memory_limit = {literal(before)}")


def _refuse_clash(con: Connection, staged: Staged, earlier: Staged) -> None:
    """--replace is for stored rows. Two files of one load must not replace each other's."""
    if earlier.table.name == staged.table.name:
        try:
            storing.store(con, replace(earlier, report=replace(earlier.report)), Options(), may_replace=False)
        except InputError:
            raise InputError(f"its rows clash with those of {earlier.report.file}. Keep one of the two.") from None


def _needed(table: str | None, what: str) -> str:
    if table is None:
        raise Refusal(
            f"{what} is not named after an input table. Give --table one of {', '.join(sorted(tables.inputs()))}, "
            "or the name of a new table.",
            Fix(table="NAME"),
        )
    return table


def _named_table(path: Path) -> str | None:
    name = table_name(path.name.partition(".")[0] or "none")
    return name if name in tables.inputs() else None


def _file(path: Path, table: str, options: Options) -> _File:
    name = path.name.encode(errors="replace").decode()
    return _File(str(path), name, table, lambda: staging.read_file(path, table, options), path)


def _typed(name: str, table: str, kind: str, read: Callable[[], Sheet]) -> _File:
    return _File(name, name, table, lambda: (Source(kind, [sheet := read()]), typed.digest(sheet)))


def _download(code: str, table: str, options: Options, refresh: bool) -> tuple[Source, str]:
    from cohortdb.loaders import download

    changed = {*options.recode, *options.rename.values()}  # a filter on these is not in Eurostat's words
    where = {name: wanted for name, wanted in options.where.items() if name not in changed}
    path, note = download.fetch(code, where, refresh=refresh, countries=options.countries)
    source, digest = staging.read_file(path, table, options)
    source.notes.append(note)
    return source, digest
