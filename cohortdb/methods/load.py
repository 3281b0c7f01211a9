"""The sequence of a load: read and check every file in a private database, then store them in one transaction."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import duckdb

from cohortdb import checks, sql
from cohortdb.errors import CheckError, InputError
from cohortdb.loaders import export, staging, storing
from cohortdb.loaders.formats import typed
from cohortdb.loaders.options import Options
from cohortdb.loaders.report import LoadReport, listing
from cohortdb.loaders.source import Source
from cohortdb.loaders.staging import Staged
from cohortdb.loaders.target import table_name
from cohortdb.sql import Connection, connections, literal, tables

_MEMORY_MB, _MEMORY_MB_PER_THREAD = 700, 100
_DATA_ENDINGS = {".csv", ".tsv", ".txt", ".gz", ".zip", ".parquet", ".xlsx", ".xls", ".ods", ".json", ".px"}


class Item(NamedTuple):
    """One thing to load."""

    origin: str
    name: str
    table: str
    read: Callable[[], tuple[Source, str]]


class _RollbackError(Exception):
    """Ends a transaction without storing it."""


def items(
    database: Path, given: object, table: str | None, options: Options, refresh: bool
) -> tuple[list[Item], list[str]]:
    """What `given` stands for, and the names of a folder's files that are passed over."""
    table = None if table is None else table_name(table)
    if not isinstance(given, str | os.PathLike):
        return [_typed_item("the frame", _needed(table, "a frame"), lambda: _frame(given, options))], []
    path = Path(given)
    kind, _, name = str(given).partition(":")
    if os.path.isdir(path):  # noqa: PTH112 (it does not raise on a name that is too long)
        return _folder(path, table, options)
    if os.path.isfile(path):  # noqa: PTH113
        return [_file_item(path, table or _needed(_named_table(path), str(path)), options)], []
    if kind == "eurostat":
        code = table or table_name(name.lower() or "eurostat")
        return [Item(str(given), str(given), code, lambda: _download(name, code, options, refresh))], []
    if kind == "table":
        return [_typed_item(name, _needed(table, name), lambda: _stored(database, name, options))], []
    raise InputError(f"There is no file or folder {given}. For a table of the database, write table:NAME.")


def with_regions(database: Path, options: Options) -> Options:
    with connections.reading(database) as con:
        listed = sql.column(
            con, "select geo from input.region anti join (select parent as geo from input.region) using (geo)"
        )
    if not listed:
        raise InputError("--regions keeps the areas of input.region, which is empty. Load it first.")
    return replace(options, regions=tuple(listed))


def load(
    database: Path, docs: Path, found: list[Item], options: Options, may_replace: bool, dry_run: bool
) -> list[LoadReport]:
    with tempfile.TemporaryDirectory(prefix="cohortdb-") as folder:
        staged, verdicts = [], []
        with connections.workspace() as con, _limited(con):
            for number, item in enumerate(found):
                with staging.naming(item.origin):
                    source, digest = item.read()
                    report = LoadReport(item.name, source.format, digest, dry_run=dry_run)
                    staged.append(staging.stage(con, source, item.table, options, report, Path(folder) / str(number)))
                    verdicts.append(_check_totals(con, staged[-1], item.origin, options, None if dry_run else docs))
        with suppress(_RollbackError), connections.writing(database, create=True) as con, _limited(con):
            for item, ready, verdict in zip(found, staged, verdicts, strict=True):
                earlier = any(other.table == item.table for other in found[: found.index(item)])
                with staging.naming(item.origin):
                    storing.store(con, ready, options, may_replace=may_replace)
                    if earlier and ready.report.replaced:
                        _refuse_clash_within(ready, staged[: found.index(item)], con)
                checks.record(con, verdict if ready.report.added else [])
            if dry_run:
                raise _RollbackError
    return [ready.report for ready in staged]


@contextmanager
def _limited(con: Connection) -> Iterator[None]:
    """Make DuckDB spill a large load to disk. The user's own connections in this process share the setting."""
    before = sql.value(con, "select current_setting('memory_limit')")
    con.execute(f"set memory_limit = '{_MEMORY_MB + _MEMORY_MB_PER_THREAD * (os.cpu_count() or 1)}MB'")
    try:
        yield
    finally:
        with suppress(duckdb.Error):  # a failed statement has aborted the transaction
            con.execute(f"set memory_limit = {literal(before)}")


def _refuse_clash_within(ready: Staged, earlier: list[Staged], con: Connection) -> None:
    """--replace is for stored rows. Two files of one load must not replace each other's."""
    for other in (other for other in earlier if other.table.name == ready.table.name):
        try:
            storing.store(con, replace(other, report=replace(other.report)), Options(), may_replace=False)
        except InputError:
            raise InputError(f"its rows clash with those of {other.report.file}. Keep one of the two.") from None


