"""The one digest: of rows, of a file, and of any plain value. Stored digests depend on it, so it must never change."""

import hashlib
from pathlib import Path

from cohortdb import sql
from cohortdb.sql import Connection


def of_rows(con: Connection, relation: str, *, ordered: bool = False, label: str | None = None) -> str:
    """The same for the same rows, in any order unless they are `ordered`, under any version of DuckDB."""
    numbered = f"(select *, row_number() over () from {relation})" if ordered else relation
    sums = sql.rows(con, "engine/digest", relation=sql.Parts([numbered]))
    return of_value(sums if label is None else (label, sums))


def of_value(*parts: object) -> str:
    """Of values whose repr says all about them. Bytes and arrays' buffers are taken as they are."""
    found = hashlib.sha256()
    for part in parts:
        found.update(part if isinstance(part, bytes | memoryview) else repr(part).encode())
    return found.hexdigest()[:32]


def of_file(path: Path) -> str:
    """Its SHA-256 in full, which users can compare with a publisher's."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
