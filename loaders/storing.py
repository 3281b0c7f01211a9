"""Adding staged rows to a user's database, beside what it holds already."""

import json
from dataclasses import asdict
from datetime import UTC, datetime

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.loaders.options import Options
from cohortdb.loaders.staging import Staged
from cohortdb.sql import Connection, identifier, literal
from cohortdb.sql.tables import Table

_NEW = "new_rows"


def store(con: Connection, staged: Staged, options: Options, *, may_replace: bool) -> None:
    """Add the rows that the table lacks. Stored rows that clash with them are refused, or replaced."""
    try:
        _store(con, staged, options, may_replace)
    except (duckdb.ConversionException, duckdb.ConstraintException, duckdb.CatalogException) as error:
        raise InputError(f"{staged.table.name} cannot take its rows: {str(error).splitlines()[0]}") from None


def _store(con: Connection, staged: Staged, options: Options, may_replace: bool) -> None:
    report = staged.report
    name = f"input.{identifier(staged.table.short_name)}"
    table = staged.table if staged.is_declared else _prepare_own(con, staged.table, name)
    given = sql.column(con, "describe from read_parquet(?)", str(staged.rows))
    absent = "".join(
        f", {c.default or 'null'}::{c.type} as {identifier(c.name)}" for c in table.columns if c.name not in given
    )
    con.execute(
        f"create or replace temp view {_NEW} as select * rename (file_row_number as _order){absent} "
        f"from read_parquet({literal(str(staged.rows))}, file_row_number = true)"
    )
    fresh = _NEW
    if sql.has_rows(con, name):
        compared = [c.name for c in table.columns if c.name in given or (c.name != "source" and not c.default)]
        fresh = (_clashes_by_key if table.keys else _clashes_as_a_whole)(con, table, name, compared)
        _clear_clashes(con, staged, name, may_replace)
    columns = {column: identifier(column) for column in given}
    if staged.is_declared:
        columns["source"] = f"coalesce({columns.get('source', 'null')}, {literal(report.file)})"
    selected = ", ".join(f"{cell} as {identifier(column)}" for column, cell in columns.items())
    order = "" if fresh == _NEW else " order by _order"
    report.added = sql.value(con, f"insert into {name} by name select {selected} from {fresh}{order}")
    if report.added or report.replaced:
        _record(con, staged, options)


def _prepare_own(con: Connection, table: Table, name: str) -> Table:
    """Create a table of the user's own, or see that the one that exists has the file's columns."""
    stored = sql.column(
        con,
        "select column_name from duckdb_columns() where database_name = current_database() and schema_name = 'input' "
        "and lower(table_name) = lower(?) order by column_index",
        table.short_name,
    )
    optional = {"flag", "source"}
    if stored and {column.lower() for column in stored} - optional != set(table.column_names) - optional:
        raise InputError(
            f"{table.name} has the columns {listing(stored, 12)}, and the file {listing(table.column_names, 12)}. "
            "Use --rename or --set to make them agree, or name another --table."
        )
    if not stored:
        con.execute(f"create table {name} ({', '.join(f'{identifier(c.name)} {c.type}' for c in table.columns)})")
        con.execute(f"comment on table {name} is {literal(table.comment)}")
    for column in (column for column in table.columns if column.name not in map(str.lower, stored)):
        if stored:
            con.execute(f"alter table {name} add column {identifier(column.name)} {column.type}")
        con.execute(f"comment on column {name}.{identifier(column.name)} is {literal(column.comment)}")
    return table


def _same(columns: list[str]) -> str:
    return " and ".join(f"old.{c} is not distinct from new.{c}" for c in map(identifier, columns)) or "true"


