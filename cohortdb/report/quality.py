"""What the report says about checks and inputs."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from cohortdb import checks, sql
from cohortdb.engine import inputs
from cohortdb.errors import InputError
from cohortdb.sql import Connection, identifier, tables

Row = dict[str, Any]
_MOST_CHECKINGS = 40
_FAILED_ATTEMPT = re.compile(r" \(failed [-\d :]+\)$")


@dataclass
class Checking:
    """The checks that were made of one thing at one time."""

    label: str
    time: str
    stands: bool
    results: list[Row]
    docs: str | None
    """The path of its Data Docs from the report's folder."""

    def failed(self, severity: str) -> list[Row]:
        return [result for result in self.results if not result["passed"] and result["severity"] == severity]


def rows(con: Connection) -> list[Row]:
    """The rows of the last query."""
    names = [column[0] for column in con.description]
    return [dict(zip(names, row, strict=True)) for row in con.fetchall()]


def checkings(con: Connection, data_docs: Path) -> list[Checking]:
    """The latest first. A folder of Data Docs belongs to the checking that wrote it last."""
    found, linked = [], set()
    for _, group in groupby(rows(sql.run(con, "report/checkings", most=_MOST_CHECKINGS)), lambda row: row["checking"]):
        first, *_ = results = list(group)
        folder = checks.docs_folder(data_docs, _FAILED_ATTEMPT.sub("", first["run"]))
        has_docs = folder not in linked and (folder / "index.html").is_file()
        linked.add(folder)
        docs = f"{data_docs.name}/{folder.name}/index.html" if has_docs else None
        found.append(Checking(first["run"], first["checked"], first["stands"], results, docs))
    return found


def history(listed: Sequence[Checking]) -> list[Row]:
    """A mark for each check of the latest checkings."""
    return [
        {
            "checking": f"{checking.time}  {checking.label}",
            "check": result["name"],
            "outcome": "passed" if result["passed"] else result["severity"],
            "observed": f"{result['observed'] or 0:.6g}",
            "tolerance": result["tolerance"],
        }
        for checking in listed[:_MOST_CHECKINGS]
        for result in checking.results
    ]


def input_tables(con: Connection) -> list[Row]:
    """Each input table that has rows, with its extent and its sources."""
    query = (
        "select table_name, list(lower(column_name)) from duckdb_columns() "
        "where database_name = current_database() and schema_name = 'input' group by all order by table_name"
    )
    described = [_described(con, name, columns) for name, columns in con.execute(query).fetchall()]
    return [table for table in described if table["rows"]]


def assumed(con: Connection) -> list[Row]:
    """The sources that say 'assumed', in today's inputs or in those that runs have kept."""
    parts = [
        f"select '{name}' as table_name, source, {is_current} as is_current from {relation}"
        for name, table in tables.inputs().items()
        for relation, is_current in ((table.name, True), (table.stored_name, False))
        if "source" in sql.column(con, f"describe {relation}")
    ]
    query = (
        f"select table_name, source, count(*) filter (is_current) as rows from ({' union all '.join(parts)}) "
        "where contains(lower(source), 'assumed') group by all order by all"
    )
    return rows(con.execute(query))


def outdated(con: Connection, runs: Sequence[Row]) -> dict[str, list[str]]:
    """For each run, the input tables that have changed since, and the run that it builds on if that has."""
    used = con.execute("select run, table_name, digest from meta.run_input order by all").fetchall()
    try:
        current = inputs.current(con, {name for _, name, _ in used})
    except InputError:
        return {}
    settings = {run["run"]: json.loads(run["settings"]) for run in runs}
    parents = {run: each.get("within") or each.get("calibration") for run, each in settings.items()}
    changed: dict[str, list[str]] = {}
    for run, name, digest in used:
        is_borrowed = parents[run] and not current.rows[name].num_rows
        if digest != current.digests[name] and not is_borrowed:
            changed.setdefault(run, []).append(name)
    finished = dict(con.execute("select run, finished_at from meta.run order by finished_at").fetchall())
    for run, time in finished.items():
        if (parent := parents[run]) in changed or finished.get(parent, time) > time:
            changed.setdefault(run, []).append(f"the run {parent}")
    return changed


def _described(con: Connection, name: str, columns: Sequence[str]) -> Row:
    def column(wanted: str) -> str:
        return wanted if wanted in columns else "null"

    table = f"input.{identifier(name)}"
    year, last_year = (f"try_cast({column(each)} as integer)" for each in ("year", "last_year"))
    extent = f"count(*) as rows, count(distinct {column('geo')}) as areas, min({year}) as first_year"
    (described,) = rows(con.execute(f"select {extent}, max(coalesce({last_year}, {year})) as last_year from {table}"))
    sources = f"select {column('source')}::varchar, count(*) from {table} group by all order by 2 desc, 1"
    files = "select distinct file from meta.load where table_name = ? order by file"
    if not described["rows"]:
        return described
    return described | {"name": name, "sources": con.execute(sources).fetchall(), "files": sql.column(con, files, name)}
