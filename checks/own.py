"""Users' own checks, from input.user_check: a query for offending rows, or a GX suite on a query's rows."""

import json
import re
from dataclasses import dataclass
from typing import Any

import duckdb

from cohortdb import sql
from cohortdb.checks import suites
from cohortdb.checks.residuals import Check
from cohortdb.errors import InputError
from cohortdb.sql import Connection, identifier, literal, rules, tables

PREFIX = "user:"
"""Begins the names of these checks' results, so that none is taken for a built-in one."""


@dataclass(frozen=True)
class OwnCheck:
    name: str
    query: str
    suite: str | None = None
    severity: str | None = None
    description: str | None = None

    def may_name(self, schema: str, table: str) -> bool:
        """Whether the query has the words of a table's name."""
        needed = table if schema == "main" else f"{schema} {table}"
        return set(re.findall(r"\w+", needed.lower())) <= set(re.findall(r"\w+", self.query.lower()))

    @property
    def is_of_runs(self) -> bool:
        """Whether it reads results, and so is made for each run and not for the inputs alone."""
        return bool(re.search(r'(?i)\boutput"?\s*\.(?!\s*"?flow)', self.query))

    def vet(self, con: Connection) -> list[str]:
        """The columns of its rows. Raises an InputError unless it is one query that reads, on tables that exist."""
        try:
            statements = con.extract_statements(self.query)
            if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
                raise InputError(f"The check {self.name} must be one query that only reads.")
            return sql.column(con, f"describe from {self._rows}")
        except duckdb.Error as error:
            raise self._unusable(error) from None

    def expectations(self) -> list[Any]:
        try:
            content = json.loads(self.suite or "")
            return suites.expectations_of(content["expectations"] if isinstance(content, dict) else content)
        except (ValueError, KeyError, TypeError) as error:
            words = " ".join(str(error).split())
            raise InputError(f"The suite of the check {self.name} is not a GX suite in JSON: {words}") from None

    def as_check(self, con: Connection, examined: int) -> Check:
        """Look at the rows now, and return a check of what was found in the `examined` rows of its tables."""
        cell = ", ".join(f"{literal(f'{name}=')} || {identifier(name)}::varchar" for name in self.vet(con))
        found = f"own_check_{self.name.encode().hex()}"
        try:
            if self.suite:
                verdicts = suites.validate(con.sql(f"from {self._rows}").df(), self.expectations())
                columns = [list(column) for column in zip(*verdicts, strict=True)]
                con.execute(f"create table {found} as select unnest(?) as cell, unnest(?) as residual", columns)
            else:
                con.execute(
                    f"create table {found} as select concat_ws(', ', {cell}) cell, 1 residual from {self._rows}"
                )
        except duckdb.Error as error:
            raise self._unusable(error) from None
        return Check(
            PREFIX + self.name,
            self.description
            or ("Every expectation of the suite is met." if self.suite else "The query finds no rows."),
            f"from {found} union all select '', 0 where not exists (from {found})",
            severity="warning" if self.severity == "warning" else "error",
            examined=None if self.suite else examined,
        )

    @property
    def _rows(self) -> str:
        return f"query({literal(self.query)})"

    def _unusable(self, error: duckdb.Error) -> InputError:
        return InputError(f"The check {self.name} in input.user_check cannot run: {str(error).splitlines()[0]}")


def listed(con: Connection) -> list[OwnCheck]:
    if not sql.has_rows(con, "input.user_check"):
        return []
    rules.enforce(con, tables.inputs()["user_check"])
    query = "select name, query, suite, severity, description from input.user_check order by name"
    return [OwnCheck(*row) for row in con.execute(query).fetchall()]
