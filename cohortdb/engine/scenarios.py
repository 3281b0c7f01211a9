"""Scenarios: their inheritance, the rows that they replace and the changes that they make."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING

import duckdb

from cohortdb import sql
from cohortdb.engine.settings import BASELINE
from cohortdb.errors import InputError
from cohortdb.sql import Connection, connections, identifier, literal, rules, tables

if TYPE_CHECKING:
    import pandas as pd

_OWN_TABLES = ("scenario", "change")
_LISTED = ["scenario", "parent", "description", "table_name", "column_name", "condition", "expression"]
_BOOKKEEPING = ("last_year", "scenario", "source", "flag")


@dataclass(frozen=True)
class Change:
    table: str
    column: str
    condition: str
    expression: str
    reads: frozenset[str]
    described: str


@dataclass
class Changes:
    """A scenario's vetted changes, its ancestors' first."""

    listed: Sequence[Change] = ()
    _effective: set[Change] = field(default_factory=set)

    def columns(self, table: str) -> set[str]:
        """The columns of a table that the changes read or write."""
        return {name for change in self.listed if change.table == table for name in (*change.reads, change.column)}

    def apply(self, con: Connection, table: str, relation: str, *, keys_may_change: bool = False) -> None:
        """Make the changes to input table `table` on `relation`, its prepared form."""
        declared = tables.inputs()[table]
        mine = [change for change in self.listed if change.table == table]
        for change in mine:
            if change.column in declared.keys and not keys_may_change:
                raise InputError(f"{change.described}: {change.column} is a key of this table, and cannot be changed.")
            if _update(con, relation, change):
                self._effective.add(change)
        if mine:
            present = sql.columns(con, relation)
            changed = {change.column for change in mine}
            shape = replace(
                declared,
                columns=tuple(column for column in declared.columns if column.name in changed),
                keys=tuple(key for key in declared.keys if key in present),
                required=tuple(name for name in declared.required if name != declared.value),
            )
            problems = f"from ({rules.row_problems(shape, relation)}) where problem is not null"
            origin = f"After the scenario's changes, {declared.name}"
            rules.refuse(con, problems, origin)
            for key in sorted(changed & {"geo", "year", "age"}):
                unknown = (
                    f"{relation} where {key}::varchar not in (select label from prepared.level where axis = '{key}')"
                )
                rules.refuse_rows(con, unknown, f"'{key}=' || {key}", f"this run has no such {key}", origin)

    def without_effect(self) -> list[str]:
        return [
            f"{change.described} changed no row in this run." for change in self.listed if change not in self._effective
        ]


def parents(con: Connection) -> dict[str, str | None]:
    """Every scenario with its parent, the baseline first."""
    rules.enforce(con, tables.inputs()["scenario"])
    listed = dict(sql.rows(con, "engine/lookups:parents"))
    if listed.pop(BASELINE, None) is not None:
        raise InputError("input.scenario: the baseline cannot have a parent, since that would be a cycle.")
    return {BASELINE: None} | {name: parent or BASELINE for name, parent in listed.items()}


def lineage(con: Connection, scenario: str) -> list[str]:
    """A scenario's ancestors from the baseline down, and itself."""
    parent_of = parents(con)
    line: list[str] = []
    name: str | None = scenario
    while name is not None:
        if name in line:
            raise InputError(f"input.scenario has a cycle: {' -> '.join([*line, name])}.")
        if name not in parent_of:
            child = f", the parent of {line[-1]}" if line else ""
            raise InputError(f"There is no scenario {name}{child}. Add it to input.scenario.")
        line.append(name)
        name = parent_of[name]
    return line[::-1]


def select(con: Connection, patterns: Sequence[str]) -> list[str]:
    """The scenarios named by `patterns`: names, names with commas between, or patterns with * and ?."""
    known = list(parents(con))
    chosen: dict[str, None] = {}
    for pattern in (part.strip() for given in patterns for part in ([given] if given in known else given.split(","))):
        found = [pattern] if pattern in known else [name for name in known if fnmatchcase(name, pattern)]
        if not found:
            raise InputError(f"No scenario matches {pattern}. `cohortdb scenarios` lists them.")
        chosen |= dict.fromkeys(found)
    return list(chosen)


def changes_of(con: Connection, scenario: str) -> Changes:
    rules.enforce(con, tables.inputs()["change"])
    rows = sql.rows(con, "engine/lookups:changes", lineage=lineage(con, scenario))
    return Changes([vetted(*row) for row in rows])


