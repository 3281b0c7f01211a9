"""`--keep-work`: a working database saved to a file, with all that is needed to run each of its steps again."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import Connection, connections, definition, digests, executor, files, literal


def destination(given: str | os.PathLike[str] | None) -> Path | None:
    """Where to keep the work. Only a file of kept work is ever replaced."""
    if given is None:
        return None
    file = Path(given)
    if file.name.partition(".")[0].lower() in {
        "input",
        "output",
        "meta",
        "prepared",
        *(f.name for f in sql.FOLDER.iterdir()),
    }:
        raise InputError(f"DuckDB would take the name {file.name} for that of a schema in it. Try work.duckdb.")
    with files.writing_to(file):
        if not file.parent.is_dir():
            raise InputError(f"There is no folder {file.parent} in which to keep the work.")
        if not file.exists():
            return file
        with file.open("rb") as content:
            is_duckdb = content.read(12).endswith(b"DUCK")
    with suppress(duckdb.Error), connections.workspace(on_demand=True) as work:
        if is_duckdb and sql.value(work, "schema/kept_work:is_kept_work", file=sql.Parts([literal(file.resolve())])):
            return file
    raise InputError(f"{file} is not a file of kept work, and is left alone. Name a new file for --keep-work.")


@contextmanager
def workspace(
    file: Path | None, threads: int | None = None, *, on_demand: bool = True, numbered: bool = False
) -> Iterator[Connection]:
    """A working database. With a `file`, it is saved there when the block ends, even if that is by an error."""
    with connections.workspace(threads, on_demand=on_demand and file is None, numbered=numbered) as work:
        if file is None:
            yield work
            return
        sql.run(work, "schema/kept_work:begin")
        executor.observers[id(work)] = _Recorder(work).step
        try:
            yield work
        finally:
            del executor.observers[id(work)]
            definition.complete_workspace(work)
            with files.replacing(file) as draft:
                version = sql.Parts([literal(connections.STORAGE_VERSION)])
                sql.run(work, "schema/kept_work:save", file=sql.Parts([literal(draft)]), version=version)


class _Recorder:
    """Copies the tables that a step reads and writes, since later steps change them. A loop keeps its first turn."""

    def __init__(self, work: Connection) -> None:
        self._work, self._seen = work, set[object]()
        self._copies: dict[object, str] = {}

    @contextmanager
    def step(self, name: str, script: str) -> Iterator[None]:
        from cohortdb.sql import references

        found = references.of(script)
        key = (name, frozenset(found.reads), frozenset(found.writes))
        if key in self._seen or name.startswith(("engine/digest", "engine/checks:extremes", "schema/")):
            yield
            return
        self._seen.add(key)
        restoring = [self._restoring(table) for table in sorted(found.reads)]
        row = {"position": len(self._seen), "step": name, "statement": "".join(restoring) + script}
        sql.insert_row(self._work, "cohortdb_work.step", row)
        yield
        with sql.cursor(self._work) as cursor:  # the connection itself may hold the step's rows
            made = {table: self._copy(cursor, table) for table in sorted(found.writes)}
            kept = {table: copy for table, copy in made.items() if copy}
            sql.run(cursor, "schema/kept_work:made", position=row["position"], tables=[*kept], copies=[*kept.values()])

    def _restoring(self, table: str) -> str:
        """The statements that put a table back as it is now."""
        copy = self._copy(self._work, table)
        if copy is None:
            return ""
        is_view = sql.value(self._work, "schema/kept_work:is_stored_view", name=table)
        return f"create or replace {'view' if is_view else 'table'} {table} as from {copy};\n"

    def _copy(self, con: Connection, table: str) -> str | None:
        """The name of a copy of a table, which is made once for the same rows. None if there is no such table."""
        try:
            key = table, repr(sql.types(con, table)), digests.of_rows(con, table, ordered=True)
        except duckdb.CatalogException:
            return None
        if key not in self._copies:
            self._copies[key] = f"cohortdb_work.{table.replace('.', '_')}_{len(self._copies) + 1}"
            sql.copy(con, table, self._copies[key])
        return self._copies[key]
