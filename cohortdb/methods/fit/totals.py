"""Whether margins agree where they overlap, and scaling them to the ones that govern."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from cohortdb import sql
from cohortdb.errors import WARNING, InputError
from cohortdb.methods.fit.groups import Groups
from cohortdb.methods.fit.margins import Floats, Integers, Margin
from cohortdb.sql import Connection

_ROUNDS = 500
_EXAMPLES = 5


@dataclass(frozen=True)
class _Side:
    margin: Margin
    block: Integers
    """The block of each of the margin's rows."""
    reaches_further: NDArray[np.bool_]
    """By block: whether the margin holds cells there that the other one does not cover."""

    def totals(self) -> Floats:
        return np.bincount(self.block, self.margin.target, len(self.reaches_further)).astype(float)


@dataclass(frozen=True)
class _Overlap:
    """The finest blocks of the table to which both of two margins give a total."""

    first: _Side
    second: _Side
    names: list[str]

    def scale_second(self, limit: float) -> float:
        """Scale the second margin to the first where they differ by at most `limit`. Returns the largest change."""
        ours, theirs = self.first.totals(), self.second.totals()
        ratio = np.divide(ours, theirs, out=np.ones_like(ours), where=theirs > 0)
        ratio[self.first.reaches_further | self.second.reaches_further | (abs(ratio - 1) > limit)] = 1
        self.second.margin.target = self.second.margin.target * ratio[self.second.block]
        return float(abs(ratio - 1).max())

    def contradictions(self, tolerance: float) -> list[tuple[int, str]]:
        """Each with the number of its independent fit."""
        ours, theirs = self.first.totals(), self.second.totals()
        slack = tolerance * np.maximum(ours, theirs)
        wrong = (ours - theirs > slack) & ~self.first.reaches_further
        wrong |= (theirs - ours > slack) & ~self.second.reaches_further
        fit = np.zeros(len(wrong), np.int64)
        for side in (self.first, self.second):
            fit[side.block] = side.margin.fit
        return [
            (
                int(fit[block]),
                f"{self.first.margin.name} adds up to {ours[block]:.15g} and {self.second.margin.name} to "
                f"{theirs[block]:.15g}{f' for {self.names[block]}' if self.names[block] else ''}.",
            )
            for block in np.flatnonzero(wrong)
        ]


def reconcile(
    con: Connection, margins: Sequence[Margin], governing: Sequence[str], tolerance: float, groups: Groups | None = None
) -> list[str]:
    """Scale the margins' targets to the governing ones, refuse any that still differ, and say what was scaled."""
    ranked = sorted(margins, key=lambda m: governing.index(m.name) if m.name in governing else len(governing))
    overlaps = [_overlap(con, first, second) for first, second in combinations(ranked, 2)]
    given = [margin.target for margin in margins]
    for margin in ranked[1:]:
        governed = [o for o in overlaps if o.second.margin is margin and o.first.margin.name in governing]
        for _ in range(_ROUNDS):
            if max((overlap.scale_second(np.inf) for overlap in governed), default=0) <= tolerance / 100:
                break
    found = [line for overlap in overlaps for line in overlap.contradictions(tolerance / 2)]
    advice = "Correct them" + ("." if governing else ", or name the margin that governs (--governing).")
    if groups and groups.by:
        for fit, line in found:
            groups.fail(groups.names[fit], InputError(f"The margins' totals differ. {advice}\n{line}"))
        groups.empty(con, margins)
        given = [np.where(np.isin(m.fit, groups.failed_numbers), 0, old) for m, old in zip(margins, given, strict=True)]
    elif found:
        more = [f"... and {len(found) - _EXAMPLES:,} more."] if len(found) > _EXAMPLES else []
        lines = [line for _, line in found[:_EXAMPLES]]
        raise InputError("\n".join([f"The margins' totals differ. {advice}", *lines, *more]))
    for overlap in overlaps:  # what is left is the noise of floating point, on which a fit would stall
        overlap.scale_second(tolerance)
        _empty_uncovered(con, overlap.first, overlap.second, tolerance)
        _empty_uncovered(con, overlap.second, overlap.first, tolerance)
    return [note for margin, old in zip(margins, given, strict=True) for note in _scaling(margin, old, tolerance)]


def emptied(con: Connection, margins: Sequence[Margin], failed: Sequence[int]) -> list[str]:
    """After `reconcile`, warnings of the cells that a margin was to leave free, and that get nobody."""
    partial = [margin for margin in margins if margin.uncovered]
    counts = {m.name: sql.value(con, "fit/lookups:emptied", failed=list(failed), **m.parameters) for m in partial}
    return [
        f"{WARNING}{count:,} rows end at zero: {name} has no row for them, and its total leaves nobody over. If that "
        "is meant, give it rows with zero. If they are missing answers, leave them empty and use `reweight`."
        for name, count in counts.items()
        if count
    ]


