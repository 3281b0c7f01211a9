"""Finding the labels whose figures are the sum of other labels' figures, from the figures alone.

Labels are tried from the smallest up, so that a region has taken the place of its districts when the nation's turn
comes. Any fit may be a coincidence, above all among small figures, so each is given its chance of being one: the number
of sums that were tried, times the probability that an unrelated label comes as close.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cohortdb.loaders import subsets
from cohortdb.loaders.subsets import Floats, rounding_error

_SURE, _SURE_IF_COMPLETE, _SUSPECT, _WORTH_TRYING = 1e-6, 1e-3, 1e-2, 0.3
"""The chances of a coincidence below which a sum is believed, believed if it leaves no label out, named in a warning,
and kept to see whether a larger sum bears it out."""
_PERTURBED = 4
"""Offices add noise to protect privacy, so a sum may be off by this many times what rounding explains."""
_FEW, _MOST_FOR_SUBSETS, _MOST_FOR_RUNS = 120, 600, 4_000
"""Numbers of labels. Above the first, only neighbours are tried unless there is a sign of totals."""


class _Fit(NamedTuple):
    parts: tuple[int, ...]
    error: float
    """The largest difference in any cell."""
    chance: float
    is_beside: bool
    """Whether the parts stand next to the whole."""


@dataclass
class Sums:
    wholes: dict[str, list[str]] = field(default_factory=dict)
    """Each total with its parts, which may be totals themselves."""
    doubtful: dict[str, list[str]] = field(default_factory=dict)
    """Sums that may be a coincidence."""
    unexplained: str | None = None
    """A label that the others add up to once or several times, although they could not be sorted into levels."""
    unit: float = 0.0
    """What the figures are rounded to, if some total is not exact."""


def find(labels: Sequence[str], figures: Floats) -> Sums:
    """`figures` has a row for each label, in the file's order, and a column for each cell."""
    filled = np.flatnonzero(figures.any(axis=1))
    if len(filled) < 3:
        return Sums()
    table = _Table([labels[i] for i in filled.tolist()], figures[filled])
    everyone = list(range(len(filled)))
    distinct = [i for i in everyone if table.first_equal[i] == i]
    sure: dict[int, _Fit] = {}
    doubtful: dict[int, _Fit] = {}
    for rows in [everyone, distinct][: 1 + (2 < len(distinct) < len(everyone))]:
        tried = _Search(table, rows, _SURE, only_beside=True).fits() if len(rows) > _FEW else {}
        if sum(len(fit.parts) for fit in tried.values()) < len(rows) - 1:  # not yet one tree of all labels
            tried = _Search(table, rows, _WORTH_TRYING).fits()
        believed = _believed(table, tried)
        if len(believed) < len(tried):  # a coincidence may have taken the parts of a true sum
            doubtful |= {whole: fit for whole, fit in tried.items() if fit.chance < _SUSPECT}
            strict = _Search(table, rows, _SURE).fits()
            believed = strict if len(strict) >= len(believed) else believed
        sure = max(sure, believed, key=len)
    parts = _with_repeats(table, sure)
    _join_copies(table, parts)
    names = table.labels
    return Sums(
        {names[whole]: [names[i] for i in listed] for whole, listed in parts.items()},
        {names[whole]: [names[i] for i in fit.parts] for whole, fit in doubtful.items() if whole not in parts},
        _unexplained(table, parts),
        table.unit if any(fit.error for fit in sure.values()) else 0.0,
    )


