"""Adding staged rows to a user's database, beside what it holds already."""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.export import find_table
from cohortdb.loaders.options import Options
from cohortdb.loaders.staging import Staged
from cohortdb.loaders.target import in_words, with_defaults
from cohortdb.sql import Connection, identifier, literal
from cohortdb.sql.tables import Table

_RANGES = {
    "age": (["age"], "first_age({0}.age) <= coalesce(last_age({1}.age), 150)"),
    "year": (["year", "last_year"], "{0}.year <= coalesce({1}.last_year, {1}.year)"),
}
"""The keys that can be ranges: their columns, and a test of whether one begins before another has ended."""


def store(con: Connection, staged: Staged, options: Options, *, may_replace: bool) -> None:
    """Add the rows that the table lacks. Stored rows that clash with them are refused, or replaced."""
    try:
        _store(con, staged, options, may_replace)
    except (duckdb.ConversionException, duckdb.ConstraintException, duckdb.CatalogException) as error:
        raise InputError(f"{staged.table.name} cannot take its rows: {str(error).splitlines()[0]}") from None


def _store(con: Connection, staged: Staged, options: Options, may_replace: bool) -> None:
    report, table = staged.report, staged.table
    name = sql.table("input", table.short_name)
    if not staged.is_declared:
        _prepare_own(con, table, str(name))
    given = sql.columns(con, f"read_parquet({literal(staged.rows)})")
    rows = f"read_parquet({literal(staged.rows)}, file_row_number = true)"
    sql.execute(con, f"create or replace temp view new_rows as select {with_defaults(table, given)} from {rows}")
    fresh = "new_rows"
    if sql.has_rows(con, str(name)):
        compared = [c.name for c in table.columns if c.name in given or (c.name != "source" and not c.default)]
        (_clashes_by_key if table.keys else _clashes_by_group)(con, table, name, compared)
        _clear_clashes(con, staged, name, may_replace)
        fresh = "fresh_rows order by file_row_number"
    columns = {column: identifier(column) for column in given}
    if staged.is_declared:
        columns["source"] = f"coalesce({columns.get('source', 'null')}, {literal(report.file)})"
    selected = ", ".join(f"{cell} as {identifier(column)}" for column, cell in columns.items())
    report.added = sql.value(con, f"insert into {name} by name select {selected} from {fresh}")
    if report.added or report.replaced:
        _record(con, staged, options)
    if staged.parents:
        _store_hierarchy(con, staged, may_replace)


def _store_hierarchy(con: Connection, staged: Staged, may_replace: bool) -> None:
    """Add areas to input.region. One that is stored at the top may gain a parent, and no area loses its own."""
    parents, report = staged.parents, staged.report
    stored = dict(sql.rows(con, "select geo, parent from input.region"))
    moved = sorted(geo for geo, parent in parents.items() if stored.get(geo) not in (None, parent))
    if moved and not may_replace:
        raise Refusal(
            f"input.region has {moved[0]} in {stored[moved[0]]}, and the file has it in {parents[moved[0]]}.",
            Fix("to keep the stored hierarchy", hierarchy=None),
            Fix("to put the file's in its place", replace=True),
        )
    areas = sorted({*parents, *parents.values()})
    new = [geo for geo in areas if geo not in stored or parents.get(geo) not in (None, stored[geo])]
    if new:
        sql.run(con, "load/hierarchy", areas=new, parents=[parents.get(geo) for geo in new], file=report.file)
        report.notes = [*report.notes, f"{len(new):,} areas were put into input.region"]


def _prepare_own(con: Connection, table: Table, name: str) -> None:
    """Create a table of the user's own, or see that the one that exists has the file's columns."""
    stored = sql.columns(con, name) if find_table(con, table.name) else []
    optional = {"flag", "source"}
    if stored and {column.lower() for column in stored} - optional != set(table.column_names) - optional:
        raise Refusal(
            f"{table.name} has the columns {listing(stored, 12)}, and the file {listing(table.column_names, 12)}. "
            "Use --rename or --set to make them agree, or name another --table.",
            Fix("for another table", table="NAME"),
        )
    if not stored:
        columns = ", ".join(f"{identifier(column.name)} {column.type}" for column in table.columns)
        sql.execute(con, f"create table {name} ({columns}); comment on table {name} is {literal(table.comment)}")
    for column in (column for column in table.columns if column.name not in map(str.lower, stored)):
        if stored:
            sql.execute(con, f"alter table {name} add column {identifier(column.name)} {column.type}")
        sql.execute(con, f"comment on column {name}.{identifier(column.name)} is {literal(column.comment)}")


