"""What the report says about checks and inputs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from cohortdb import checks, sql
from cohortdb.sql import Connection, tables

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


def checkings(con: Connection, data_docs: Path) -> list[Checking]:
    """The latest first. A folder of Data Docs belongs to the checking that wrote it last."""
    found, linked = [], set()
    for _, group in groupby(sql.records(con, "report/checkings", most=_MOST_CHECKINGS), lambda row: row["checking"]):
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
    described = [_described(con, name) for name in sql.column(con, "report/inputs:tables")]
    return [table for table in described if table]


def assumed(con: Connection) -> list[Row]:
    """The sources that say 'assumed', in today's inputs or in those that runs have kept."""
    parts = " union all ".join(
        f"select '{name}' as table_name, source, {is_current} as is_current from {relation}"
        for name, table in tables.inputs().items()
        for relation, is_current in ((table.name, True), (table.stored_name, False))
        if "source" in sql.columns(con, relation)
    )
    return sql.records(con, "report/inputs:assumed", sources=sql.Parts([f"({parts})"]))


def _described(con: Connection, name: str) -> Row | None:
    table = sql.table("input", name)
    if not sql.has_rows(con, str(table)):
        return None
    (extent,) = sql.records(con, "report/inputs:described", given=table)
    return extent | {"name": name, "files": sql.distinct(con, "meta.load", "file", table_name=name)}