def _clashes_by_key(con: Connection, table: Table, name: str, compared: list[str]) -> str:
    """List in `clashes` the stored rows that stand for some of the same people or years, and return the fresh rows."""
    same = _same(compared)
    con.execute(f"create or replace temp table fresh_rows as from {_NEW} new anti join {name} old on {same}")
    if not sql.has_rows(con, "fresh_rows"):
        con.execute("create or replace temp table clashes (id bigint)")
        return "fresh_rows"
    con.execute(
        f"create or replace temp view others as select old.rowid as _id, old.* from {name} old "
        f"anti join {_NEW} new on {same}"
    )
    keys, joins, tests = list(table.keys), "", []
    for key, bounds in _intervals(table).items():
        labels = [key, "last_year"] if key == "year" else [key]
        distinct = f"select distinct {', '.join(map(identifier, labels))}"
        (old_first, old_last), (new_first, new_last) = ([b.format(side) for b in bounds] for side in ("old", "new"))
        con.execute(
            f"create or replace temp table {key}_pairs as select old as stored, new as given "
            f"from ({distinct} from {name}) old, ({distinct} from {_NEW}) new "
            f"where {_same(labels)} or ({old_first} <= {new_last} and {new_first} <= {old_last})"
        )
        keys.remove(key)
        joins += f" inner join {key}_pairs on " + " and ".join(
            f"{key}_pairs.stored.{label} is not distinct from old.{label}" for label in labels
        )
        tests += [f"{key}_pairs.given.{label} is not distinct from new.{label}" for label in labels]
    if table.value == "n" and {"sex", "age"} <= set(table.required):
        # People stored without their education are the same people as those who now come with it.
        optional = [key for key in keys if key not in table.required]
        keys = [key for key in keys if key not in optional]
        tests += [f"coalesce(old.{key} = new.{key}, true)" for key in map(identifier, optional)]
    con.execute(
        f"create or replace temp table clashes as select distinct old._id as id from others old{joins} "
        f"inner join fresh_rows new on {' and '.join([_same(keys), *tests])}"
    )
    return "fresh_rows"


def _intervals(table: Table) -> dict[str, tuple[str, str]]:
    """The keys that are ranges, with expressions for their bounds."""
    found = {}
    if "age" in table.keys:
        found["age"] = ("first_age({0}.age)", "coalesce(last_age({0}.age), 150)")
    if "year" in table.keys and "last_year" in table.column_names:
        found["year"] = ("{0}.year", "coalesce({0}.last_year, {0}.year)")
    return found


def _clashes_as_a_whole(con: Connection, table: Table, name: str, compared: list[str]) -> str:
    """In a table without keys, the rows that share the first required column (a scenario's changes) go together."""
    group = [column for column in table.required[:1] if column != table.value]
    unit = identifier(group[0]) if group else "0"
    row = f"row({', '.join(map(identifier, compared))})"
    con.execute(
        "create or replace temp table changed as select new.unit "
        f"from (select {unit} as unit, list({row} order by _order) as rows from {_NEW} group by all) new anti join "
        f"(select {unit} as unit, list({row} order by rowid) as rows from {name} group by all) old using (unit, rows);"
        f"create or replace temp table clashes as select rowid as id from {name} where {unit} in (from changed)"
    )
    return f"(from {_NEW} where {unit} in (from changed))"


def _clear_clashes(con: Connection, staged: Staged, name: str, may_replace: bool) -> None:
    table, count = staged.table, sql.value(con, "select count(*) from clashes")
    if count and not may_replace:
        shown = [*(table.keys or table.required[:1]), *[table.value] * bool(table.value)]
        cell = ", ".join(f"{literal(f'{column}=')} || {identifier(str(column))}" for column in shown) or "null"
        first = sql.value(
            con, f"select concat_ws(', ', {cell}) from {name} where rowid = (select min(id) from clashes)"
        )
        raise InputError(
            f"{count:,} row{'s' * (count > 1)} of {table.name} would clash with it"
            f"{f', such as {first}' if first else ''}. Give --replace to put the file's rows in their place."
        )
    staged.report.replaced = sql.value(con, f"delete from {name} where rowid in (from clashes)")


def _record(con: Connection, staged: Staged, options: Options) -> None:
    report, defaults = staged.report, asdict(Options())
    number = sql.value(con, "select coalesce(max(load), 0) + 1 from meta.load")
    given = {name: value for name, value in asdict(options).items() if value != defaults[name]}
    con.execute(
        "insert into meta.load values (?, ?, ?, ?, ?, ?, ?, ?, map(?::varchar[], ?::bigint[]), ?, ?)",
        [
            *(number, staged.table.short_name, report.file, report.format, report.digest),
            json.dumps(given | ({"regions": True} if options.regions else {}), ensure_ascii=False),
            *(report.added, report.replaced, list(report.set_aside), list(report.set_aside.values())),
            report.notes + [f"warning: {warning}" for warning in report.warnings],
            datetime.now(UTC).replace(tzinfo=None),
        ],
    )
    totals = f"read_parquet({literal(str(staged.totals))})"
    con.execute(
        f"delete from meta.control_total where table_name = ? and cell in (select cell from {totals})",
        [staged.table.short_name],
    )
    con.execute(
        f"insert into meta.control_total by name select * exclude (parts), ? as load, ? as table_name from {totals}",
        [number, staged.table.short_name],
    )
