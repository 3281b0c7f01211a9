"""The rules for the rows of an input table, as SQL. Loaders refuse rows that break them, and checks count them."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.sql import Connection, executor, identifier, literal
from cohortdb.sql.tables import Column, Table

Kind = Literal["complete", "in_range"]


class Rule(NamedTuple):
    kind: Kind
    broken: str
    """A condition that is true for a row that breaks the rule."""
    problem: str
    """An expression for the words that say so."""


def row_rules(table: Table) -> Iterator[Rule]:
    for column in table.columns:
        name = identifier(column.name)
        if column.name in table.required:
            yield Rule("complete", f"{name} is null", literal(f"{column.name} is missing"))
        for kind, broken, expected in _column_rules(column):
            words = f"concat({literal(column.name + ' is ')}, {name}, {literal(', but must be ' + expected)})"
            yield Rule(kind, f"coalesce({broken}, false)", words)
    if "last_year" in table.column_names:
        broken = "last_year is not null and coalesce(last_year < year, true)"
        yield Rule("complete", broken, "'last_year must not come before year, nor be given without it'")


def cell(table: Table) -> str:
    """An expression that names a row by its keys, as in `geo=AT, year=2020, sex=F, age=5-9`."""
    parts = [f"{literal(key + '=')} || {_shown(table, key)}" for key in table.keys or table.required]
    return f"coalesce(nullif(concat_ws(', ', {', '.join(parts) or 'null'}), ''), 'every key left out')"


def row_problems(table: Table, relation: str, kind: Kind | None = None) -> str:
    """A query of `cell` and `problem` for every row of `relation`; the problem is NULL where the row is sound."""
    cases = " ".join(
        f"when {rule.broken} then {rule.problem}" for rule in row_rules(table) if kind in (None, rule.kind)
    )
    problem = f"case {cases} end" if cases else "null::varchar"
    return _query("row_problems", cell=cell(table), problem=problem, relation=relation)


def duplicates(table: Table, relation: str) -> str:
    """A query of `cell` and `problem` for every key of `relation` that several rows share."""
    if not table.keys:
        return _query("row_problems", cell="''", problem="''", relation="range(0)")
    keys = sql.names(*(key for key in (*table.keys, "last_year") if key in table.column_names))
    return _query("duplicates", cell=cell(table), relation=relation, keys=str(keys))


def enforce(con: Connection, table: Table, relation: str | None = None, origin: str | None = None) -> None:
    """Raise an InputError naming the first cells of `relation` (by default the table itself) that break a rule."""
    relation = relation or table.name
    if not sql.has_rows(con, relation):
        return
    for problems in (row_problems(table, relation), duplicates(table, relation)):
        refuse(con, f"from ({problems}) where problem is not null", origin or table.name)


def refuse(con: Connection, problems: str, origin: str, **parameters: object) -> None:
    """Raise an InputError if a query, step or table has any `cell` with its `problem`."""
    query = executor.query_of(problems)
    found = sql.rows(con, _query("first_problems", relation=f"(\n{sql.written(query, parameters)}\n)"))
    if found:
        lines = [f"{origin} ({named}): {problem}." for named, problem, _ in found]
        more = found[0][2] - len(found)
        raise InputError("\n".join(lines + ([f"... and {more:,} more."] if more else [])))


def refuse_rows(con: Connection, rows: str, named: str, problem: str, origin: str) -> None:
    """Raise an InputError that states `problem` if the relation `rows` has any. The expression `named` names one."""
    refuse(con, _query("every_row", cell=named, problem=literal(problem), relation=rows), origin)


def _query(name: str, **parts: str) -> str:
    return sql.written(sql.text(f"schema/rules:{name}"), {key: sql.Parts([part]) for key, part in parts.items()})


def _shown(table: Table, key: str) -> str:
    if key == "year" and "last_year" in table.column_names:
        return "year || coalesce('-' || last_year, '')"
    return identifier(key)


def _column_rules(column: Column) -> Iterator[tuple[Kind, str, str]]:
    name = identifier(column.name)
    if column.codes:
        yield (
            "complete",
            f"{name} not in ({', '.join(map(literal, column.codes))})",
            f"one of {', '.join(column.codes)}",
        )
    elif column.is_age_label:
        yield "complete", f"{name} is not null and first_age({name}) is null", "a label such as 7, 5-9 or 100+"
    if column.type == "double":
        yield "in_range", f"not isfinite({name})", "a finite number"
    if column.minimum is not None:
        yield "in_range", f"{name} < {column.minimum}", f"at least {column.minimum:g}"
    if column.maximum is not None:
        yield "in_range", f"{name} > {column.maximum}", f"at most {column.maximum:g}"
