"""How the settings and the stored inputs of two runs differ."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb.engine import inputs, runs
from cohortdb.sql import Connection, connections, identifier, literal, rules, tables

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["table_name", "change", "cell", "before", "after"]


def between(database: Path, first: str, second: str) -> "pd.DataFrame":
    import pandas as pd

    with connections.reading(database) as con:
        runs.require(con, [first, second])
        stored = [inputs.stored(con, run) for run in (first, second)]
        old, new = (_settings(con, run) for run in (first, second))
    found = [("settings", "changed", name, old.get(name), new.get(name)) for name in old | new]
    found = [row for row in found if row[3] != row[4]]
    with connections.workspace(on_demand=True) as work:
        for name, table in tables.inputs().items():
            versions = [each.rows.get(name) for each in stored]
            if any(rows is None for rows in versions) and any(versions):
                before, after = ("not read" if rows is None else f"{rows.num_rows:,} rows" for rows in versions)
                found.append((table.name, "read by one run", "all", before, after))
            elif any(versions) and stored[0].digests[name] != stored[1].digests[name]:
                for side, rows in zip(("earlier", "later"), versions, strict=True):
                    sql.store(work, side, rows)
                sides = {f"{side}_row": _rows(table, side) for side in ("earlier", "later")}
                found += sql.rows(work, "engine/differences", bind=sides, table_name=table.name)
    return pd.DataFrame(found, columns=_COLUMNS)


def _settings(con: Connection, run: str) -> dict[str, str]:
    (row,) = sql.read(con, "meta.run", run=run).to_pylist()
    return {name: str(value) for name, value in json.loads(row["settings"]).items()} | {"version": row["version"]}


def _rows(table: tables.Table, relation: str) -> str:
    """Each row's name and content in words. Where the order counts, a row is named by its place."""
    others = [name for name in table.column_names if name not in (*table.keys, "last_year")]
    content = ", ".join(f"{literal(f'{name}=')} || {identifier(name)}" for name in others)
    cell = rules.cell(table) if table.keys else "'row ' || row_number() over ()"
    return f"select {cell} as cell, concat_ws(', ', {content}) as content from {relation}"
