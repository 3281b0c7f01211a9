"""Listing scenarios. They are written with SQL, or loaded from files."""

from typing import TYPE_CHECKING

from cohortdb import sql
from cohortdb._api.base import Base
from cohortdb.engine import scenarios
from cohortdb.sql import connections

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["scenario", "parent", "description", "table_name", "column_name", "condition", "expression"]


class Scenarios(Base):
    def scenarios(self, pattern: str = "*") -> "pd.DataFrame":
        """The scenarios that match a name or a pattern: a row for each change of their own, or one if they have none.

        Every change is vetted, so a mistake is named here without a run.
        """
        import pandas as pd

        rows = []
        with connections.reading(self.path) as con:
            parents, replaced = scenarios.parents(con), scenarios.replaced_rows(con)
            for name in scenarios.select(con, [pattern]):
                scenarios.changes_of(con, name)
                own: list[tuple[str | None, ...]] = [
                    (table, None, None, f"{count:,} rows of its own") for table, count in replaced.get(name, [])
                ]
                listed = sql.run(con, "engine/changes", lineage=[name]).fetchall()
                own += [(table, column, condition, expression) for _, table, condition, expression, column in listed]
                description = sql.value(con, "select description from input.scenario where scenario = ?", name)
                rows += [(name, parents[name], description, *change) for change in own or [(None,) * 4]]
        return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
