"""The digests: of rows, of a file, and of any plain value. Stored digests depend on them, so they must never change."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cohortdb import sql
from cohortdb.sql import Connection

if TYPE_CHECKING:
    import pyarrow as pa

_NULL = 0x9E3779B97F4A7C15
_ROWS_AT_ONCE = 2**14
"""So many stay in the processor's cache."""


def of_rows(con: Connection, relation: str, *, ordered: bool = False, label: str | None = None) -> str:
    """The same for the same rows, in any order unless they are `ordered`, under any version of DuckDB."""
    numbered = f"(select *, row_number() over () from {relation})" if ordered else relation
    sums = sql.rows(con, "engine/digest", relation=sql.Parts([numbered]))
    return of_value(sums if label is None else (label, sums))


def of_no_rows(label: str) -> str:
    """What `of_rows` gives for any empty relation."""
    return of_value((label, [(0, None, None)]))


def of_batches(batches: Iterable["pa.RecordBatch"], *, ordered: bool = False) -> tuple[int, str]:
    """The number of rows, and another digest with the same properties, for results of millions of rows.

    It takes numbers as their bits, where `of_rows` writes each row as text. Each row's values are mixed into 64 bits in
    turn, and the rows are added up.
    """
    import numpy as np

    count = total = 0
    for batch in batches:
        columns = [_bits(column) for column in batch.columns]
        for start in range(0, len(batch), _ROWS_AT_ONCE):
            size = min(_ROWS_AT_ONCE, len(batch) - start)
            places = np.arange(count, count + size, dtype=np.uint64) if ordered else np.zeros(1, np.uint64)
            mixed = _mixed(places + np.uint64(_NULL))
            for bits in columns:
                mixed = _mixed(mixed + bits[start : start + size])
            count, total = count + size, (total + int(mixed.sum())) % 2**64
    return count, of_value(count, total)


def of_table(con: Connection, relation: str) -> object:
    """Whichever of the two is quicker, for telling apart the tables of one call."""
    is_nested = any(kind.endswith(("]", ")")) for kind in sql.types(con, relation).values())
    return of_rows(con, relation) if is_nested else of_batches(sql.batches(con, f"from {relation}"))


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


def _mixed(bits: Any) -> Any:
    """In place, by the output function of SplitMix64 (Steele, Lea and Flood 2014), which maps 64 bits one to one."""
    bits ^= bits >> 30
    bits *= 0xBF58476D1CE4E5B9
    bits ^= bits >> 27
    bits *= 0x94D049BB133111EB
    bits ^= bits >> 31
    return bits


def _bits(values: "pa.Array") -> Any:
    """64 bits for each value, whatever the width or the encoding of its type. All zeros are alike, as are all NaNs."""
    import numpy as np
    import pyarrow as pa

    if pa.types.is_floating(values.type):
        numbers = values.to_numpy(zero_copy_only=False).astype(np.float64) + 0.0
        bits = np.where(np.isnan(numbers), np.nan, numbers).view(np.uint64)
    elif pa.types.is_integer(values.type):
        bits = (values.fill_null(0) if values.null_count else values).to_numpy().astype(np.uint64)
    elif pa.types.is_nested(values.type):
        bits = np.array([_bits_of(repr(each)) for each in values.to_pylist()], np.uint64)
    else:
        coded = values if pa.types.is_dictionary(values.type) else values.dictionary_encode()
        known = np.array([*(_bits_of(repr(each)) for each in coded.dictionary.to_pylist()), _NULL], np.uint64)
        bits = known.take((coded.indices.fill_null(0) if coded.null_count else coded.indices).to_numpy())
    return np.where(values.is_valid(), bits, np.uint64(_NULL)) if values.null_count else bits


@lru_cache(maxsize=2**14)
def _bits_of(text: str) -> int:
    return int(of_value(text.encode())[:16], 16)
