"""Areas that are known to contain others in the same file, by their names or codes: unions, and levels of NUTS."""

import re
from collections import defaultdict
from collections.abc import Collection

from cohortdb import sql
from cohortdb.errors import listing
from cohortdb.loaders import labels, vocabulary
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import TOTAL, areas
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier, literal

Parts = list[tuple[int, str, str | None, str]]
CLOSE = 0.01
"""Regions stand for their parent if their sum is within this share of it."""
PARENT = "an area whose regions are loaded"


def areas_of(work: Work) -> list[str]:
    """The keys that say where people are, and not where they come from or go to."""
    keys = work.target.of_kind("area")
    ends = ("origin", "destination")
    return [k for k in keys if len(keys) == 1 or (k not in ends and labels.heading("column", k) not in ends)]


def set_groups_aside(work: Work, key: str) -> None:
    """EU27_2020 and the like. They are loaded as areas only if the file has no countries beside them."""
    found = _labels(work, key)
    groups = areas.groups(found) | vocabulary.un_regions(work, found)
    if work.target.is_additive and work.options.totals != "keep":
        groups |= _world_groups(work, key, found - groups)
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


def _world_groups(work: Work, key: str, found: set[str]) -> set[str]:
    """The UN's and the World Bank's groups. Beside a few countries, a continent may stand for its other countries."""
    groups = areas.world_groups(found)
    if not groups:
        return set()
    rest = {label for label in found - groups if not areas.is_everything(label)}
    countries = sum(bool(areas.country(label)) for label in rest)
    if 2 * countries <= len(rest):
        return set()
    if countries >= 100 or (
        key in areas_of(work) and len(work.target.of_kind("area")) == len(areas_of(work)) and countries >= len(groups)
    ):
        return groups
    if key in areas_of(work):
        work.warn(
            f"{listing(sorted(groups), 4)} may contain countries of the file. If so, leave them out with --exclude"
        )
    return set()


def goes_by_codes(work: Work, key: str) -> bool:
    """Whether the levels of a key are settled by NUTS codes or by an option, and not by arithmetic."""
    if [key] != work.target.of_kind("area"):
        return False
    is_chosen = bool(work.options.regions) or work.options.nuts is not None
    return is_chosen or (work.source.publisher == "eurostat" and _is_nested(_labels(work, key)))


def set_parents_aside(work: Work, key: str) -> None:
    found = _labels(work, key)
    if work.options.regions or work.options.nuts is not None:
        _keep_chosen(work, key, found)
    elif not work.target.is_additive or work.options.totals == "keep" or not _is_nested(found):
        return
    elif work.source.publisher == "eurostat":
        work.note("the finest NUTS level was loaded; --nuts chooses another")
        _keep_finest(work, key)
        if rest := sorted(code for code in found if re.fullmatch(r"[A-Z]{2}X{3}", code)):
            work.note(f"{listing(rest)} hold those of no known region; --exclude '{key}=*XXX' drops them")
    elif any(map(areas.country, left := _loaded_codes(work, key))) and _is_nested(left):
        work.warn(
            f"{key} seems to hold areas together with their regions, which a sum would count twice; "
            "--nuts keeps one level"
        )


def keep_hierarchy(work: Work, key: str, parents: dict[str, str]) -> None:
    """On request, remember each area's parent, and load the areas at the top beside their finest regions."""
    if not work.options.hierarchy or not parents:
        return
    work.parents = parents
    tops = sorted(set(parents.values()) - parents.keys())
    work.run("load/subtotals:load_too", key, reason=literal(PARENT), areas=literal(tops))
    work.loaded_wholes[key] = tops
    work.note(f"loaded beside their regions, and left out of the total: {listing(tops)}")


def warn_of_country_among_regions(work: Work, key: str, aside: Collection[str]) -> None:
    found = _labels(work, key) - set(aside)
    names = {label for label in found if re.search(r"[^\W\d_]{3}", label) and not areas.is_nuts(label)}
    if len(found) < 4 or len(names) < 0.9 * len(found) - 1:
        return
    sizes = _sizes(work, key)
    latest = {name: size for name, size in sizes[max(sizes, default=0)].items() if name in found}
    largest = max(latest, key=latest.__getitem__, default="")
    if areas.country(largest) and 2 * sum(not areas.country(name) for name in latest) >= len(latest) > 3:
        work.warn(
            f"{largest} seems to contain other areas of the file, which a sum would count more than once. "
            "Keep one level with --where or --exclude"
        )


def _labels(work: Work, key: str) -> set[str]:
    return {label for label in work.found[key] if label and label != TOTAL}


def _loaded_codes(work: Work, key: str) -> set[str]:
    loaded = set(sql.distinct(work.con, "cells", key)) - {None, *work.loaded_wholes.get(key, ())}
    return set(filter(areas.is_nuts, loaded))


def _is_nested(found: set[str]) -> bool:
    return any(parent in found for code in found for parent in _nuts_above(code))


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
        raise Refusal(
            f"no area is left by --nuts or --regions. The file has {listing(sorted(found))}.",
            Fix("to load the file's own areas", nuts=None, regions=None),
        )
    parts = [part for year, sizes in _sizes(work, key).items() for part in _parents(year, set(sizes), chosen)]
    work.set_aside_wholes(key, parts, work.labelled(key, _year(work)))
    sql.store(work.con, "chosen", {"code": list(chosen)})
    work.drop(f"{identifier(key)} not in (from chosen)", "left out by --nuts or --regions")
    keep_hierarchy(work, key, _nuts_parents(parts))


def _nuts_above(code: str) -> list[str]:
    return [code[:length] for length in range(len(code) - 1, 1, -1) if areas.is_nuts(code)]


def _nuts_parents(parts: Parts) -> dict[str, str]:
    """The nearest parent of each area that is loaded, and of each area above those."""
    present = {code for _, whole, part, _ in parts if part for code in (whole, part)}
    return {code: parent for code in present for parent in _nuts_above(code)[::-1] if parent in present}


def _parents(year: int, present: set[str], kept: set[str]) -> Parts:
    return [
        (year, parent, area, PARENT) for area in kept & present for parent in _nuts_above(area) if parent in present
    ]


def _keep_finest(work: Work, key: str) -> None:
    """In each year, the finest areas that add up to the area above them. A file can hold two versions of NUTS."""
    parts: Parts = []
    coarse: set[str] = set()
    for year, sizes in _sizes(work, key).items():
        children: dict[str | None, list[str]] = defaultdict(list)
        for area in sizes:
            children[next((parent for parent in _nuts_above(area) if parent in sizes), None)].append(area)
        kept, pending = set(), list(children[None])
        while pending:
            area = pending.pop()
            if children[area] and abs(sum(sizes[c] for c in children[area]) - sizes[area]) <= CLOSE * abs(sizes[area]):
                pending += children[area]
            else:
                kept.add(area)
                coarse |= {area} if children[area] else set()
        above_kept = _parents(year, set(sizes), kept)
        below = sizes.keys() - kept - {whole for _, whole, _, _ in above_kept}
        parts += above_kept + [(year, area, None, "regions that do not add up to their parent") for area in below]
    work.set_aside_wholes(key, parts, work.labelled(key, _year(work)))
    keep_hierarchy(work, key, _nuts_parents(parts))
    if coarse:
        work.warn(
            f"in some years the regions of {listing(sorted(coarse))} do not add up to them, so these areas were loaded "
            "in their place. To choose the areas yourself, give --regions, --nuts or --exclude"
        )
