"""Users' own checks, from input.user_check: a query for offending rows, or a GX suite on a query's rows."""

import json
from dataclasses import dataclass, fields
from typing import Any

import duckdb

from cohortdb import sql
from cohortdb.checks import suites
from cohortdb.checks.residuals import Check, part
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

    def vet(self, con: Connection) -> list[str]:
        """The columns of its rows. Raises an InputError unless it is one query that reads, on tables that exist."""
        try:
            statements = con.extract_statements(self.query)
            if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
                raise InputError(f"The check {self.name} must be one query that only reads.")
            return sql.columns(con, self._rows)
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
        cell = sql.Parts(f"{literal(f'{name}=')} || {identifier(name)}::varchar" for name in self.vet(con))
        found = f"own_check_{self.name.encode().hex()}"
        try:
            if self.suite:
                cells = suites.validate(sql.execute(con, f"from {self._rows}").df(), self.expectations())
                sql.store(con, found, dict(zip(("cell", "residual"), zip(*cells, strict=True), strict=True)))
            else:
                sql.run(con, "engine/checks:offending_rows", into=found, cell=cell, given=sql.Parts([self._rows]))
        except duckdb.Error as error:
            raise self._unusable(error) from None
        return Check(
            PREFIX + self.name,
            self.description
            or ("Every expectation of the suite is met." if self.suite else "The query finds no rows."),
            str(part("or_one_sound_cell", found=sql.table(found))),
            severity="warning" if self.severity == "warning" else "error",
            examined=None if self.suite else examined,
            is_stored=False,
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
    rows = sql.read(con, "input.user_check").sort_by("name").to_pylist()
    return [OwnCheck(*(row.get(column.name) for column in fields(OwnCheck))) for row in rows]
