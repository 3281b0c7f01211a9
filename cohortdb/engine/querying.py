"""Users' own SQL, with cohortdb's functions registered."""

import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from cohortdb import sql, udf
from cohortdb.errors import InputError
from cohortdb.loaders import export as formats
from cohortdb.sql import Connection, connections

if TYPE_CHECKING:
    import pandas as pd

_OUR_FUNCTION_FAILED = re.compile(r"^.*executing the UDF: \w+Error: ([^\n]*).*", re.DOTALL)


def query(database: Path, text: str, parameters: Sequence[object] | Mapping[str, object] | None) -> "pd.DataFrame":
    try:
        statements = duckdb.extract_statements(text)
        if not statements:
            raise InputError("The query is empty.")
        only_reads = all(statement.type == duckdb.StatementType.SELECT for statement in statements)
        hold = connections.reading(database) if only_reads else connections.writing(database, query=text)
        with hold as con, _functions(con, text):
            return sql.execute(con, text, parameters or ()).df()
    except duckdb.Error as error:
        raise InputError(_OUR_FUNCTION_FAILED.sub(r"\1", str(error))) from None


def export(database: Path, what: str, path: Path) -> int:
    with connections.reading(database) as con, _functions(con, what):
        return formats.export(con, what, path)


def _functions(con: Connection, text: str) -> AbstractContextManager[None]:
    from cohortdb.sql import references

    found = references.of(text)
    return udf.registered(con, found.calls if found.is_whole else None)