def listed(database: Path, pattern: str) -> "pd.DataFrame":
    """The scenarios that match, with their own rows and changes."""
    import pandas as pd

    rows = []
    with connections.reading(database) as con:
        parent_of, counts = parents(con), _own_rows(con)
        for name in select(con, [pattern]):
            changes_of(con, name)
            own: list[tuple[str | None, ...]] = [
                (table, None, None, f"{count:,} rows of its own")
                for table, scenario, count in counts
                if scenario == name and table != "change"
            ]
            changes = sql.rows(con, "engine/lookups:changes", lineage=[name])
            own += [(table, column, condition, expression) for _, table, condition, expression, column in changes]
            description = next(iter(sql.distinct(con, "input.scenario", "description", scenario=name)), None)
            rows += [(name, parent_of[name], description, *change) for change in own or [(None,) * 4]]
    return pd.DataFrame(rows, columns=_LISTED, dtype=object)


def keep_rows_of(con: Connection, scenario: str) -> tuple[str, ...]:
    """Leave in a working database's input tables only the rows that stand in a scenario.

    Returns the scenarios of its lineage that had rows of their own.
    """
    line, known, counts = lineage(con, scenario), parents(con), _own_rows(con)
    for name, stray in ((name, owner) for name, owner, _ in counts if owner not in known):
        raise InputError(f"input.{name} has rows of an unknown scenario, {stray}. Add it to input.scenario.")
    owners = {owner for name, owner, _ in counts if name != "change"}
    for table in (tables.inputs()[name] for name in dict.fromkeys(name for name, *_ in counts if name != "change")):
        keys = [key for key in (*table.keys, "last_year") if key in set(table.column_names) - {"scenario"}]
        sql.run(con, "engine/superseded", given=sql.Parts([table.name]), keys=sql.names(*keys), lineage=line)
        if "year" in table.keys:
            _add_layers(con, table, line)
        sql.execute(con, f"update {table.name} set scenario = null")
    return tuple(each for each in line if each in owners)


def _own_rows(con: Connection) -> list[tuple[str, str, int]]:
    """How many rows each input table has of each scenario."""
    counted = " union all ".join(
        f"select {literal(name)}, scenario, count(*) from {table.name} where scenario is not null group by all"
        for name, table in tables.inputs().items()
        if "scenario" in table.column_names and name != "scenario"
    )
    return sorted(sql.rows(con, counted))


def _add_layers(con: Connection, table: tables.Table, line: Sequence[str]) -> None:
    """Add the column `layer`: 0 for a series that the baseline has, and else the depth of the scenario that adds it.

    A series is the rows that differ only in year and age. Preparation lays an added one over the others.
    """
    keys = [identifier(key) for key in table.keys if key not in ("year", "age", "scenario")]
    series = f"row({', '.join([*keys, 'age is null' if 'age' in table.keys else 'true'])})"
    depth = f"list_position([{', '.join(map(literal, line))}], coalesce(scenario, {literal(BASELINE)}))"
    if table.short_name in ("immigration", "net_migration"):
        period = "coalesce(year || coalesce('-' || last_year, ''), 'all')"
        rows = f"select geo, {period} as period, {series} as series, {depth} as depth from {table.name}"
        sql.run(con, "engine/incomplete_years", into="incomplete", bind={"candidate": rows})
        rules.refuse(con, "from incomplete", table.name)
    layer = f"min({depth}) over (partition by {series}) - 1"
    sql.copy(con, f"(select *, {layer} as layer from {table.name})", table.name)


def vetted(scenario: str, table: str, condition: str | None, expression: str, column: str | None) -> Change:
    """One row of input.change, or an InputError that says what is wrong with it."""
    from cohortdb.engine.expressions import vet

    table = table.strip().lower().removeprefix("input.")
    what = shorten(f"{expression} where {condition}" if condition else expression, 120, placeholder=" ...")
    described = f"Scenario {scenario}'s change to {table} ({what})"
    if table not in tables.inputs() or table in _OWN_TABLES:
        names = ", ".join(name for name in tables.inputs() if name not in _OWN_TABLES)
        raise InputError(f"{described}: there is no such table. The tables are {names}.")
    declared = tables.inputs()[table]
    columns = [name for name in declared.column_names if name not in _BOOKKEEPING]
    column = (column or declared.value or "").strip().lower()
    if column not in columns:
        raise InputError(f"{described}: column_name is '{column}', but must be one of {', '.join(columns)}.")
    where = vet((condition or "").strip() or "true", columns, column, described)
    value = vet(expression, columns, column, described)
    return Change(table, column, where.sql, value.sql, where.columns | value.columns, described)


def _update(con: Connection, relation: str, change: Change) -> int:
    # A cell without a value stays so, to be reported as missing; a change that gives NULL is a mistake.
    column = identifier(change.column)
    value = f"coalesce({change.expression}, if({column} is null, null, error('the expression gives NULL')))"
    try:
        changed: int = sql.value(con, f"update {relation} set {column} = {value} where {change.condition}")
    except duckdb.Error as error:
        raise InputError(f"{change.described}: {str(error).splitlines()[0]}") from None
    return changed