class _Table:
    """The figures in multiples of the unit to which they are rounded, without cells that repeat others."""

    def __init__(self, labels: list[str], figures: Floats) -> None:
        self.labels, self.cells = labels, int(figures.any(axis=0).sum())
        digits = next((d for d in range(7) if np.allclose(figures, figures.round(d), rtol=1e-13, atol=0)), 6)
        digits = min(digits, 15 - math.ceil(math.log10(np.abs(figures).max() + 1)))
        whole = np.rint(figures * 10.0**digits).astype(np.int64)
        step = max(int(np.gcd.reduce(whole, axis=None)), 1)
        columns = {column.tobytes(): j for j, column in enumerate(whole.T) if column.any()}
        whole = whole[:, list(columns.values()) or [0]] // step
        self.unit, self.steps = step * 10.0**-digits, np.gcd.reduce(whole, axis=0)
        # Among few labels, a cell's figures often have a common factor by chance.
        is_chance = (len(whole) - 2) * np.log(np.maximum(self.steps, 1)) < math.log(20 * whole.shape[1])
        self.steps = np.where(is_chance, np.minimum(self.steps, np.median(self.steps)), self.steps)
        self.figures: Floats = whole.astype(float)
        self.sums: list[float] = self.figures.sum(axis=1).tolist()
        self.sizes: Floats = np.abs(self.figures).sum(axis=1)
        self.is_signed = bool((whole < 0).any())
        first: dict[bytes, int] = {}
        self.first_equal = [first.setdefault(row.tobytes(), i) for i, row in enumerate(whole)]
        self._patterns: Floats | None = None

    @property
    def patterns(self) -> Floats:
        """The independent ways in which labels differ in their spread over the cells, beyond rounding."""
        if self._patterns is None:
            sample = self.figures[:: len(self.figures) // 500 + 1]
            _, strengths, directions = np.linalg.svd(sample, full_matrices=False)
            noise = max(0.5 * sum(map(math.sqrt, sample.shape)), 1e-12 * strengths[0])
            self._patterns = directions[strengths > noise][1:]
        return self._patterns

    def slack(self, parts: int) -> float:
        """How far the sum over all cells may be off."""
        return _PERTURBED * rounding_error((parts + 1) * self.figures.shape[1])

    def fit(self, whole: int, parts: Sequence[int], tries: float, *, is_beside: bool = False) -> _Fit | None:
        own, theirs = self.figures[whole], self.figures[list(parts)]
        summed = theirs.sum(axis=0)
        error = float(np.abs(summed - own).max())
        if error > _PERTURBED * rounding_error(len(parts)) or np.abs(theirs - own).max(axis=1).min() <= error:
            return None
        window = 1 + 2 * error
        is_round = (self.steps > 1) & (own != 0)
        chance = max(window / np.abs(own).max(), (self.steps[is_round] / np.abs(own[is_round])).max(initial=0))
        is_varied = len(self.patterns) >= min(3, len(own) - 1)
        if is_varied:
            chance = window * self.steps[np.abs(own).argmax()] / np.abs(own).max()
        # Cells add evidence only as far as the parts differ in shape: 10 + 20 = 30 in every cell is one coincidence.
        shapes = theirs - np.outer(theirs @ summed / max(summed @ summed, 1), summed)
        spreads = np.linalg.norm(shapes @ self.patterns.T, axis=0)
        shares = np.clip(window / np.maximum(2 * spreads, 1e-9), 0 if is_varied else 0.1, 1)
        if len(self.patterns) + 2 >= len(self.figures) and chance < _SUSPECT:
            # So few labels cannot show more patterns than this, however many of their cells are independent.
            chance *= 0.3 ** min(int((np.linalg.norm(shapes, axis=0) > 2 * window).sum()) // 2, 6)
        return _Fit(tuple(parts), error, float(tries * min(chance, 1) * shares.prod()), is_beside)


class _Search:
    """One pass over the labels, which takes each fit whose chance is below a limit."""

    def __init__(self, table: _Table, rows: list[int], limit: float, *, only_beside: bool = False) -> None:
        self.table, self.rows, self.limit = table, rows, limit
        self.found: dict[int, _Fit] = {}
        self.free = dict.fromkeys(rows)
        """The labels that are not yet part of another, in the file's order."""
        orders = dict.fromkeys([tuple(rows), tuple(sorted(rows, key=table.labels.__getitem__))])
        self.links = [(dict(pairwise(order)), dict(pairwise(order[::-1]))) for order in orders]
        sizes = table.sizes[rows]
        has_half = np.abs(2 * sizes.cumsum() - sizes.sum()).min() <= table.slack(len(rows))
        self.looks_further = not only_beside and (len(rows) <= _FEW or 8 * sizes.max() >= sizes.sum() or has_half)

    def fits(self) -> dict[int, _Fit]:
        ascending = sorted(self.rows, key=self.table.sizes.__getitem__)
        if self.table.is_signed and len(ascending) > _MOST_FOR_SUBSETS:
            return {}
        if (flat := self._of_all_others(ascending[-1])) and not flat.error and self._is_worth_taking(flat):
            return {ascending[-1]: flat}
        for _ in range(3 if self.table.is_signed else 1):  # with negative figures a whole may be smaller than a part
            before = len(self.found)
            for whole in ascending:
                if whole not in self.found and (fit := self._best(whole, whole == ascending[-1])):
                    self._take(whole, fit)
            if len(self.found) == before:
                break
        return self.found

    def _is_worth_taking(self, fit: _Fit) -> bool:
        return fit.chance < self.limit or (self.limit > _SURE and fit.is_beside and not fit.error)

    def _best(self, whole: int, is_largest: bool) -> _Fit | None:
        best = None
        for fits in self._attempts(whole, is_largest):
            taken = [fit for fit in (best, *fits) if fit and self._is_worth_taking(fit)]
            best = min(taken, key=lambda fit: (fit.error, fit.chance), default=None)
            if best and (not best.error or (best.chance < _SURE and best.error <= rounding_error(len(best.parts)))):
                break
        return best

    def _attempts(self, whole: int, is_largest: bool) -> Iterator[list[_Fit | None]]:
        """Fits by one method after another, the cheapest first."""
        yield [self._of_all_others(whole) if is_largest or self.table.is_signed else None, *self._beside(whole)]
        if len(self.rows) > _MOST_FOR_RUNS or not self.looks_further:
            return
        yield list(self._anywhere(whole, list(self.free)))
        if self.found and len(self.rows) <= _MOST_FOR_SUBSETS:  # a second grouping uses the same parts again
            yield list(self._anywhere(whole, [i for i in self.rows if i not in self.found]))

    def _of_all_others(self, whole: int) -> _Fit | None:
        others = [i for i in self.free if i != whole]
        if len(others) < 2 or whole not in self.free:
            return None
        is_beside = not others[0] < whole < others[-1]
        return self.table.fit(whole, others, 1 if is_beside else 3, is_beside=is_beside)

    def _beside(self, whole: int) -> Iterator[_Fit | None]:
        """The labels just after or before it, in the file's order and in that of their codes."""
        table, wanted = self.table, self.table.sums[whole]
        widest = table.slack(len(self.rows))
        for following in (link for pair in self.links for link in pair if whole in self.free):
            parts, summed, at, tried = [], 0.0, following.get(whole), 0
            while at is not None and tried < 50 and (table.is_signed or summed <= wanted + widest):
                parts.append(at)
                summed += table.sums[at]
                off = abs(summed - wanted)
                if len(parts) > 1 and off <= widest and off <= table.slack(len(parts)):
                    tried += 1
                    yield table.fit(whole, parts, 2 * len(self.rows) * len(parts), is_beside=True)
                at = following.get(at)

    def _anywhere(self, whole: int, among: list[int]) -> Iterator[_Fit | None]:
        table, own = self.table, self.table.figures[whole]
        rows = np.array([i for i in among if i != whole and not self._holds(i, whole)], int)
        if not table.is_signed:
            rows = rows[table.sizes[rows] < table.sizes[whole]]
            rows = rows[(table.figures[rows] <= own + _PERTURBED).all(axis=1)]
        if len(rows) < 2:
            return
        figures, count = table.figures[rows], len(self.rows)
        for run in () if table.is_signed else subsets.runs(figures, own):
            yield table.fit(whole, rows[run].tolist(), count * len(rows) * len(run))
        for subset in subsets.any_of(figures, own) if count <= _MOST_FOR_SUBSETS else ():
            ways = min(math.comb(len(rows), len(subset)), 10**200)
            yield table.fit(whole, rows[subset].tolist(), float(count * len(subset) * ways))

    def _holds(self, label: int, other: int) -> bool:
        if not self.table.is_signed or label not in self.found:
            return False
        return any(part == other or self._holds(part, other) for part in self.found[label].parts)

    def _take(self, whole: int, fit: _Fit) -> None:
        self.found[whole] = fit
        for part in (part for part in fit.parts if part in self.free):
            del self.free[part]
            for after, before in self.links:
                following, preceding = after.pop(part, None), before.pop(part, None)
                for link, start, end in ((after, preceding, following), (before, following, preceding)):
                    if start is not None and end is not None:
                        link[start] = end
                    elif start is not None:
                        del link[start]


def _believed(table: _Table, fits: dict[int, _Fit]) -> dict[int, _Fit]:
    """The fits that are sure on their own, or all of them if together they account for every label once."""
    used = [part for fit in fits.values() for part in fit.parts]
    covered = {table.first_equal[i] for i in (*used, *fits)}
    sure = {whole: fit for whole, fit in fits.items() if fit.chance < _SURE}
    if len(used) > len(set(used)) or covered != set(table.first_equal):
        return sure
    error = max(fit.error for fit in fits.values())
    if any(np.abs(table.figures[whole]).max() <= 4 * error for whole in fits.keys() - sure.keys()):
        return sure  # so small a sum could be wrong without the larger ones showing it
    together = math.prod(min(fit.chance, 1) for fit in fits.values())
    is_one_tree = len(fits.keys() - set(used)) == 1
    if not is_one_tree and sure and any(fit.chance > _SUSPECT and not fit.is_beside for fit in fits.values()):
        return sure
    is_exact = not error and table.cells > 1 and np.abs(table.figures).max() * table.unit >= 30
    is_listed = all(fit.is_beside for fit in fits.values())
    is_plain = is_listed and any(len({table.sums[i] for i in fit.parts}) > 2 for fit in fits.values())
    is_enough = together < (_SURE_IF_COMPLETE if table.cells > (1 if is_listed else 5) else _SURE)
    return fits if is_enough or (is_exact and is_plain) else sure


def _with_repeats(table: _Table, fits: dict[int, _Fit]) -> dict[int, list[int]]:
    """Add the wholes that have one part, such as a city that is also a state.

    Being equal proves nothing. A label repeats its equal only if the sums count one of the two and leave nothing else
    out, or if its code begins the other's.
    """
    parts = {whole: list(fit.parts) for whole, fit in fits.items()}
    placed = {*parts, *(part for listed in parts.values() for part in listed)}
    equal = {table.first_equal[i]: i for i in sorted(placed)}
    left = [i for i in range(len(table.labels)) if i not in placed]
    is_complete = all(table.first_equal[i] in equal for i in left)
    for label in left:
        if (twin := equal.get(table.first_equal[label])) is None:
            continue
        short, long = sorted((twin, label), key=lambda i: (len(table.labels[i]), i))
        if not is_complete and not table.labels[long].startswith(table.labels[short].rstrip("0") or "0"):
            continue
        outer, inner = (label, twin) if twin in parts else (short, long)
        if outer == label:
            parts = {whole: [label if i == twin else i for i in listed] for whole, listed in parts.items()}
        parts[outer], equal[table.first_equal[label]] = [inner], inner
    return parts


def _join_copies(table: _Table, parts: dict[int, list[int]]) -> None:
    """A sum outside the largest one counts people again if each of its finest parts has an equal inside that."""

    def finest(label: int) -> list[int]:
        return [leaf for part in parts[label] for leaf in finest(part)] if label in parts else [label]

    used = {part for listed in parts.values() for part in listed}
    tops = sorted(parts.keys() - used, key=lambda top: -table.sizes[top])
    inside = set(finest(tops[0])) if tops else set()
    equal = {table.first_equal[leaf]: leaf for leaf in sorted(inside)}
    for leaves in (finest(top) for top in tops[1:] if table.sizes[top] < table.sizes[tops[0]]):
        if all(table.first_equal[leaf] in equal for leaf in leaves):
            parts |= {leaf: [equal[table.first_equal[leaf]]] for leaf in leaves if leaf not in inside}


def _unexplained(table: _Table, parts: dict[int, list[int]]) -> str | None:
    largest = int(table.sizes.argmax())
    rest = [i for i in range(len(table.labels)) if i != largest and i not in parts]
    own, summed = table.figures[largest], table.figures[rest].sum(axis=0)
    times = round(np.abs(summed).sum() / table.sizes[largest])
    if len(rest) < 3 * times or not (largest in parts) < times <= 6:
        return None
    error = np.abs(summed - times * own).max()
    is_close = error <= _PERTURBED * rounding_error(len(rest)) and 1 + 2 * error < 1e-3 * np.abs(own).max()
    is_near = times == 1 and table.cells >= 10 and np.abs(summed - own).sum() < 0.01 * table.sizes[largest]
    return table.labels[largest] if is_close or is_near else None
