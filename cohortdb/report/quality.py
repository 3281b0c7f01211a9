"""What the report says about checks and inputs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from cohortdb import checks, sql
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
