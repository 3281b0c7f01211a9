"""Setting aside the labels that are the sum of other labels of their column, whatever they are called."""

import math
from collections import defaultdict
from functools import cache

import numpy as np

from cohortdb import sql
from cohortdb.errors import listing
from cohortdb.loaders import labels, nesting, subsets, sums
from cohortdb.loaders.labels import TOTAL, UNKNOWN, ages, areas
from cohortdb.loaders.nesting import Parts
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier

_MOST_LABELS, _MOST_CELLS, _SAMPLE_ROWS = 100_000, 128, 200_000
_ENOUGH_CELLS = 8
_SUM = "the sum of other labels"

Sizes = dict[str, tuple[float, int]]
"""The sum of each label's figures, and their number."""


def set_aside(work: Work) -> None:
    if not work.target.is_additive or work.options.totals == "keep":
        return
    keys = sorted((key for key in work.target.keys if _may_be_totals(work, key)), key=lambda key: -len(work.found[key]))
    followers: set[str] = set()
    for key in keys:
        if key in followers or not 1 < len(work.found[key]) <= _MOST_LABELS:
            continue
        others = [k for k in work.target.of_kind("area", "text") if k != key and len(work.found.get(k, ())) > 1]
        beside = [k for k in others if work.run("load/subtotals:follows", key, other=identifier(k))[0][0]]
        followers |= set(beside)
        if not nesting.goes_by_codes(work, key):
            _settle(work, key, beside)


def _may_be_totals(work: Work, key: str) -> set[str]:
    """The labels of a key that could be totals: those whose meaning is not known."""
    target, kind = work.target, work.target.kinds[key]
    found = {label for label in work.found.get(key, ()) if label and label not in (TOTAL, UNKNOWN)}
    if kind in ("year", "number") or key in ("scenario", "trajectory") or target.column(key).codes:
        return set()
    readers = {"sex": labels.sex, "age": ages.parse, "education": labels.education}
    return {label for label in found if not readers[kind](label)} if kind in readers else found


def _settle(work: Work, key: str, beside: list[str]) -> None:
    """`beside` are the keys that only describe this one, such as a name or a level."""
    is_area = key in nesting.areas_of(work)
    found = sums.find(*_sample(work, key, beside)) if len(work.found[key]) > 2 else sums.Sums()
    allowed = _may_be_totals(work, key)
    wholes = {whole: parts for whole, parts in found.wholes.items() if whole in allowed}
    if is_area and work.parents:
        wholes = defaultdict(list)
        for area, parent in work.parents.items():
            wholes[parent].append(area)
    wholes = {whole: parts for whole, parts in wholes.items() if whole in work.found[key]}
    work.rounded_to = max(work.rounded_to, found.unit)
    if wholes:
        _set_wholes_aside(work, key, beside, wholes)
    named = _set_named_wholes_aside(work, key, beside, allowed - wholes.keys(), set(wholes))
    advice = "If so, leave it out with --exclude; if not, give --totals keep"
    for whole in [whole for whole in found.doubtful if whole in allowed - named - wholes.keys()][:3]:
        work.warn(f"{whole} equals the sum of {listing(found.doubtful[whole], 4)}, and may be their total. {advice}")
    _warn_of_parts(work, allowed - named - wholes.keys(), set().union(*wholes.values()))
    if found.unexplained and found.unexplained not in named and not (is_area and work.parents):
        work.warn(
            f"{found.unexplained} seems to contain other {'areas' if is_area else 'labels'} of the file, which a sum "
            "would count more than once. Keep one level with --where or --exclude"
        )
    elif is_area:
        nesting.warn_of_country_among_regions(work, key, wholes.keys() | named)


def _warn_of_parts(work: Work, loaded: set[str], explained: set[str]) -> None:
    """A row such as `of which Poland` repeats people of the row above it, and no sum shows that."""
    parts = {label for label in loaded if labels.part_named(label)}
    if parts - explained and loaded - parts:
        work.warn(
            f"rows such as {min(parts - explained)!r} seem to be part of other rows, which a sum would count twice. "
            "If so, leave them out with --exclude; if not, give --totals keep"
        )


