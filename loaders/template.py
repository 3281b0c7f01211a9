"""An example file for an input table, made from its declaration."""

import csv
import io
import os
from pathlib import Path

from cohortdb.errors import InputError
from cohortdb.sql import files, tables
from cohortdb.sql.tables import Column, Table

_EXAMPLES = {
    "geo": ("AT", "BE"),
    "origin": ("AT", "BE"),
    "destination": ("BE", "AT"),
    "birthplace": ("AT", "BE"),
    "year": ("2020", "2020"),
    "age": ("20-24", "25"),
    "n": ("1000", "200"),
    "ratio": ("1.05", "1.05"),
    "share": ("1", "1"),
    "scenario": ("example", "another_example"),
    "table_name": ("immigration", "fertility"),
    "condition": ("year >= 2025", ""),
    "expression": ("n * 2", "rate * 0.9"),
}
_SOURCE = "assumed: an example, to be replaced"


def declaration(name: str) -> Table:
    name = name.lower().removeprefix("input.")
    if name not in tables.inputs():
        raise InputError(f"There is no template for {name}. Choose one of {', '.join(sorted(tables.inputs()))}.")
    return tables.inputs()[name]


def example(table: Table) -> str:
    """CSV with every column, and two rows in which the usual ones are filled."""
    columns = [column for column in table.columns if column.name not in ("flag", "last_year")]
    rows = [[_cell(table, column, row) for column in columns] for row in range(2)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([[column.name for column in columns], *rows])
    return text.getvalue()


def _cell(table: Table, column: Column, row: int) -> str:
    if column.name == "source":
        return _SOURCE
    if column.name not in (*table.required, *table.keys[:1], table.value, "geo", "year", "sex", "age", "condition"):
        return ""
    if column.name in _EXAMPLES:
        return _EXAMPLES[column.name][row]
    if column.codes:
        return column.codes[row % len(column.codes)]
    if column.is_age_label:
        return _EXAMPLES["age"][row]
    if column.type == "varchar":
        return f"{column.name}_{row + 1}"
    step = 0.01 if column.type == "double" else 1
    return f"{max(column.minimum or 0, 0) + step * (row + 1):g}"


def write(table: str, path: str | os.PathLike[str] | None) -> Path:
    declared = declaration(table)
    written = Path(path or f"{declared.short_name}.csv")
    if written.suffix.lower() != ".csv":
        raise InputError(f"{written} must end in .csv.")
    with files.writing_to(written):
        if written.exists():
            raise InputError(f"Cannot write {written}: File exists. Name another file with --out.")
        with files.replacing(written) as draft:
            draft.write_text(example(declared), encoding="utf-8")
    return written
