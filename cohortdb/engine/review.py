"""The checks beyond a model's own: the user's, and the plausibility warnings, with the tables that they consult."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import duckdb

from cohortdb import sql
from cohortdb.checks import Check, own, plausibility
from cohortdb.checks.own import OwnCheck
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError
from cohortdb.sql import Connection, connections, definition, identifier, rules, tables

if TYPE_CHECKING:
    import pyarrow as pa


class Stored(NamedTuple):
    """A table, view or macro of the user's database."""

    kind: str
    schema: str
    name: str
    definition: str

    def __str__(self) -> str:
        return f"{self.schema}.{self.name}".lower()

    @property
    def quoted(self) -> str:
        return str(sql.table(self.schema, self.name))


@dataclass(frozen=True)
class Review:
    own: Mapping[OwnCheck, Sequence[Stored]] = field(default_factory=dict)
    """The user's checks, each with all that it reads."""
    consulted: Mapping[Stored, "pa.Table | None"] = field(default_factory=dict)
    """What a working database needs for them besides a run: rows, or None for a view that is made again there."""

    @classmethod
    def read(cls, con: Connection, given: Collection[str]) -> "Review":
        """From the user's database, for a working database that will hold the input tables `given`."""
        listed = own.listed(con)
        catalogue = [Stored(*row) for row in sql.rows(con, "engine/checks:catalogue")] if listed else []
        at_hand = {*_of_runs(), "meta.run", *(f"input.{name}" for name in given)}
        reads = {check: _behind(check.query, catalogue) for check in listed}
        consulted: dict[Stored, pa.Table | None] = {}
        for each in dict.fromkeys(each for found in reads.values() for each in found):
            if each.kind == "macro" or str(each) in at_hand:
                continue
            if each.kind == "view" and (
                str(each) == "meta.check_result"
                or each.schema == "output"
                or _has_results(_behind(each.definition, catalogue))
            ):
                consulted[each] = None
            else:
                with suppress(duckdb.ProgrammingError):  # a broken view: the check that needs it says so
                    consulted[each] = sql.read(con, each.quoted)
        return cls(reads, consulted)

    def vet(self, work: Connection) -> None:
        """Refuse a check that cannot run, before the work that it would judge is done."""
        self._install(work)
        for check in self.own:
            check.vet(work)
            if check.suite:
                check.expectations()

    def of_inputs(self, work: Connection) -> list[Check]:
        self._install(work)
        chosen = [check for check, reads in self.own.items() if not _has_results(reads)]
        return [*plausibility.of_inputs(), *self._made(work, chosen)]

    def of_run(self, work: Connection, name: str, settings: Settings) -> list[Check]:
        """For a working database that holds a run. Its rows get the run's name, which users' queries may ask for."""
        self._install(work)
        if any(map(_has_results, self.own.values())):
            for table in _of_runs():
                sql.execute(work, f"update {table} set run = ?", [name])
            record = {"model": settings.model, "scenario": settings.scenario, "settings": settings.to_json()}
            years = {"start_year": settings.start, "end_year": settings.end}
            sql.insert_row(work, "meta.run", {"run": name, "status": "done", **record, **years})
        return [plausibility.of_revision(is_exact=settings.model == "cohort"), *self._made(work, self.own)]

    def _made(self, work: Connection, chosen: Iterable[OwnCheck]) -> Iterator[Check]:
        """A suite is not held against a model that writes none of the results that it reads."""
        for check in chosen:
            read = [each for each in self.own[check] if each.kind == "table"]
            at_hand = [each for each in read if each in self.consulted or str(each) in tables.declared()]
            counts = {str(each): sql.count(work, each.quoted) for each in at_hand}
            of_results = [counts[table.name] for table in tables.results() if table.name in counts]
            if not (check.suite and of_results) or any(of_results):
                yield check.as_check(work, max(counts.values(), default=0))

    def _install(self, work: Connection) -> None:
        if self.own:
            definition.make_all(work)
        for each, rows in self.consulted.items():
            sql.execute(work, f"create schema if not exists {identifier(each.schema)}")
            if rows is not None:
                sql.store(work, each.quoted, rows)
            else:
                with suppress(duckdb.ProgrammingError):  # it is ours and there already, or the check says what it lacks
                    sql.execute(work, each.definition)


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


def _behind(query: str, catalogue: Sequence[Stored], schema: str = "main", *, or_all: bool = True) -> list[Stored]:
    """What a query reads, through views and macros too, each after what it needs. All, if sqlglot cannot tell."""
    from cohortdb.sql import references

    found = references.of(query)
    # A name may lack its schema, or have the database's in its place.
    schemas = {each.schema.lower() for each in catalogue} | {"input", "output", "meta"}
    names = {
        f"{named if named in schemas else default}.{name}"
        for named, _, name in (read.rpartition(".") for read in found.reads)
        for default in ("main", schema.lower())
    }
    behind, is_all = [], or_all and not found.is_whole
    for each in catalogue:
        if each.name.lower() in found.calls if each.kind == "macro" else is_all or str(each) in names | found.reads:
            others = [other for other in catalogue if other != each] if each.definition else []
            widens = or_all and not is_all and each.kind == "view"
            behind += [*_behind(each.definition, others, each.schema, or_all=widens), each]
    return list(dict.fromkeys(behind))


def _of_runs() -> list[str]:
    return [*(table.name for table in tables.results()), "meta.previous_total", "meta.run"]


def _has_results(read: Iterable[Stored]) -> bool:
    return not {*map(str, read)}.isdisjoint([*_of_runs(), "meta.run"])
