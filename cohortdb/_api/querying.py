"""Queries with cohortdb's functions registered."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import duckdb

from cohortdb import udf
from cohortdb._api.base import Base
from cohortdb.errors import InputError
from cohortdb.sql import connections

if TYPE_CHECKING:
    import pandas as pd

_READS = {duckdb.StatementType.SELECT}
_OUR_FUNCTION_FAILED = re.compile(r"^.*executing the UDF: \w+Error: ([^\n]*).*", re.DOTALL)


class Querying(Base):
    def sql(self, query: str, parameters: Sequence[object] | Mapping[str, object] | None = None) -> "pd.DataFrame":
        """Run SQL and return the last statement's rows. Statements that write are stored all together or not at all."""
        try:
            statements = duckdb.extract_statements(query)
            if not statements:
                raise InputError("The query is empty.")
            only_reads = all(statement.type in _READS for statement in statements)
            hold = connections.reading if only_reads else connections.writing
            with hold(self.path) as con, udf.registered(con, set(re.findall(r"\w+", query.lower()))):
                return con.execute(query, parameters).df()
        except duckdb.Error as error:
            raise InputError(_OUR_FUNCTION_FAILED.sub(r"\1", str(error))) from None