def _empty_uncovered(con: Connection, wider: _Side, narrower: _Side, tolerance: float) -> None:
    """Where a margin that covers part of a block has the whole block's total, nobody is left for the other cells."""
    used_up = wider.totals() - narrower.totals() <= tolerance / 2 * wider.totals()
    rows = np.flatnonzero((used_up & wider.reaches_further & ~narrower.reaches_further)[wider.block]) + 1
    if len(rows):
        uncovered = f"{narrower.margin.key} = 0 and {wider.margin.key} in (select unnest(?))"
        sql.execute(con, f"update ipf_cell set n = 0 where {uncovered}", [rows.tolist()])


def _scaling(margin: Margin, given: Floats, tolerance: float) -> Iterator[str]:
    ratio = margin.target[given > 0] / given[given > 0]
    if (abs(ratio - 1) > tolerance).any():
        span = " to ".join(dict.fromkeys([f"{ratio.min():.9g}", f"{ratio.max():.9g}"]))
        yield f"{margin.name} was scaled by {span} to agree with what governs."


def _overlap(con: Connection, first: Margin, second: Margin) -> _Overlap:
    keys: tuple[list[list[str]], list[list[str]]] = ([], [])
    for ours, theirs in _linked_dimensions(con, first, second):
        names = common_categories(con, first, ours, second, theirs)
        for side, (margin, column) in enumerate([(first, ours), (second, theirs)]):
            labels = sql.column(con, f"select {margin.label(column)} from {margin.targets} order by id")
            keys[side].append([names.get((side, label), f"{column}={label}") for label in labels])
    numbers: dict[tuple[str, ...], int] = {}
    blocks = [
        np.array([numbers.setdefault(key, len(numbers)) for key in zip(*own, strict=True)], np.int64)
        if own
        else np.full(len(margin.target), numbers.setdefault((), 0))
        for margin, own in zip((first, second), keys, strict=True)
    ]
    return _Overlap(
        _side(con, first, second, blocks[0], len(numbers)),
        _side(con, second, first, blocks[1], len(numbers)),
        [", ".join(dict.fromkeys(key)) for key in numbers],
    )


def _side(con: Connection, margin: Margin, other: Margin, block: Integers, blocks: int) -> _Side:
    further = np.zeros(blocks, bool)
    if other.uncovered:
        query = f"select distinct {margin.key} - 1 from ipf_cell where {margin.key} > 0 and {other.key} = 0 and n > 0"
        further[block[sql.column(con, query)]] = True
    return _Side(margin, block, further)


def _linked_dimensions(con: Connection, first: Margin, second: Margin) -> Iterator[tuple[str, str]]:
    """The dimensions that two margins share, and those of which one nests in the other, as counties in provinces."""
    for ours, theirs in product(first.dimensions, second.dimensions):
        may_nest = ours not in second.dimensions or theirs not in first.dimensions
        columns = {"ours": sql.names(ours), "theirs": sql.names(theirs)}
        nests = ours != theirs and may_nest and sql.value(con, "fit/lookups:nests", **columns)
        if ours == theirs or (
            nests and not _shares_blanks(con, first, ours) and not _shares_blanks(con, second, theirs)
        ):
            yield ours, theirs


def _shares_blanks(con: Connection, margin: Margin, column: str) -> bool:
    """A missing answer is shared among the margin's rows, so it is no category that could nest in another."""
    parts = {"column": sql.names(column), "labels": sql.table(margin.labels(column)), **margin.parameters}
    return bool(sql.value(con, "fit/blanks:shared_out", **parts))


def common_categories(
    con: Connection, first: Margin, ours: str, second: Margin, theirs: str
) -> dict[tuple[int, str], str]:
    """For each margin's labels, a name for the smallest category that both margins can add up to."""
    tables = {"our_labels": sql.table(first.labels(ours)), "their_labels": sql.table(second.labels(theirs))}
    category: dict[tuple[int, str], set[tuple[int, str]]] = {}
    for a, b in sql.rows(con, "fit/lookups:linked_labels", ours=sql.names(ours), theirs=sql.names(theirs), **tables):
        larger, smaller = sorted((category.setdefault(n, {n}) for n in [(0, a), (1, b)]), key=len, reverse=True)
        if larger is not smaller:
            larger |= smaller
            category |= dict.fromkeys(smaller, larger)
    names: dict[tuple[int, str], str] = {}
    for members in {id(members): members for members in category.values()}.values():
        sides = [sorted(str(label) for side, label in members if side == wanted) for wanted in (0, 1)]
        column, labels = min(zip((ours, theirs), sides, strict=True), key=lambda side: len(side[1]))
        names |= dict.fromkeys(members, f"{column}={' and '.join(labels)}")
    return names
