"""Scenarios: their inheritance, the rows that they replace and the changes that they make."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Any

from cohortdb import sql
from cohortdb.engine.changes import Change, Changes
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.errors import InputError
from cohortdb.sql import Connection, connections, identifier, literal, rules, tables

if TYPE_CHECKING:
    import pandas as pd

_OWN_TABLES = ("scenario", "change")
_LISTED = ["scenario", "parent", "description", "table_name", "column_name", "condition", "expression"]
_BOOKKEEPING = ("last_year", "scenario", "source", "flag")


def parents(con: Connection) -> dict[str, str | None]:
    """Every scenario with its parent, the baseline first."""
    if not sql.has_rows(con, "input.scenario"):
        return {BASELINE: None}
    listed = dict(rows := sql.rows(con, "engine/lookups:parents"))
    if None in listed or len(listed) < len(rows):
        rules.enforce(con, tables.inputs()["scenario"])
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
    line = lineage(con, scenario)
    rows = sql.rows(con, "engine/lookups:changes", lineage=line) if sql.has_rows(con, "input.change") else []
    changes = [vetted(*row) for row in rows]
    return Changes(changes, line, own=[change for change in changes if change.scenario == scenario])


def enter(con: Connection, settings: Settings) -> Changes:
    """Leave in a working database only the rows of a run's scenario, and return its changes."""
    changes = changes_of(con, settings.scenario)
    changes.years, changes.has_chosen_areas = range(settings.start, settings.end), bool(settings.areas)
    for name, owner, _ in _own_rows(con):
        if owner == settings.scenario != BASELINE and name != "change":
            table = tables.inputs()[name]
            content = sql.names(*(column for column in table.column_names if column not in _BOOKKEEPING))
            parts = _parts(table, changes.line)
            changes.own_rows[name] = sql.value(
                con, "engine/superseded:differs", content=content, scenario=owner, **parts
            )
    keep_rows_of(con, settings.scenario)
    return changes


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
        is_inherited = any(name == table.short_name and owner in line[1:] for name, owner, _ in counts)
        if is_inherited and {"year", "age"} & set(table.keys):
            _add_layers(con, table, line)
        sql.run(con, "engine/superseded:delete", **_parts(table, line))
        sql.execute(con, f"update {table.name} set scenario = null")
    return tuple(each for each in line if each in owners)


def have_own_rows(con: Connection) -> bool:
    """Whether any row of an input table names a scenario, changes aside."""
    return any(name != "change" for name, *_ in _own_rows(con))


def _own_rows(con: Connection) -> list[tuple[str, str, int]]:
    """How many rows each input table has of each scenario."""
    counted = " union all ".join(
        f"select {literal(name)}, scenario, count(*) from {table.name} where scenario is not null group by all"
        for name, table in tables.inputs().items()
        if "scenario" in table.column_names and name != "scenario" and sql.has_rows(con, table.name)
    )
    return sorted(sql.rows(con, counted)) if counted else []


def _parts(table: tables.Table, line: Sequence[str]) -> dict[str, Any]:
    keys = [key for key in (*table.keys, "last_year") if key in set(table.column_names) - {"scenario"}]
    return {"given": sql.Parts([table.name]), "keys": sql.names(*keys), "lineage": list(line)}


def _add_layers(con: Connection, table: tables.Table, line: Sequence[str]) -> None:
    """Keep what preparation needs to lay a scenario's rows over its parent's.

    A series is the rows that differ only in year and age.
    """
    keys = [identifier(key) for key in table.keys if key not in ("year", "age", "scenario")]
    series = sql.expressions([*keys, *(["age is null"] if "age" in table.keys else [])])
    sql.run(con, "engine/superseded:layers", series=series, value=sql.names(str(table.value)), **_parts(table, line))


@lru_cache(maxsize=1024)
def vetted(scenario: str, table: str, condition: str | None, expression: str, column: str | None) -> Change:
    """One row of input.change, or an InputError that says what is wrong with it."""
    from cohortdb.engine.expressions import codes_in, vet, years_of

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
    coded = [each.name for each in declared.columns if each.name in columns and each.type != "double"]
    codes = dict.fromkeys([*codes_in(where, coded, selects=True), *codes_in(value, coded, selects=False)])
    reads, by_age = where.columns | value.columns, "age" in value.columns
    return Change(scenario, table, column, where.sql, value.sql, reads, described, (*codes,), years_of(where), by_age)
