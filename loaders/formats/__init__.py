"""Recognising a file's format by its content, and reading it into sheets of text."""

import re
from collections.abc import Collection
from pathlib import Path

import duckdb

from cohortdb.errors import InputError
from cohortdb.loaders import header
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.formats import cubes, eurostat, mortality_database, packing, text, typed, workbooks
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import NoRowsError, Source
from cohortdb.sql import files, opening

_LARGEST_EMPTY_FILE = 50_000


def read(path: Path, options: Options, expected: Collection[str], table: str) -> Source:
    """`expected` holds the names of the columns of `table`, which help to find the header."""
    try:
        source = _read(path, options, expected, table)
    except Refusal:
        raise
    except InputError as error:
        raise Refusal(str(error)) from None
    source.name = re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", path.name.encode(errors="replace").decode())
    return source


def has_no_rows(path: Path) -> bool:
    """Whether a file is empty, or has nothing but its header."""
    try:
        if path.stat().st_size > _LARGEST_EMPTY_FILE:
            return False
        sheets = _read(path, Options(), (), "").sheets
    except (InputError, OSError) as error:
        return isinstance(error, NoRowsError)
    return all(cells.null_count == len(cells) for sheet in sheets for cells in sheet.body.columns[2:])


def _read(path: Path, options: Options, expected: Collection[str], table: str) -> Source:
    path.open("rb").close()  # so that a file that cannot be read is not taken for a fault of the temporary folder
    with files.scratch() as folder:
        content = packing.unpacked(path, folder)
        start = packing.first_bytes(content, 4)
        if start in (packing.ZIP, b"\xd0\xcf\x11\xe0"):
            return workbooks.read(content, options, expected, table)
        if options.sheet:
            raise Refusal("it is not a workbook, so leave out --sheet.", Fix(sheet=None))
        if start == b"PAR1":
            return _parquet(content, options)
        encoding, notes = text.encoding_of(content, options.encoding)
        source = _text(content, encoding, options, expected)
        source.notes += notes
        return source


def _parquet(path: Path, options: Options) -> Source:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as file, opening.in_memory() as con:
            stored = pq.ParquetFile(file)
            groups = map(stored.metadata.row_group, range(stored.num_row_groups))
            packing.refuse_too_large(sum(group.total_byte_size for group in groups), packing.MAX_BYTES)
            packing.refuse_too_large(4 * stored.metadata.num_rows * stored.metadata.num_columns, packing.MAX_BYTES)
            rows = pa.RecordBatchReader.from_batches(stored.schema_arrow, stored.iter_batches())
            source = Source("Parquet", [typed.of_relation(con.from_arrow(rows), options.decimal)])
    except (pa.ArrowException, duckdb.Error) as error:
        raise InputError(f"it begins as Parquet, but is damaged or cut short ({error}).") from None
    source.remarks.add("__index_level_0__")
    return source


def _text(path: Path, encoding: str, options: Options, expected: Collection[str]) -> Source:
    start = text.start_of(path, encoding)
    if start.lstrip().lower().startswith(("<?xml", "<!doctype", "<html", "<table")):
        raise InputError("it is a web page or XML, not a table. Download the data as CSV.")
    for is_one, reader in (
        (start.lstrip().startswith(("{", "[{", "[\n", "[[")), cubes.json_stat),
        (cubes.is_pc_axis(start), cubes.pc_axis),
        (mortality_database.is_one(start), mortality_database.read),
    ):
        if is_one:
            packing.refuse_too_large(path.stat().st_size, packing.MAX_BYTES_IN_MEMORY)
            with text.opened(path, encoding) as file:
                return reader(file.read())
    if eurostat.is_bulk(start):
        with text.opened(path, encoding, newline="") as file:
            return eurostat.bulk(iter(text.Rows(file, "\t")))
    if len(start) > 1_000_000 and "\n" not in start:
        raise InputError("its first line is longer than the limit of a million characters.")
    separator = options.separator or text.separator_of(start)
    with text.opened(path, encoding, newline="") as file:
        rows = text.Rows(file, separator)
        sheet = header.read_grid(rows, options, expected, rows.rest)
    return Source(f"CSV ({encoding}, separated by {separator!r})", [sheet], commas_separate=separator == ",")