def _check_totals(
    con: Connection, staged: Staged, origin: str, options: Options, docs: Path | None
) -> list[checks.CheckResult]:
    """Judge the detail against the file's totals. Publishers' files often differ a little, and get a warning."""
    if staged.unit is None:
        return []
    totals = f"read_parquet({literal(str(staged.totals))})"
    con.execute(f"create or replace temp view compared_totals as from {totals} where detail is not null")
    is_doubled = sql.value(
        con,
        "select avg((detail > 1.05 * total + ? * parts and total > 0)::integer) > 0.25 from compared_totals",
        staged.unit,
    )
    stops = options.totals == "stop" or (options.totals is None and (is_doubled or not staged.is_published))
    check = checks.Check.from_file("load/control_totals", unit=staged.unit)
    check = replace(check, severity="error" if stops else "warning")
    (result,) = checks.judge(con, [check], f"load:{staged.table.short_name}", docs)
    if result.passed:
        staged.report.notes.append(f"the detail adds up to all {result.rows_examined:,} totals that could be compared")
        return [result]
    cell = result.worst_cells[0].cell
    total, detail = con.execute("select total, detail from compared_totals where cell = ?", [cell]).fetchall()[0]
    words = (
        f"the detail does not add up to {result.rows_failed:,} of {result.rows_examined:,} totals. The worst is "
        f"{cell}: the file gives {total:,.12g}, and its parts make {detail:,.12g}"
    )
    if stops:
        raise CheckError(
            f"{origin}: {words}. Nothing was loaded. Correct the file, leave out overlapping groups with --exclude, "
            "or give --totals warn to load the detail as it is."
        )
    staged.report.warnings.append(f"{words}.{_areas_far_off(con, staged.unit)} See meta.control_total")
    return [result]


def _areas_far_off(con: Connection, unit: float) -> str:
    if "geo" not in sql.column(con, "describe compared_totals"):
        return ""
    far = "abs(detail - total) > 0.05 * abs(total) + ? * parts"
    areas = sql.column(con, f"select distinct geo from compared_totals where {far} order by all", unit)
    return f" It is off by over 5% in {listing(areas, 12)}." if areas else ""


def _needed(table: str | None, what: str) -> str:
    if table is None:
        raise InputError(
            f"{what} is not named after an input table. Give --table one of {', '.join(sorted(tables.inputs()))}, "
            "or the name of a new table."
        )
    return table


def _named_table(path: Path) -> str | None:
    name = table_name(path.name.partition(".")[0] or "none")
    return name if name in tables.inputs() else None


def _folder(path: Path, table: str | None, options: Options) -> tuple[list[Item], list[str]]:
    with staging.naming(str(path)):
        files = sorted(f for f in path.iterdir() if f.is_file() and not f.name.startswith((".", "~$")))
    named = {file: table or _named_table(file) for file in files if file.suffix.lower() in _DATA_ENDINGS}
    found = [_file_item(file, name, options) for file, name in named.items() if name]
    if not found:
        names = listing(file.name for file in files) or "none"
        raise InputError(f"{path} has no file named after a table, such as population.csv. It has {names}.")
    return found, [file.name for file, name in named.items() if not name]


def _file_item(path: Path, table: str, options: Options) -> Item:
    name = path.name.encode(errors="replace").decode()
    return Item(str(path), name, table, lambda: staging.read_file(path, table, options))


def _typed_item(name: str, table: str, read: Callable[[], Source]) -> Item:
    def with_digest() -> tuple[Source, str]:
        source = read()
        return source, typed.digest(source.sheets[0])

    return Item(name, name, table, with_digest)


def _frame(frame: object, options: Options) -> Source:
    return Source("frame", [typed.of_frame(frame, options.decimal)])


def _stored(database: Path, name: str, options: Options) -> Source:
    """The file may be a DuckDB file of the user's own so far, so it is opened as for a load, and left unchanged."""
    with suppress(_RollbackError), connections.writing(database, create=True) as con:
        found = export.find_table(con, name)
        if found is None:
            raise InputError(f"{database} has no such table.")
        sheet = typed.of_relation(con.sql(f"from {found}"), options.decimal)
        raise _RollbackError
    return Source("table", [sheet])


def _download(code: str, table: str, options: Options, refresh: bool) -> tuple[Source, str]:
    from cohortdb.loaders import download

    path, note = download.fetch(code, options.where, refresh=refresh)
    source, digest = staging.read_file(path, table, options)
    source.notes.append(note)
    return source, digest