def _same(columns: list[str], old: str = "old", new: str = "new") -> str:
    return " and ".join(f"{old}.{c} is not distinct from {new}.{c}" for c in map(identifier, columns)) or "true"


def _clashes_by_key(con: Connection, table: Table, name: sql.Parts, compared: list[str]) -> None:
    same = sql.expressions(_same(compared))
    sql.run(con, "load/clashes:fresh", table=name, same=same)
    if not sql.has_rows(con, "fresh_rows"):
        return
    ranges = [key for key, (labels, _) in _RANGES.items() if key in table.keys and labels[-1] in table.column_names]
    keys, tests = [key for key in table.keys if key not in ranges], []
    for key in ranges:
        labels, reaches = _RANGES[key]
        overlap = f"{_same(labels)} or ({reaches.format('old', 'new')} and {reaches.format('new', 'old')})"
        parts = {"pairs": sql.table(f"{key}_pairs"), "labels": sql.names(*labels), "overlap": sql.expressions(overlap)}
        sql.rows(con, "load/clashes:overlapping_labels", table=name, **parts)
        tests += [_same(labels, new=f"{key}_pairs.stored"), _same(labels, old=f"{key}_pairs.given")]
    if table.value == "n" and {"sex", "age"} <= set(table.required):
        # People stored without their education are the same people as those who now come with it.
        tests += [f"coalesce(old.{identifier(k)} = new.{identifier(k)}, true)" for k in keys if k not in table.required]
        keys = [key for key in keys if key in table.required]
    pairs, clash = sql.names(*(f"{key}_pairs" for key in ranges)), sql.expressions(" and ".join([_same(keys), *tests]))
    sql.run(con, "load/clashes:by_key", table=name, same=same, pairs=pairs, clash=clash)


def _clashes_by_group(con: Connection, table: Table, name: sql.Parts, compared: list[str]) -> None:
    """The rows that share the first required column (a scenario's changes) are a group."""
    group = sql.names(*(column for column in table.required[:1] if column != table.value)) or 0
    sql.run(con, "load/clashes:by_group", table=name, group=group, compared=sql.names(*compared))


def _clear_clashes(con: Connection, staged: Staged, name: sql.Parts, may_replace: bool) -> None:
    table, count = staged.table, sql.count(con, "clashes")
    if count and not may_replace:
        shown = in_words(filter(None, [*(table.keys or table.required[:1]), table.value]))
        first = sql.value(con, "load/lookups:first_clash", table=name, words=sql.expressions(shown))
        raise Refusal(
            f"{count:,} row{'s' * (count > 1)} of {table.name} would clash with it"
            f"{f', such as {first}' if first else ''}. Give --replace to put the file's rows in their place.",
            Fix(replace=True),
        )
    staged.report.replaced = sql.delete(con, f"{name} where rowid in (from clashes)")


def _record(con: Connection, staged: Staged, options: Options) -> None:
    report, defaults = staged.report, asdict(Options())
    given = {name: value for name, value in asdict(options).items() if value != defaults[name]}
    values: dict[str, Any] = asdict(report) | {
        "name": staged.table.short_name,
        "options": json.dumps(given | ({"regions": True} if options.regions else {}), ensure_ascii=False),
        "reasons": list(report.set_aside),
        "counts": list(report.set_aside.values()),
        "notes": report.notes + [f"warning: {warning}" for warning in report.warnings],
        "loaded_at": datetime.now(UTC).replace(tzinfo=None),
    }
    sql.run(con, "load/record", totals=str(staged.totals), **values)
