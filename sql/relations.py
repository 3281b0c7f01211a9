"""What is asked of and done to whole tables. A relation is SQL; keyword arguments keep the rows with those values."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import duckdb

from cohortdb.sql.executor import Connection, arrow, column, execute, rows, unmade, value
from cohortdb.sql.quoting import identifier
from cohortdb.sql.quoting import table as table_named

if TYPE_CHECKING:
    import pyarrow as pa

__all__ = [
    "columns",
    "copy",
    "count",
    "delete",
    "distinct",
    "filled",
    "has_rows",
    "insert",
    "insert_row",
    "now",
    "quoted",
    "read",
    "store",
    "types",
]


def types(con: Connection, relation: str) -> dict[str, str]:
    """The type of each column, by its name."""
    return {name: kind for name, kind, *_ in rows(con, f"describe from {relation}")}


def columns(con: Connection, relation: str) -> list[str]:
    return list(types(con, relation))


def has_rows(con: Connection, relation: str, /, **equal: object) -> bool:
    if con in unmade and unmade[con].has_table(relation):
        return False
    return bool(rows(con, f"select 1 from (from {_where(relation, equal)}) limit 1", *equal.values()))


def filled(con: Connection, relations: Iterable[str]) -> list[str]:
    """Those that have rows."""
    return [relation for relation in relations if has_rows(con, relation)]


def quoted(con: Connection, name: str) -> str:
    """The SQL for a table or a view, from its schema and name with a dot between. Either may contain anything."""
    return str(table_named(*(rows(con, "engine/lookups:table", name=name) or [(*name.split(".", 1),)])[0]))


def count(con: Connection, relation: str, /, **equal: object) -> int:
    return int(value(con, f"select count(*) from {_where(relation, equal)}", *equal.values()))


def distinct(con: Connection, relation: str, name: str, /, **equal: object) -> list[Any]:
    """The values of a column, in order."""
    return column(con, f"select distinct {identifier(name)} from {_where(relation, equal)} order by 1", *equal.values())


def read(con: Connection, relation: str, /, **equal: object) -> "pa.Table":
    return arrow(con, f"from {_where(relation, equal)}", *equal.values())


def delete(con: Connection, table: str, /, **equal: object) -> int:
    return int(value(con, f"delete from {_where(table, equal)}", *equal.values()))


def copy(con: Connection, relation: str, into: str, /, **equal: object) -> None:
    execute(con, f"create or replace table {into} as from {_where(relation, equal)}", list(equal.values()))


def store(con: Connection, table: str, given: Any) -> None:
    """Make a table of an Arrow table, a pandas frame, or a dict of columns."""
    _taking(con, given, f"create or replace table {table} as from incoming", {})


def insert(con: Connection, table: str, given: Any, /, **constants: object) -> None:
    """Add what `store` takes to a table by column name, with `constants` as further columns."""
    extra = "".join(f", ${name} as {identifier(name)}" for name in constants)
    _taking(con, given, f"insert into {table} by name select *{extra} from incoming", constants)


def insert_row(con: Connection, table: str, row: Mapping[str, object]) -> None:
    execute(
        con, f"insert into {table} by name select {', '.join(f'${name} as {identifier(name)}' for name in row)}", row
    )


def now() -> datetime:
    """As the timestamps in meta are: in UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def _where(relation: str, equal: Mapping[str, object]) -> str:
    """A list stands for any of its values, and None for NULL."""
    tests = [
        f"{identifier(name)} {'in (select unnest(?))' if isinstance(wanted, list) else 'is not distinct from ?'}"
        for name, wanted in equal.items()
    ]
    return f"{relation} where {' and '.join(tests)}" if tests else relation


def _taking(con: Connection, given: Any, statement: str, parameters: Mapping[str, object]) -> None:
    import pyarrow as pa

    con.register("incoming", pa.table(given) if isinstance(given, dict) else given)
    try:
        execute(con, statement, parameters)
    finally:
        with suppress(duckdb.Error):  # a failed statement has aborted the transaction, and its error is the one to show
            con.unregister("incoming")
