"""Plain CSV and Parquet files to input tables."""

from pathlib import Path

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import Connection, identifier, literal, rules, tables


def load(con: Connection, path: Path, table: str | None) -> dict[str, int]:
    if not path.exists():
        raise InputError(f"There is no file or folder {path}.")
    files = sorted(p for p in path.iterdir() if p.suffix in {".csv", ".parquet"}) if path.is_dir() else [path]
    return {table or file.stem: _load_file(con, file, table or file.stem) for file in files}


def _load_file(con: Connection, file: Path, name: str) -> int:
    table = tables.inputs().get(name)
    if table is None:
        raise InputError(f"{file}: there is no input table {name}. Choose one of {', '.join(tables.inputs())}.")
    reader = "read_parquet(?)" if file.suffix == ".parquet" else "read_csv(?, all_varchar = true, header = true)"
    try:
        con.execute(f"create or replace temp table staged as select columns(*)::varchar from {reader}", [str(file)])
        found = sql.column(con, "describe staged")
        values = {column: identifier(column) for column in found}
        values.setdefault("source", literal(file.name))
        if "year" in found and "last_year" in table.column_names and "last_year" not in found:
            values |= {"year": "split_part(year, '-', 1)", "last_year": "nullif(split_part(year, '-', 2), '')"}
        selected = ", ".join(f"{value} as {identifier(column)}" for column, value in values.items())
        rows: int = sql.value(con, f"insert into {table.name} by name select {selected} from staged")
    except duckdb.Error as error:
        raise InputError(f"{file}: {error}") from None
    rules.enforce(con, table, origin=str(file))
    return rows
