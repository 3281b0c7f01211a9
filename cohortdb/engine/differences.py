"""How the settings and the stored inputs of two runs differ."""

import json
from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb.engine import inputs
from cohortdb.sql import Connection, connections, identifier, literal, rules, tables

if TYPE_CHECKING:
    import pandas as pd

_SHAPE = "select ''::varchar as table_name, ''::varchar as change, '' as cell, '' as before, '' as after where false"


def between(con: Connection, first: str, second: str) -> "pd.DataFrame":
    stored = [inputs.stored(con, run) for run in (first, second)]
    settings = [_settings(con, run) for run in (first, second)]
    with connections.workspace() as work:
        work.execute(f"create table difference as {_SHAPE}")
        for name in settings[0] | settings[1]:
            if (values := [each.get(name) for each in settings])[0] != values[1]:
                work.execute("insert into difference values ('settings', 'changed', ?, ?, ?)", [name, *values])
        for name, table in tables.inputs().items():
            versions = [each.rows.get(name) for each in stored]
            if any(rows is None for rows in versions) and any(versions):
                sizes = ["not read" if rows is None else f"{rows.num_rows:,} rows" for rows in versions]
                work.execute("insert into difference values (?, 'read by one run', 'all', ?, ?)", [table.name, *sizes])
            elif any(versions) and stored[0].digests[name] != stored[1].digests[name]:
                for side, rows in zip(("earlier", "later"), versions, strict=True):
                    work.execute(f"create or replace table {side} as from {table.name}")
                    sql.insert(work, side, rows)
                sides = {f"{side}_row": _rows(table, side) for side in ("earlier", "later")}
                sql.run(work, "engine/differences", append="difference", bind=sides, table_name=table.name)
        return work.execute("from difference").df()


def _settings(con: Connection, run: str) -> dict[str, str]:
    ((text, version),) = con.execute("select settings, version from meta.run where run = ?", [run]).fetchall()
    return {name: str(value) for name, value in json.loads(text).items()} | {"version": version}


def _rows(table: tables.Table, relation: str) -> str:
    """Each row's name and content in words. Where the order counts, a row is named by its place."""
    others = [name for name in table.column_names if name not in (*table.keys, "last_year")]
    content = ", ".join(f"{literal(f'{name}=')} || {identifier(name)}" for name in others)
    cell = rules.cell(table) if table.keys else "'row ' || row_number() over ()"
    return f"select {cell} as cell, concat_ws(', ', {content}) as content from {relation}"
