"""Records that did not answer a margin's question. Each is shared among the rows in which it could be.

The shares are those of the rows' targets, so the margin is met by everybody, and its proportions hold among those who
answered. A blank can also mean that the question does not apply. Then the margin does not count the record.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cohortdb import sql
from cohortdb.errors import WARNING
from cohortdb.methods.fit import margins, relations, totals
from cohortdb.methods.fit.margins import Floats, Integers, Margin
from cohortdb.sql import Connection

_ADULT_AGE = 18
_MOST_NON_RESPONSE = 0.2
"""Assumed: where no other margin settles it, a smaller share of blanks is always one of missing answers."""
_FEWEST_CHILDREN, _MOST_CHILDREN = 0.05, 0.6
"""Assumed: children's share of a population lies between these, and two counts of everybody differ by less."""


@dataclass
class Blanks:
    """Pairs of a cell and a row of the margin in which it could be, both numbered from 0."""

    margin: Margin
    columns: list[str]
    cell: Integers
    row: Integers
    share: Floats
    is_tied: NDArray[np.bool_]
    """Whether an earlier margin has set the shares."""
    warnings: list[str]

    def matrix(self, cells: int) -> sparse.csr_array:
        return sparse.csr_array((self.share, (self.row, self.cell)), shape=(len(self.margin.target), cells))


def find(con: Connection, margin: Margin, by: Sequence[str], others: Sequence[Margin] | None, governed: bool) -> Blanks:
    """The cells of ipf_seed whose answer is missing. In ipf_cell they get the row -1, as covered by the margin.

    `others` are the margins that count the same things. None says that the totals are no counts, and tell nothing.
    """
    asked = [column for column in margin.dimensions if column.lower() not in map(str.lower, by)]
    tests = relations.blank_tests(con, "ipf_seed", asked) if margin.uncovered else {}
    pattern = sql.expressions(f"[{', '.join(tests.values())}]::boolean[]")
    has_age = "age" in relations.types(con, "ipf_seed") and "age" not in map(str.lower, margin.dimensions)
    age = sql.expressions("age::varchar" if has_age else "null::varchar")
    sql.run(con, "fit/blanks:cells", pattern=pattern, age=age, adult_age=_ADULT_AGE, **margin.parameters)
    for flags in sql.distinct(con, "blank_cell", "ipf_pattern"):
        blank = list(compress(tests, flags))
        known = [found for column, found in zip(margin.dimensions, margin.matches, strict=True) if column not in blank]
        labelled = relations.all_of(f"coarse.{margin.label(column)} is not null" for column in blank)
        joins = margins.joining(known) | margin.parameters
        sql.run(con, "fit/blanks:pairs", append="blank_pair", flags=flags, labelled=labelled, **joins)
    warnings: list[str] = []
    if others is not None and sql.has_rows(con, "blank_pair"):
        uncounted = _uncounted(con, margin, others, governed, warnings)
        sql.delete(con, "blank_pair", is_child={"nobody": [], "children": [True], "all": [True, False]}[uncounted])
    pairs = sql.run(con, "fit/blanks:covered", **margin.parameters).fetchnumpy()
    cell, row = np.array(pairs["cell"], np.int64), np.array(pairs["place"], np.int64)
    return Blanks(margin, list(tests), cell, row, np.ones(len(cell)), np.zeros(len(cell), bool), warnings)


def leave_children_out(con: Connection, variable: str) -> list[str]:
    """In ipf_seed, give zero to the children who were not asked for a value, and say so."""
    if "age" not in relations.types(con, "ipf_seed"):
        return []
    count = sql.value(con, "fit/blanks:children_without_value", column=sql.names(variable), adult_age=_ADULT_AGE)
    words = f"Assumed: {count:,} rows without {variable} are children who were not asked, and add nothing to its total."
    return [words] if count else []


def share_out(con: Connection, found: Sequence[Blanks]) -> None:
    """Set the shares. Margins that lack the same answer must agree on it, or no weights would meet them both."""
    for position, blanks in enumerate(found):
        blanks.share = _normalised(blanks.cell, blanks.margin.target[blanks.row], blanks.share)
        for earlier in found[:position]:
            for column in (c for c in blanks.columns if c in earlier.columns and len(blanks.cell) * len(earlier.cell)):
                _follow(con, blanks, earlier, column)


