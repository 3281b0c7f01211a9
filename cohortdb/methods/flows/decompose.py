"""Any table of flows as a product of multiplicative components (equations 2, 9 and 11-21)."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import duckdb

from cohortdb import sql
from cohortdb.engine import input_use, kept_work, lineage
from cohortdb.engine.routine import Result, Results, Task
from cohortdb.errors import InputError
from cohortdb.methods.fit import relations
from cohortdb.results import FlowResult
from cohortdb.sql import Connection, identifier, literal, rules, seals

_LETTERS = {"origin": "O", "destination": "D", "geo": "G", "age": "A", "sex": "S", "citizenship": "C"}
_STRATA = ("reported_by", "direction", "year", "last_year")
"""Columns whose values each have a decomposition of their own."""
_MOST_DIMENSIONS = 8


@dataclass
class Decomposition(Task[FlowResult]):
    """Writes the components of one of the database's tables to a table of the user's own."""

    table: str | None
    into: str | None
    dimensions: Sequence[str]
    replace: bool
    keep_work: Path | None

    def read(self, reader: lineage.Reader) -> None:
        if not self.into:
            raise InputError("Name the table that is to hold the components, with --into.")
        self._name, self._target = self.table or "output.flow", self.into.removeprefix("main.")
        if "." in self._target:
            raise InputError(f"The components go into a table of your own: give {self.into} a name without a schema.")
        names = sql.column(reader.con, "engine/lookups:tables")
        found = [name for name in names if self._name.lower() in (name, name.partition(".")[2])]
        if len(found) != 1:
            choices = " or ".join(sorted(found))
            raise InputError(f"Say which table you mean: {choices}." if found else f"There is no table {self._name}.")
        self._flows, self._sources, self._found = reader.table(found[0]), reader.sources, found[0]

    def compute(self, held: ExitStack) -> Results:
        work = held.enter_context(kept_work.workspace(self.keep_work))
        sql.store(work, "flows", self._flows)
        _decompose(work, "flows", self._name, self.dimensions)
        self._components = sql.read(work, "components")
        use = [input_use.entry(self._found, input_use.USED, self._flows)]
        yield Result("flows-decompose", [], lineage.Item("fit", f"main.{self._target}"), self._sources, use=use)

    def store(self, con: Connection, results: Sequence[Result]) -> FlowResult:
        name = f"main.{self._target}"
        if not self.replace and sql.rows(con, "engine/lookups:table", name=name):
            raise InputError(f"{self.into} exists already. To overwrite it, add --replace.")
        try:
            sql.store(con, str(sql.table("main", self._target)), self._components)
        except duckdb.CatalogException:
            raise InputError(f"{self.into} exists already. It is a view: choose another name.") from None
        results[0].written, results[0].sealed = [name], [name] * seals.is_users(name)
        return FlowResult(steps=("decompose",), rows={str(self.into): self._components.num_rows})


def _decompose(con: Connection, relation: str, name: str, wanted: Sequence[str]) -> None:
    """Make the table `components`: for every subset of the dimensions, a `component` with a `value` per cell."""
    relations.require_counts(con, relation, name)
    dimensions, strata = _choose_columns(con, relation, name, wanted)
    kept, apart = sql.names(*dimensions), sql.names(*strata)
    sql.run(con, "flows/decompose:margins", into="components", flows=sql.table(relation), strata=apart, dimensions=kept)
    for column in dimensions:
        others = sql.names(*(other for other in strata + dimensions if other != column))
        sql.run(con, "flows/decompose:ratios", into="components", dimension=sql.names(column), others=others)
    labels = [literal(_LETTERS.get(column.lower(), f"({column})")) for column in dimensions]
    letters = sql.expressions(map("if({} is null, '', {})".format, kept, labels))
    size = " + ".join(f"({column} is not null)::integer" for column in kept)
    order = sql.expressions([size, *(f"{column} is null" for column in kept), *kept])
    sql.run(con, "flows/decompose:named", into="components", letters=letters, strata=apart, order=order)


def _choose_columns(con: Connection, relation: str, name: str, wanted: Sequence[str]) -> tuple[list[str], list[str]]:
    filled = [c for c in relations.filled_dimensions(con, relation) if c.lower() not in ("component", "value")]
    usual = [column for known in _LETTERS for column in filled if column.lower() == known]
    dimensions = list(dict.fromkeys(relations.column_named(column, filled, name) for column in wanted)) or usual
    if not 1 <= len(dimensions) <= _MOST_DIMENSIONS:
        raise InputError(
            f"Name 1 to {_MOST_DIMENSIONS} columns of {name} with --dimension. It has: {', '.join(filled)}."
        )
    for column in dimensions:
        missing = f"{relation} where {identifier(column)} is null"
        rules.refuse_rows(con, missing, relations.cell_name(dimensions), f"{column} is missing", name)
    return dimensions, [column for column in filled if column.lower() in _STRATA and column not in dimensions]
