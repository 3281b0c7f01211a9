"""Areas that contain others in the same file: unions of countries, NUTS levels, and subtotals known by their sums."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate, combinations

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.loaders import vocabulary
from cohortdb.loaders.labels import TOTAL, areas
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier

Parts = list[tuple[int, str, str | None, str]]
Above = Callable[[str], list[str]]
"""Gives the areas that contain an area, the nearest first."""
_CLOSE = 0.01
"""Regions stand for their parent if their sum is within this share of it."""
_MOST_NAMES = 2_000


def set_groups_aside(work: Work, key: str) -> None:
    """EU27_2020 and the like. They are loaded as areas only if the file has no countries beside them."""
    found = {label for label in work.found[key] if label and label != TOTAL}
    groups = areas.groups(found) | vocabulary.un_regions(work, found)
    if groups == found:
        return
    parts: Parts = [
        (0, group, member, "a group of countries")
        for group in groups
        for member in (areas.MEMBERS[group] if group in areas.MEMBERS and work.target.is_additive else [None])
    ]
    work.set_aside_wholes(key, parts)
    work.found[key] -= groups
    work.report.notes += [f"groups of countries were set aside: {listing(sorted(groups))}"] * bool(groups)


def set_parents_aside(work: Work, key: str) -> None:
    found = {label for label in work.found[key] if label and label != TOTAL}
    codes = {code for code in found if areas.is_nuts(code)}
    is_nested = any(parent in codes for code in codes for parent in _nuts_above(code))
    if work.options.regions or work.options.nuts is not None:
        _keep_chosen(work, key, found)
    elif is_nested and work.target.is_additive and work.source.publisher == "eurostat":
        work.note("the finest NUTS level was loaded; --nuts chooses another")
        _keep_finest(work, key, _nuts_above)
        if rest := sorted(code for code in codes if re.fullmatch(r"..X{3}", code)):
            work.note(f"{listing(rest)} hold those of no known region; --exclude '{key}=*XXX' drops them")
    elif is_nested and work.target.is_additive and any(map(areas.country, codes)):
        work.warn(
            f"{key} seems to hold areas together with their regions, which a sum would count twice; "
            "--nuts keeps one level"
        )
    elif work.target.is_additive and 3 < len(found) <= _MOST_NAMES and 4 * len(codes) < len(found):
        _set_subtotals_aside(work, key)


def _year(work: Work) -> str:
    return next((f"coalesce({identifier(key)}, 0)" for key in work.target.of_kind("year")), "0")


def _sizes(work: Work, key: str) -> dict[int, dict[str, float]]:
    sizes: dict[int, dict[str, float]] = defaultdict(dict)
    query = f"select {_year(work)}, {identifier(key)}, fsum({work.figure}) from cells group by all"
    for year, area, size in sql.rows(work.con, query):
        sizes[year].update({area: size} if area else {})
    return sizes


def _keep_chosen(work: Work, key: str, found: set[str]) -> None:
    level = work.options.nuts
    chosen = found & set(work.options.regions or found)
    if level is not None:
        chosen = {code for code in chosen if areas.is_nuts(code) and len(code) == level + 2}
    else:
        chosen -= {parent for code in chosen for parent in _nuts_above(code)}
    if not chosen:
        raise InputError(f"no area is left by --nuts or --regions. The file has {listing(sorted(found))}.")
    parts = [
        part for year, sizes in _sizes(work, key).items() for part in _parents(year, set(sizes), chosen, _nuts_above)
    ]
    work.set_aside_wholes(key, parts, work.labelled(key, _year(work)))
    sql.store(work.con, "chosen", {"code": list(chosen)})
    work.drop(f"{identifier(key)} not in (from chosen)", "left out by --nuts or --regions")


def _nuts_above(code: str) -> list[str]:
    return [code[:length] for length in range(len(code) - 1, 1, -1) if areas.is_nuts(code)]


def _parents(year: int, present: set[str], kept: set[str], above: Above) -> Parts:
    return [
        (year, parent, area, "an area whose regions are loaded")
        for area in kept & present
        for parent in above(area)
        if parent in present
    ]


def _keep_finest(work: Work, key: str, above: Above) -> None:
    """In each year, the finest areas that add up to the area above them. A file can hold two versions of NUTS."""
    parts: Parts = []
    coarse: set[str] = set()
    for year, sizes in _sizes(work, key).items():
        children: dict[str | None, list[str]] = defaultdict(list)
        for area in sizes:
            children[next((parent for parent in above(area) if parent in sizes), None)].append(area)
        kept, pending = set(), list(children[None])
        while pending:
            area = pending.pop()
            if children[area] and abs(sum(sizes[c] for c in children[area]) - sizes[area]) <= _CLOSE * abs(sizes[area]):
                pending += children[area]
            else:
                kept.add(area)
                coarse |= {area} if children[area] else set()
        above_kept = _parents(year, set(sizes), kept, above)
        below = sizes.keys() - kept - {whole for _, whole, _, _ in above_kept}
        parts += above_kept + [(year, area, None, "regions that do not add up to their parent") for area in below]
    work.set_aside_wholes(key, parts, work.labelled(key, _year(work)))
    if coarse:
        work.warn(
            f"in some years the regions of {listing(sorted(coarse))} do not add up to them, so these areas were loaded "
            "in their place. To choose the areas yourself, give --regions, --nuts or --exclude"
        )


def _set_subtotals_aside(work: Work, key: str) -> None:
    """A named area that is, cell by cell, the sum of its neighbours in the file. Weighted sums stand for the cells."""
    found = work.run("load/lookups:weighted_areas", area=identifier(key), cell=work.cell(key), year=_year(work))
    names = [(name, size) for name, size, _ in found if name and size > 0 and re.search(r"[^\W\d_]{3}", name)]
    cells = max((cells for _, _, cells in found), default=0)
    if len(names) < 0.9 * len(found) - 1 or cells < 2:
        return
    above: dict[str, list[str]] = defaultdict(list)
    wholes: list[str] = []
    while run := _next_subtotal(names, least=2 if wholes else 3):
        position, start, end = run
        wholes.append(names[position][0])
        parts = {name for name, _ in names[start:end]}
        for area in parts | {area for area, parents in above.items() if parents[-1] in parts}:
            above[area].append(wholes[-1])
        del names[start:end]
    if wholes:
        work.note(f"areas that are the sum of their neighbours were set aside: {listing(wholes)}")
        _keep_finest(work, key, lambda area: above.get(area, []))
    if cells >= 10:
        _warn_of_sums(work, key, names)


def _warn_of_sums(work: Work, key: str, names: list[tuple[str, int]]) -> None:
    """Weaker signs of a subtotal, which could be chance."""
    named = {size: name for name, size in names}
    for (a, first), (b, second) in combinations(named.items(), 2):
        if whole := named.get(a + b):
            work.warn(f"{whole} equals {first} plus {second}; if it contains them, --exclude it")
            return
    sizes = _sizes(work, key)
    left = {name: size for name, size in sizes[max(sizes)].items() if size > 0}
    largest = max(left, key=left.__getitem__, default="")
    others = [name for name in left if name != largest]
    is_half = abs(sum(left[name] for name in others) - left.get(largest, 0)) < _CLOSE * left.get(largest, 0)
    if len(others) > 2 and (
        is_half or (areas.country(largest) and 2 * sum(not areas.country(n) for n in others) > len(others))
    ):
        work.warn(
            f"{largest} seems to contain other areas of the file, which a sum would count more than once. "
            "Keep one level with --where or --exclude"
        )


def _next_subtotal(names: list[tuple[str, int]], least: int) -> tuple[int, int, int] | None:
    """The position of an area, and the bounds of the run just before or after it that adds up to it."""
    sums = list(accumulate((size for _, size in names), initial=0))
    at = {total: position for position, total in enumerate(sums)}
    for position, (_, size) in sorted(enumerate(names), key=lambda entry: entry[1][1]):
        before, after = at.get(sums[position] - size), at.get(sums[position + 1] + size)
        for start, end in ((before, position), (position + 1, after)):
            if start is not None and end is not None and len({size for _, size in names[start:end]}) >= least:
                return position, start, end
    return None
