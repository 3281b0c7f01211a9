"""A scenario's changes: making them, and saying which of them did not do what they seem meant to do."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import duckdb

from cohortdb import sql
from cohortdb.engine.settings import BASELINE
from cohortdb.errors import WARNING, InputError, listing
from cohortdb.sql import Connection, identifier, rules, tables

if TYPE_CHECKING:
    from cohortdb.engine.expressions import Code

_OF_A_YEAR = ("mortality", "fertility", "sex_ratio", "emigration", "mobility")
"""Tables that are prepared for the run's last 1 January too, although no year follows it."""


@dataclass(frozen=True)
class Change:
    scenario: str
    table: str
    column: str
    condition: str
    expression: str
    reads: frozenset[str]
    described: str
    codes: tuple["Code", ...] = ()
    years: str = "true"
    """What the condition asks of the year alone."""
    is_by_age: bool = False
    """Whether the expression reads the age."""


@dataclass
class _Effect:
    """What a change has done so far. A model may make it several times, as on each year's rates."""

    matches: bool = False
    alters: bool = False
    found: set["Code"] = field(default_factory=set)
    per_cell: str | None = None


@dataclass
class Changes:
    """A scenario's vetted changes, its ancestors' first."""

    listed: Sequence[Change] = ()
    line: Sequence[str] = (BASELINE,)
    """Its ancestors from the baseline down, and itself."""
    own: Sequence[Change] = ()
    """The changes that it does not inherit."""
    own_rows: dict[str, bool] = field(default_factory=dict)
    """The tables in which it has rows of its own, and whether those make a difference."""
    years: range = range(0)
    """The years that the run projects."""
    has_chosen_areas: bool = False
    of_parent_run: Sequence[str] = ()
    """For a nested run, the line of scenarios under which its parent run was made."""
    _effects: dict[Change, _Effect] = field(default_factory=dict)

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
            with _blaming(change):
                self._observe(con, relation, change)
                _update(con, relation, change)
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

    def remarks(self, con: Connection) -> list[str]:
        """Warnings and notes for the run's record, once the model has filled the output tables."""
        said = [remark for change in self.listed for remark in self._remarks_on(con, change)]
        name, altering = self.line[-1], {change for change, effect in self._effects.items() if effect.alters}
        differs = any(self.own_rows.values()) or altering & set(self.own) or name in self.of_parent_run
        if name != BASELINE and not differs:
            reason = (
                f"Its rows in {listing(f'input.{table}' for table in self.own_rows)} make no difference. Check "
                "their keys, years and values."
                if self.own_rows
                else "Give it rows or changes that bear on this model, and on the run's years and areas."
            )
            said.append(f"{WARNING}Scenario {name} changes nothing: this run equals one of {self.line[-2]}. {reason}")
        for table in sorted({change.table for change in altering - set(self.own)} & self.own_rows.keys()):
            said.append(f"The changes to {table} that scenario {name} inherits are made to its own rows too.")
        return said

    def _observe(self, con: Connection, relation: str, change: Change) -> None:
        """Record what a change is about to do."""
        is_first, effect = change not in self._effects, self._effects.setdefault(change, _Effect())
        sought = [code for code in change.codes if code not in effect.found]
        if effect.alters and not sought:
            return
        present, condition = sql.columns(con, relation), change.condition
        if change.table in _OF_A_YEAR and "year" in present and self.years:
            condition = f"({condition}) and year < {self.years.stop}"
        parts: dict[str, Any] = {
            "changed": sql.Parts([relation]),
            "condition": sql.Parts([condition]),
            "expression": sql.Parts([change.expression]),
            "column": sql.names(change.column),
        }
        tests = sql.Parts(f"bool_or({code.test})" for code in sought)
        matches, alters, *found = sql.rows(con, "engine/change_effects:effect", tests=tests, **parts)[0]
        effect.matches, effect.alters = effect.matches or bool(matches), effect.alters or bool(alters)
        effect.found |= {code for code, is_found in zip(sought, found, strict=True) if is_found}
        if is_first and alters and change.column == "n" and {"age", "year"} <= set(present) and not change.is_by_age:
            area = sql.names("geo" if "geo" in present else "origin")
            trajectory = sql.names(*{"trajectory"} & set(present))
            effect.per_cell = sql.value(con, "engine/change_effects:per_cell", area=area, apart=trajectory, **parts)

    def _remarks_on(self, con: Connection, change: Change) -> Iterator[str]:
        effect, start = self._effects.get(change), WARNING + change.described
        if effect is None:
            if change.scenario not in self.of_parent_run:
                yield (
                    f"{start} changed no row, since this run does not use input.{change.table}. Fill that table, "
                    "change another, or run a model that reads it."
                )
            return
        areas = {geo for table in ("population", "region") for geo in sql.distinct(con, f"input.{table}", "geo")}
        left_out = areas - set(sql.distinct(con, "output.balance", "geo")) if self.has_chosen_areas else set()
        unmatched = [code for code in change.codes if code not in effect.found]
        elsewhere = [code for code in unmatched if code.is_area and code.value in left_out]
        declared = {code for column in tables.inputs()[change.table].columns for code in column.codes}
        if slips := [
            code.test
            for code in unmatched
            if code not in elsewhere and (code.selects or code.value not in (areas if code.is_area else declared))
        ]:
            outcome = "is only partly met" if effect.matches else "changed no row"
            yield f"{start} {outcome}: nothing in this run has {listing(slips)}. Correct the code, or take it out."
        elif not effect.matches:
            in_run = f"range({self.years.start}, {self.years.stop}) as years(year) where {change.years}"
            if any(code.selects for code in elsewhere) or not sql.has_rows(con, in_run):
                yield f"{change.described} changed no row, being for other years or areas than this run's."
            else:
                yield f"{start} changed no row in this run. Check its condition, and that the table has such rows."
        elif not effect.alters:
            yield f"{start} left every value as it was. A factor cannot change a zero: check the rows that it matches."
        if effect.per_cell:
            yield (
                f"{start} sets persons per cell of sex and single age, and not their total: {effect.per_cell}. For a "
                "total, multiply, as in converge(..., 'value * 1.5', ...), or give the scenario rows of its own."
            )


@contextmanager
def _blaming(change: Change) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        raise InputError(f"{change.described}: {str(error).splitlines()[0]}") from None


def _update(con: Connection, relation: str, change: Change) -> None:
    # A cell without a value stays so, to be reported as missing; a change that gives NULL is a mistake.
    column = identifier(change.column)
    value = f"coalesce({change.expression}, if({column} is null, null, error('the expression gives NULL')))"
    sql.execute(con, f"update {relation} set {column} = {value} where {change.condition}")