def head_start(blanks: Blanks, answered: Floats, cells: int) -> Floats:
    """For each cell, the logarithm of a factor on its weight. `answered` is the weight in each row of the margin.

    Raking gives a shared cell the geometric mean of its rows' factors. This turns that into the factor of their sum, so
    that a margin alone leaves the missing answers their share of the weight.
    """
    target, have = blanks.margin.target[blanks.row], answered[blanks.row]
    used = (target > 0) & (have > 0) & ~blanks.is_tied
    cell, target, have = blanks.cell[used], target[used], have[used]
    wanted, held = np.bincount(cell, target, cells)[cell], np.bincount(cell, have, cells)[cell]
    return np.bincount(cell, target / wanted * np.log(wanted / held * have / target), cells).astype(float)


def _uncounted(con: Connection, margin: Margin, others: Sequence[Margin], governed: bool, warnings: list[str]) -> str:
    """Which blanks the margin's total leaves out, going by how far it falls short of everybody's."""
    by_age = [m for m in others if not m.uncovered and m.target.any() and "age" in map(str.lower, m.dimensions)]
    ages = (by_age or [margin])[0].parameters
    scaling = {"by_age": bool(by_age), "age_targets": ages["targets"], "age_key": ages["key"], **margin.parameters}
    ((answered, blank, young, everybody),) = sql.rows(con, "fit/blanks:weights", **scaling)
    if not answered + blank:
        return "nobody"
    total, covered = margin.target.sum(), answered + blank
    shares = {"nobody": 0.0, "children": young / covered, "all": blank / covered}
    wider = [each.target.sum() for each in others if not each.uncovered or each.target.sum() > total * (1 + 1e-6)]
    whole = max(wider, default=everybody) * covered / everybody
    gap = 1 - total / whole if whole else 0.0
    if wider and covered >= everybody * (1 - 1e-9):
        is_on_another_scale = governed and gap > min(2 * shares["all"], (1 + shares["all"]) / 2)
        nearest = "nobody" if is_on_another_scale else min(shares, key=lambda kind: abs(shares[kind] - gap))
        # The survey may have too many children or too few, so only a margin by age can rule them out as the gap.
        if nearest == "nobody" and young and not by_age and _FEWEST_CHILDREN <= gap <= _MOST_CHILDREN:
            warnings.append(
                f"{WARNING}{margin.name} is taken to count no children, since it has {gap:.0%} fewer persons than "
                f"another margin, but they have {shares['children']:.0%} of the weights. Give it a column age."
            )
            return "children"
        return nearest
    if shares["all"] - shares["children"] >= _MOST_NON_RESPONSE and abs(gap - shares["all"]) < shares["all"] / 4:
        return "all"
    return "nobody" if abs(gap) < shares["children"] / 2 else "children"


def _normalised(cell: Integers, wanted: Floats, fallback: Floats) -> Floats:
    weights = np.where(np.bincount(cell, wanted)[cell] > 0, wanted, fallback)
    return np.asarray(weights / np.bincount(cell, weights)[cell])


def _follow(con: Connection, later: Blanks, earlier: Blanks, column: str) -> None:
    """Scale the later shares to the earlier ones, in the categories of `column` that both margins add up to."""
    names, numbers = totals.common_categories(con, earlier.margin, column, later.margin, column), dict[object, int]()
    sides = []
    for side, each in enumerate((earlier, later)):
        wanted = sql.names(each.margin.label(column))
        own = sql.column(con, "fit/lookups:of_rows", wanted=wanted, **each.margin.parameters)
        sides.append(
            np.array([numbers.setdefault(names.get((side, x), (side, x)), len(numbers)) for x in own])[each.row]
        )
    shape = (max(earlier.cell.max(), later.cell.max()) + 1, len(numbers))
    before, now = (
        sparse.csr_array((each.share, (each.cell, category)), shape=shape)[later.cell, sides[1]]
        for each, category in zip((earlier, later), sides, strict=True)
    )
    later.share = _normalised(later.cell, later.share * np.divide(before, now, out=0 * now, where=now > 0), later.share)
    later.is_tied |= np.isin(later.cell, later.cell[(before > 0) & (before < 1 - 1e-9)])
