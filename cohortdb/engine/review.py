"""The checks beyond a model's own: the user's, and the plausibility warnings, with the tables that they consult."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb.checks import Check, own, plausibility
from cohortdb.checks.own import OwnCheck
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError
from cohortdb.sql import Connection, connections, identifier, rules, tables

if TYPE_CHECKING:
    import pyarrow as pa

Name = tuple[str, str]
"""A schema and a table."""


@dataclass(frozen=True)
class Review:
    own: Sequence[OwnCheck] = ()
    consulted: Mapping[Name, "pa.Table"] = field(default_factory=dict)
    """The tables that the user's checks name, apart from the run's inputs and output."""

    @classmethod
    def read(cls, con: Connection, given: Collection[str]) -> "Review":
        """From the user's database, for a working database that will hold the input tables `given`."""
        listed = own.listed(con)
        at_hand = {*(table.name for table in tables.results()), *(f"input.{name}" for name in given)}
        consulted = {
            (schema, name): sql.arrow(con, f"from {identifier(schema)}.{identifier(name)}")
            for schema, name, is_view in _named(con, listed)
            if f"{schema}.{name}" not in at_hand and schema != "meta" and not (is_view and schema == "output")
        }
        return cls(listed, consulted)

    def vet(self, work: Connection) -> None:
        """Refuse a check that cannot run, before the work that it would judge is done."""
        self._install(work)
        for check in self.own:
            check.vet(work)
            if check.suite:
                check.expectations()

    def of_inputs(self, work: Connection) -> list[Check]:
        self._install(work)
        return [*plausibility.of_inputs(), *(_made(work, check) for check in self.own if not check.is_of_runs)]

    def of_run(self, work: Connection, name: str, settings: Settings) -> list[Check]:
        """For a working database that holds a run. Its rows get the run's name, which users' queries may ask for."""
        self._install(work)
        if any(check.is_of_runs for check in self.own):
            for table in tables.results():
                work.execute(f"update {table.name} set run = ?", [name])
            record = {"model": settings.model, "scenario": settings.scenario, "settings": settings.to_json()}
            years = {"start_year": settings.start, "end_year": settings.end}
            sql.insert_row(work, "meta.run", {"run": name, "status": "done", **record, **years})
        return [*plausibility.of_run(), *(_made(work, check) for check in self.own if _applies(work, check))]

    def _install(self, work: Connection) -> None:
        for (schema, name), rows in self.consulted.items():
            work.register("consulted", rows)
            work.execute(f"create schema if not exists {identifier(schema)}")
            work.execute(f"create or replace table {identifier(schema)}.{identifier(name)} as from consulted")
            work.unregister("consulted")


def add(
    database: Path, name: str, query: str, suite: str | os.PathLike[str] | None, severity: str, description: str | None
) -> None:
    """Put a check in input.user_check, in place of any of the same name."""
    try:
        content = None if suite is None else Path(suite).read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"Cannot read {suite}: {error.strerror}.") from None
    check = OwnCheck(name, query, content, severity, description)
    with connections.writing(database) as con:
        check.vet(con)
        sql.delete(con, "input.user_check", name=name)
        sql.insert_row(con, "input.user_check", vars(check))
        rules.enforce(con, tables.inputs()["user_check"])
        with connections.workspace() as work:
            Review.read(con, ()).vet(work)


def previous_totals(con: Connection, name: str, settings: Settings) -> "pa.Table":
    kind = {"name": name, "model": settings.model, "scenario": settings.scenario, "variant": settings.variant}
    return sql.arrow(con, "engine/previous_totals", **kind)


def _named(con: Connection, listed: Sequence[OwnCheck]) -> list[tuple[str, str, bool]]:
    """The tables and views whose names occur in the checks, each with whether it is a view."""
    query = (
        "select table_schema, table_name, table_type = 'VIEW' from information_schema.tables "
        "where table_catalog = current_database()"
    )
    return [
        (schema, name, is_view)
        for schema, name, is_view in (con.execute(query).fetchall() if listed else ())
        if any(check.may_name(schema, name) for check in listed)
    ]


def _rows_named(work: Connection, check: OwnCheck) -> dict[str, int]:
    return {
        f"{schema}.{name}": sql.value(work, f"select count(*) from {identifier(schema)}.{identifier(name)}")
        for schema, name, _ in _named(work, [check])
    }


def _applies(work: Connection, check: OwnCheck) -> bool:
    """A suite is not held against a model that writes none of the results that it reads."""
    counts = [count for name, count in _rows_named(work, check).items() if name.startswith("output.")]
    return not (check.suite and check.is_of_runs) or any(counts)


def _made(work: Connection, check: OwnCheck) -> Check:
    return check.as_check(work, max(_rows_named(work, check).values(), default=0))
