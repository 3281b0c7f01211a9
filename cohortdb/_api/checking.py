"""Checking what is stored, and adding checks of one's own."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from cohortdb import checks, sql
from cohortdb._api.base import Base
from cohortdb.checks import CheckResult, projection
from cohortdb.checks.own import OwnCheck
from cohortdb.engine import compute, inputs, publish
from cohortdb.engine.review import Review
from cohortdb.engine.settings import Settings
from cohortdb.errors import CheckError, InputError
from cohortdb.sql import connections, rules, tables


class Checking(Base):
    def check(self, run: str | None = None) -> list[CheckResult]:
        """Check one run from its stored tables, or by default the input tables and every run.

        The results go to meta.check_result and the Data Docs. Raises CheckError if a check fails.
        """
        with connections.reading(self.path) as con:
            done = sql.column(con, "select run from meta.run where status = 'done' order by run")
        if run is not None and run not in done:
            raise InputError(f"There is no finished run named {run}. The runs are: {', '.join(done) or 'none'}.")
        results = [] if run else self._check_inputs()
        for name in [run] if run else done:
            results += self._check_run(name)
        with connections.writing(self.path) as con:
            checks.record(con, results)
        self._raise_for_failures(results)
        return results

    def add_check(
        self,
        name: str,
        query: str,
        *,
        suite: str | os.PathLike[str] | None = None,
        severity: Literal["error", "warning"] = "error",
        description: str | None = None,
    ) -> None:
        """Put a check in input.user_check, in place of any of the same name.

        It fails if `query` finds a row or, with the JSON file of a GX `suite`, if the query's rows do not meet that.
        """
        try:
            content = None if suite is None else Path(suite).read_text(encoding="utf-8-sig", errors="replace")
        except OSError as error:
            raise InputError(f"Cannot read {suite}: {error.strerror}.") from None
        check = OwnCheck(name, query, content, severity, description)
        with connections.writing(self.path) as con:
            check.vet(con)
            con.execute("delete from input.user_check where name = ?", [name])
            sql.insert_row(con, "input.user_check", vars(check))
            rules.enforce(con, tables.inputs()["user_check"])
            with connections.workspace() as work:
                Review.read(con, ()).vet(work)

    def _check_inputs(self) -> list[CheckResult]:
        with connections.reading(self.path) as con:
            given = inputs.current(con, tables.inputs())
            review = Review.read(con, given.rows)
        with connections.workspace() as work:
            given.install(work)
            listed = [*projection.input_checks(work, given.rows), *review.of_inputs(work)]
            return checks.judge(work, listed, publish.INPUT_LABEL, self._data_docs)

    def _check_run(self, name: str) -> list[CheckResult]:
        with connections.reading(self.path) as con:
            settings = Settings.from_json(sql.value(con, "select settings from meta.run where run = ?", name))
            given = inputs.stored(con, name)
            review = Review.read(con, given.rows)
            kept = [*tables.results(), tables.declared()[compute.PREVIOUS]]
            output = {table.name: compute.output_of(con, table, name) for table in kept}
        with connections.workspace() as work:
            for table, rows in output.items():
                sql.insert(work, table, rows)
            return compute.verify(work, name, given, settings, self._data_docs, review)

    def _raise_for_failures(self, results: Sequence[CheckResult]) -> None:
        if failed := [result for result in results if result.blocks]:
            raise CheckError(f"{checks.failure_message(failed)}\nSee meta.check_result, and {self._data_docs}.")
