"""Writing a table or a query's result as CSV, Parquet or xlsx."""

import io
import math
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import Connection, files, identifier, literal

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_575, 16_384, 32_767
_FORMULA = r"[\s]*([=@]|[-+].*[^0-9.,]).*"


def find_table(con: Connection, name: str) -> tuple[str, ...] | None:
    """The schema and name of a table or view that is given with its schema, or without if only one schema has it."""
    found = sql.rows(con, "load/lookups:table_named", name=name.strip())
    if len(found) > 1:
        raise InputError(f"{name} could be {' or '.join('.'.join(parts) for parts in found)}. Give the schema too.")
    return found[0] if found else None


def export(con: Connection, what: str, path: Path) -> int:
    """Write a table or query to `path`, whose ending gives the format, and return the number of rows."""
    writers = {".csv": _csv, ".csv.gz": _csv, ".parquet": _parquet, ".xlsx": _xlsx}
    writer = next((write for ending, write in writers.items() if path.name.lower().endswith(ending)), None)
    if writer is None:
        raise InputError(f"{path} must end in {', '.join(writers)}.")
    try:
        sql.execute(con, f"create or replace temp table exported as from {_relation(con, what)}")
        with files.replacing(path) as draft:
            written = draft.with_name(f"export{path.suffix.lower()}")  # DuckDB compresses only for a lower-case .gz
            writer(con, written)
            written.replace(draft)
        return sql.count(con, "temp.exported")
    except duckdb.Error as error:
        raise InputError(f"Cannot export {what}: {error}") from None


def _relation(con: Connection, what: str) -> str:
    if table := find_table(con, what):
        return str(sql.table(*table))
    if len(what.split()) < 2:
        raise InputError(f"There is no table {what}. Name one such as input.population, or give a query.")
    statements = con.extract_statements(what)
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        raise InputError("Export takes a table's name or one query that only reads.")
    return f"query({literal(statements[0].query)})"


def _parquet(con: Connection, path: Path) -> None:
    sql.execute(con, f"copy temp.exported to {literal(str(path))} (format parquet)")


def _csv(con: Connection, path: Path) -> None:
    """CSV cannot mark a cell as text, so one that a spreadsheet would run gets an apostrophe, which `load` removes."""
    cells = []
    for name, kind in sql.types(con, "temp.exported").items():
        cell = identifier(name)
        if kind.startswith(("VARCHAR", "ENUM")):
            cell = f"if(regexp_full_match({cell}::varchar, '(?s){_FORMULA}'), '''', '') || {cell}::varchar"
        cells.append(f"{cell} as {identifier(chr(39) * name.startswith(tuple('=+-@')) + name)}")
    sql.execute(
        con, f"copy (select {', '.join(cells)} from temp.exported) to {literal(str(path))} (format csv, header)"
    )


def _xlsx(con: Connection, path: Path) -> None:
    from openpyxl import Workbook

    names = sql.columns(con, "temp.exported")
    rows = sql.count(con, "temp.exported")
    if rows > _SHEET_ROWS or len(names) > _SHEET_COLUMNS:
        raise InputError(f"A sheet holds {_SHEET_ROWS:,} rows, and there are {rows:,}. Export to .csv or .parquet.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("data")
    sheet.freeze_panes = "A2"
    result = sql.execute(con, "from temp.exported")
    batch: list[Any] = [names]
    try:
        while batch:
            for row in batch:
                sheet.append([_cell(sheet, value) for value in row])
            batch = result.fetchmany(10_000)
    finally:
        sheet.close()
    packed = io.BytesIO()  # an archive that fails on the disk fails again, aloud, when it is collected
    book.save(packed)
    path.write_bytes(packed.getbuffer())


def _cell(sheet: Any, value: object) -> object:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    is_number = isinstance(value, int | float | Decimal) and math.isfinite(value)
    is_plain_date = isinstance(value, date | time) and not getattr(value, "tzinfo", None)
    if value is None or is_plain_date or (is_number and not (isinstance(value, int) and abs(value) >= 10**15)):
        return value
    text = str(value)
    if len(text) > _CELL_CHARACTERS or ILLEGAL_CHARACTERS_RE.search(text):
        raise InputError(f"A spreadsheet cannot hold the text that begins {text[:30]!r}. Export to .csv or .parquet.")
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    return cell
