"""Sources whose columns have types: Parquet, frames, and tables of the database."""

from typing import Any

import duckdb
import pyarrow as pa

from cohortdb.errors import InputError
from cohortdb.loaders.source import Sheet, refuse_too_wide, sheet_of_columns
from cohortdb.sql import digests, identifier, literal, opening


def of_relation(relation: duckdb.DuckDBPyRelation, decimal: str | None) -> Sheet:
    refuse_too_wide(len(relation.columns))
    cells = (
        _text(identifier(n), str(t), decimal or ".") for n, t in zip(relation.columns, relation.types, strict=True)
    )
    table = relation.select(", ".join(f"{cell} as c{i}" for i, cell in enumerate(cells))).to_arrow_table()
    return sheet_of_columns(relation.columns, table.columns)


def of_frame(frame: Any, decimal: str | None) -> Sheet:
    """A pandas frame, whose named index counts as columns, or an Arrow table."""
    if hasattr(frame, "reset_index"):
        frame = frame.reset_index(drop=not any(frame.index.names))
        frame = pa.Table.from_arrays([_array(frame.iloc[:, i]) for i in range(frame.shape[1])], list(map(str, frame)))
    elif not hasattr(frame, "__arrow_c_stream__"):
        raise InputError(f"a {type(frame).__name__} cannot be loaded. Give a path, a pandas frame or an Arrow table.")
    table = pa.table(frame)
    if not table.num_columns:
        raise InputError("it is empty.")
    with opening.in_memory() as con:
        sheet = of_relation(con.from_arrow(table.rename_columns([f"c{i}" for i in range(table.num_columns)])), decimal)
    sheet.names = list(table.column_names)
    return sheet


def digest(sheet: Sheet) -> str:
    """Stands in for a file's digest: that of the headings and the cells, in order."""
    parts = (column.slice(i, 100_000) for column in sheet.body.columns[2:] for i in range(0, len(column), 100_000))
    return digests.of_value(sheet.names, *(digests.of_value("\0".join(p.fill_null("").to_pylist())) for p in parts))


def _array(series: Any) -> pa.Array:
    try:
        return pa.array(series, from_pandas=True)
    except pa.ArrowException:  # numbers and text in one column, as in ages 98, 99, "100+"
        return pa.array(series.astype(object).map(str, na_action="ignore"), from_pandas=True)


def _text(name: str, kind: str, decimal: str) -> str:
    """A column as text. A number gets a fourth decimal where three could be taken for thousands."""
    if not kind.startswith(("DOUBLE", "FLOAT", "DECIMAL")):
        return f"{name}::varchar"
    whole = rf"regexp_replace({name}::varchar, '\.0+$', '')"
    return rf"replace(regexp_replace({whole}, '^(-?[1-9]\d{{0,2}}\.\d{{3}})$', '\10'), '.', {literal(decimal)})"
