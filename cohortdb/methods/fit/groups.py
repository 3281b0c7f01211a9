"""The independent fits of `--by`, such as zones: one seed for all of them, and those that cannot be fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cohortdb import sql
from cohortdb.errors import WARNING, ConvergenceError, InputError, listing
from cohortdb.methods.fit import relations
from cohortdb.methods.fit.margins import Margin
from cohortdb.sql import Connection, identifier

_REASONS_SHOWN, _NAMES_SHOWN = 10, 200


@dataclass
class Groups:
    """Collects the faults of independent fits, so that one does not stop the others. Without `by`, it raises them."""

    by: Sequence[str] = ()
    skip_failed: bool = False
    failed: dict[str, InputError | ConvergenceError] = field(default_factory=dict)
    """The first fault of each, by a name such as `zone=2`."""
    names: list[str] = field(default_factory=list)
    """By the numbers that they have in the latest match."""
    _seen: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if self.skip_failed and not self.by:
            raise InputError("--skip-failed leaves out some of the fits that --by tells apart. Give --by too.")

    @property
    def failed_numbers(self) -> list[int]:
        return [number for number, name in enumerate(self.names) if name in self.failed]

    def name_in(self, con: Connection, relation: str) -> sql.Parts:
        """An expression for the name of a row's fit."""
        return sql.expressions(relations.cell_name(self.by, relations.labels(con, relation, self.by)))

    def locate(self, con: Connection, margins: Sequence[Margin]) -> None:
        """Give each row of the margins its fit, which the seed may lack, and fail those for which a margin has none."""
        seeded = sql.rows(con, "fit/lookups:fit_names", name=self.name_in(con, "ipf_seed"))
        numbers = {name: number for number, (name, _) in enumerate(seeded)}
        for margin in margins:
            labels = [margin.label(relations.column_named(c, margin.dimensions, margin.name)) for c in self.by]
            named = sql.expressions(relations.cell_name(self.by, labels))
            own = sql.column(con, "fit/lookups:of_rows", wanted=named, **margin.parameters)
            margin.fit = np.array([numbers.setdefault(name, len(numbers)) for name in own], np.int64)
        self.names = list(numbers)
        self._seen |= set(numbers)
        for margin in margins:
            listed = set(margin.fit.tolist())
            for name in (name for name, is_filled in seeded if is_filled and numbers[name] not in listed):
                self.fail(name, InputError(f"{margin.name} ({name}): no row, but the seed has this fit."))

    def fail(self, name: str, error: InputError | ConvergenceError) -> None:
        if not self.by:
            raise error
        self.failed.setdefault(name, error)

    def require_cells(self, con: Connection, margin: Margin, cells: str, problem: str) -> None:
        """Fail the fits in which a margin asks for someone, but has none of `cells` to put them in."""
        step = "fit/lookups:targets_without_seed"
        for cell, words, row in sql.rows(con, step, cells=sql.table(cells), problem=problem, **margin.parameters):
            self.fail(self.names[margin.fit[row - 1]], InputError(f"{margin.name} ({cell}): {words}."))

    def empty(self, con: Connection, margins: Sequence[Margin]) -> None:
        """Give the failed fits nobody, so that they pass through the later stages."""
        if failed := self.failed_numbers:
            sql.run(con, "fit/scaling:empty_fits", fits=failed)
            for margin in margins:
                margin.target = np.where(np.isin(margin.fit, failed), 0, margin.target)

    def require_survivor(self) -> None:
        if self.failed and self._seen <= self.failed.keys():
            raise self._error("")

    def conclude(self) -> list[str]:
        """Raise an error that lists the failed fits; or, if they are to be skipped, return notes that do."""
        if not self.failed:
            return []
        self.require_survivor()
        if not self.skip_failed:
            raise self._error(" Give --skip-failed to keep the others.")
        advice = "They are left out. Correct their margins, or merge rare categories."
        reasons = [f"{name} is left out. {error}" for name, error in self.failed.items()]
        return [*reasons, f"{WARNING}{self._summary()} {advice}"]

    def _summary(self) -> str:
        names = listing((f"({name})" if len(self.by) > 1 else name for name in self.failed), _NAMES_SHOWN)
        return f"{len(self.failed):,} of {len(self._seen):,} fits failed: {names}."

    def _error(self, advice: str) -> InputError | ConvergenceError:
        errors = list(self.failed.values())
        kind = InputError if any(isinstance(error, InputError) for error in errors) else ConvergenceError
        return kind("\n".join([self._summary() + advice, *map(str, errors[:_REASONS_SHOWN])]))


def repeat_seed(con: Connection, seed: str, margins: Mapping[str, str], by: Sequence[str], into: str) -> list[str]:
    """Make a copy of the seed for each value that the margins have in the columns of `by` which the seed lacks.

    Returns those columns. If there are none, no table is made.
    """
    present = relations.types(con, seed)
    if all(column.lower() in present for column in by) or not margins:
        return []
    for name, relation in margins.items():
        by = [relations.column_named(column, relations.dimensions(con, relation), name) for column in by]
    added = [column for column in by if column.lower() not in present]
    kinds = {column: {relations.types(con, relation)[column.lower()] for relation in margins.values()} for column in by}
    for position, relation in enumerate(margins.values()):
        labels = dict(zip(by, relations.labels(con, relation, by), strict=True))
        labels |= {column: identifier(column) for column in added if len(kinds[column]) == 1}
        columns = sql.expressions(f"{label} as {identifier(column)}" for column, label in labels.items())
        table = None if position else "zone"
        sql.run(con, "fit/zones:listed", into=table, append="zone", columns=columns, margin=sql.table(relation))
    own = [column for column in by if column not in added]
    keys: dict[str, Any] = {
        "seed_key": sql.expressions(f"[{', '.join(relations.labels(con, seed, own))}]::varchar[]"),
        "zone_key": sql.expressions(f"[{sql.names(*own)}]::varchar[]"),
    }
    sql.run(con, "fit/zones:repeated", into=into, seed=sql.table(seed), added=sql.names(*added), **keys)
    return added