def _sample(work: Work, key: str, beside: list[str]) -> tuple[list[str], subsets.Floats]:
    """The labels in the file's order, and their figures in some cells. A large file gives only its last years."""
    count, is_recent, scope = len(work.found[key]), "true", "0"
    for year in work.target.of_kind("year")[:1]:
        years = sorted({int(label[:4]) for label in work.found[year] if label})
        share = max(_SAMPLE_ROWS, 2 * _ENOUGH_CELLS * count) / max(sql.count(work.con, "cells"), 1)
        if share < 1 and years:
            scope, is_recent = identifier(year), f"scope >= {years[-math.ceil(share * len(years))]}"
    work.view("labelled", work.labelled(key, scope, beside))
    most = min(_MOST_CELLS, max(_ENOUGH_CELLS, 1_000_000 // count))
    rows = sql.arrow(work.con, "load/subtotals:sample", is_recent=sql.expressions(is_recent), most=most)
    if not rows.num_rows:
        return [], np.zeros((0, 0))
    row, column, filled = (rows[name].to_numpy() for name in ("row_index", "column_index", "labels"))
    figures = np.zeros((row.max() + 1, column.max() + 1))
    figures[row, column] = np.nan_to_num(rows["figure"].to_numpy(), posinf=0, neginf=0)
    # A missing figure may be a zero or a secret, so the cells that lack none are better, if there are enough of them.
    full = np.unique(column[filled == filled.max()])
    is_enough = len(full) >= min(_ENOUGH_CELLS, figures.shape[1] / 2)
    names = rows["label"].take(np.unique(row, return_index=True)[1]).to_pylist()
    return names, figures[:, full] if is_enough else figures


def _scope(work: Work, key: str, beside: list[str]) -> str:
    """The parts that a file gives can change from year to year, and from area to area."""
    keys = [identifier(k) for k in work.target.of_kind("year", "area") if k not in (key, *beside)]
    return f"cast(hash({', '.join(keys)}) >> 1 as bigint)" if keys else "0"


def _sizes(work: Work, key: str, beside: list[str], scope: str) -> dict[int, Sizes]:
    totalled = [k for k in work.target.keys if k not in (key, *beside) and TOTAL in work.found.get(k, ())]
    pattern = f"[{', '.join(f'{identifier(k)} = {sql.literal(TOTAL)}' for k in totalled) or 'true'}]"
    sizes: dict[int, Sizes] = defaultdict(dict)
    for number, label, size, figures in work.run("load/subtotals:sizes", key, scope=scope, pattern=pattern):
        sizes[number][label] = size, figures
    return sizes


def _set_wholes_aside(work: Work, key: str, beside: list[str], wholes: dict[str, list[str]]) -> None:
    @cache
    def below(label: str) -> frozenset[str]:
        return frozenset(wholes.get(label, ())).union(*map(below, wholes.get(label, ())))

    is_area, scope = key in nesting.areas_of(work), _scope(work, key, beside)
    reason = nesting.PARENT if is_area else _SUM
    ascending = sorted(wholes, key=lambda whole: len(below(whole)))
    parts: Parts = []
    coarse: set[str] = set()
    for number, sizes in _sizes(work, key, beside, scope).items():
        kept = sizes.keys() - wholes.keys()
        for whole in (whole for whole in ascending if whole in sizes):
            inside, (size, figures) = kept & below(whole), sizes[whole]
            off = abs(sum(sizes[part][0] for part in inside) - size)
            slack = work.rounded_to * subsets.rounding_error(figures * (len(inside) + 1)) + 1e-9 * abs(size)
            has_all = all(label in inside or label in wholes for label in below(whole))
            if inside and (has_all or off <= slack):
                parts += [(number, whole, part, reason) for part in inside]
            elif (inside and off <= nesting.CLOSE * abs(size)) or any(
                below(other) & below(whole) for other in (kept & wholes.keys()) - inside
            ):
                parts.append((number, whole, None, reason))
            else:
                kept = kept - inside | {whole}
                coarse |= {whole} if inside else set()
                parts += [(number, part, None, "parts that do not add up to their total") for part in inside]
    work.set_aside_wholes(key, parts, work.labelled(key, scope, beside))
    work.note(f"totals in {key}, which are the sum of others, were set aside: {listing(ascending[::-1])}")
    if coarse:
        work.warn(
            f"in some years or areas the parts of {listing(sorted(coarse))} do not add up to them, so these totals "
            "were loaded in their place. To choose for yourself, give --where or --exclude"
        )
    if is_area:
        parents: dict[str, str] = {}
        for whole in ascending[::-1]:  # a second grouping of the same areas has no place in a tree
            if whole in parents or not below(whole) & parents.keys():
                parents |= dict.fromkeys(wholes[whole], whole)
        nesting.keep_hierarchy(work, key, parents)


def _set_named_wholes_aside(work: Work, key: str, beside: list[str], among: set[str], found: set[str]) -> set[str]:
    """`World` or `Whole country` beside only some of its parts. It must be as large as all of them together."""
    named = {label for label in among if areas.is_everything(label)}
    if not named or not among - named:
        return set()
    sizes = {label: size for label, (size, _) in _sizes(work, key, beside, "0")[0].items() if label not in found}
    others = [size for label, size in sizes.items() if label not in named]
    least = max(others, default=0) if key in nesting.areas_of(work) else (1 - nesting.CLOSE) * sum(others)
    named = {label for label in named if sizes.get(label, 0) >= least or min(others, default=0) < 0}
    work.set_aside_wholes(key, [(0, label, None, "a total by its name") for label in named])
    work.report.notes += [f"totals in {key} were set aside by their names: {listing(sorted(named))}"] * bool(named)
    return named
