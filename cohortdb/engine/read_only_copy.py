"""The copy of a database that analysts open."""

import stat
from pathlib import Path

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import connections, files, opening

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def publish(database: Path, target: Path) -> Path:
    """Put a read-only copy of the database at `target`, in one move. Those who have the old copy open keep it."""
    with files.replacing(target) as draft:
        if target.exists() and (target.samefile(database) or target.stat().st_mode & _WRITABLE):
            raise InputError(f"{target} is not a read-only copy, and is left alone. Publish under another name.")
        copy(database, draft)
        with opening.database(draft, read_only=True, known_as=database) as con:
            for names in sql.rows(con, "schema/session:tables"):
                sql.rows(con, "schema/session:read_through", relation=sql.table(*names))
        opening.log_of(target).unlink(missing_ok=True)
        draft.chmod(draft.stat().st_mode & ~_WRITABLE)
    return target


def copy(database: Path, draft: Path) -> None:
    log = opening.log_of(database)
    if log.exists():  # left by a crash or a full disk, or in use by a connection of this process
        with opening.database(database, read_only=False) as con:
            connections.checkpoint(con, database)
    with connections.reading(database), draft.open("xb") as file:
        if log.exists() and log.stat().st_size:
            raise InputError(f"{database} has changes that are only in {log.name}. Close it everywhere first.")
        file.writelines(files.blocks(database, database.stat().st_size))
