"""Making each cell's ages a partition: finding where its open group begins, and setting overlapping bands aside."""

from itertools import combinations

from cohortdb import sql
from cohortdb.errors import listing
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import ages
from cohortdb.loaders.labels.ages import END, Band
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier

_OVERLAPS = "an age band that overlaps others"
_OPEN_RATIO = 1.25
"""A last age that has this many times the people of the age before it holds the older ones too."""


def look_past_filters(work: Work) -> None:
    """Note the oldest ages that the file has, while its text is at hand, so that a filter cannot move the open age."""
    target = work.target
    work.run("load/open_ages:create")
    for key in target.of_kind("age")[:1] if work.filtered and target.value else []:
        name = target.fields[key]
        recoded = {old: new for pairs in work.options.recode.values() for old, new in pairs.items()}
        texts = filter(None, sql.distinct(work.con, "long", work.field(name)))
        bands = {text: band for text in texts if (band := ages.band(ages.parse(recoded.get(text, text))))}
        if name in work.filtered:
            work.oldest_age = max((band.first for band in bands.values()), default=0)
        if ages.OPEN in work.found[key]:
            closed = ((text, band.last) for text, band in bands.items() if band.last < END)
            work.store("closed_ages", closed, text="string", last="int32")
            others = {*(target.fields.get(k, name) for k in target.keys), *work.filtered} - {name, *work.source.remarks}
            fields = {"age": work.field(name), "value": work.field(target.fields[target.value or ""])}
            work.run("load/open_ages:in_file", others=list(map(work.field, others)), **fields)


def settle(work: Work, key: str) -> None:
    if ages.OPEN in work.found[key]:
        _name_open_groups(work, key)
    bands = sorted(filter(None, map(ages.band, work.found[key])))
    if bands and key == "age":
        _open_last_age(work, bands)
        _refuse_mixed_steps(work, bands)
    if any(a.overlaps(b) for a, b in combinations(bands, 2)):
        _set_overlaps_aside(work, key)


def _name_open_groups(work: Work, key: str) -> None:
    work.run("load/open_ages:name", key)
    work.report.count_aside("an open age group with no ages below it", sql.count(work.con, "opened", label=None))
    work.report.count_aside("the same row again", sql.count(work.con, "opened", is_copy=True))
    opened = sorted(filter(None, sql.distinct(work.con, "opened", "label")), key=lambda label: int(label[:-1]))
    work.found[key] = work.found[key] - {ages.OPEN} | set(opened)
    work.report.notes += [f"the open age group was read as {', '.join(opened)}"] * bool(opened)


def _open_last_age(work: Work, bands: list[Band]) -> None:
    target, last = work.target, bands[-1]
    if any(band.last == END for band in bands) or last.first < work.oldest_age:
        return
    is_schedule = bands[0].first == 0 and len(bands) > 10 and last.last >= 65 and target.is_declared
    if work.options.open_age or (is_schedule and work.options.ages != "single" and _looks_open(work, bands)):
        opened = f"{last.first}+"
        for table in ("cells", "totals"):
            work.relabel("age", opened, f"age = '{last}'", table)
        work.found["age"] = work.found["age"] - {str(last)} | {opened}
        work.note(f"the last age, {last}, was read as {opened}")
    elif is_schedule and target.table.short_name in ("population", "mortality") and not work.options.ages:
        work.note(f"the ages end at {last}; if that means {last.first}+, give --open-age")


def _looks_open(work: Work, bands: list[Band]) -> bool:
    before, last = bands[-2:]
    if last.first != last.last or last.first % 5:
        return False
    if last.first >= 100:
        return work.target.table.short_name in ("mortality", "population") or work.target.is_additive
    younger, oldest = (work.total(f"age = '{band}'") for band in (before, last))
    return work.target.is_additive and before.first == last.first - 1 and oldest > _OPEN_RATIO * younger > 0


def _refuse_mixed_steps(work: Work, bands: list[Band]) -> None:
    """Lower bounds of groups in some areas would pass for single years beside the single years of others."""
    singles = sum(band.first == band.last for band in bands)
    if work.options.ages or not work.target.is_declared or "geo" not in work.target.keys or singles < 30:
        return
    for geo, found in work.run("load/lookups:areas_with_few_ages"):
        if ages.steps(found) > 5:
            raise Refusal(
                f"the ages of {geo} go up in steps, and those of other areas by single years.",
                Fix(f"if they are groups, load {geo} alone, and then the rest", where={"geo": geo}, ages="groups"),
                Fix("if they are single years", ages="single"),
            )


def _set_overlaps_aside(work: Work, key: str) -> None:
    sql.run(work.con, "load/lookups:age_sets", into="age_sets", bind={"labelled": work.labelled(key)})
    sets = sql.distinct(work.con, "age_sets", "labels")
    parts = [(scope, *part) for scope, found in enumerate(sets) for part in _wholes(work, key, found)]
    sql.store(work.con, "scopes", {"scope": range(len(sets)), "labels": sets})
    work.set_aside_wholes(key, parts, "load/lookups:scoped_by_age_set")
    # A few such bands are gaps in a publisher's detail. Many are a choice that only the user can make.
    if sql.count(work.con, "totals", _reason=_OVERLAPS) > 0.1 * sql.count(work.con, "cells"):
        band = sql.distinct(work.con, "totals", key, _reason=_OVERLAPS)[0]
        found = listing(sorted({label for listed in sets for label in listed}), 20)
        raise Refusal(
            f"its age bands overlap ({found}), so some people stand in two.",
            Fix(f"to load {band} alone, or the bands that you list", where={key: band}),
        )


def _wholes(work: Work, key: str, found: list[str]) -> list[tuple[str, str | None, str]]:
    """The bands of one cell that must go, each with the narrower bands that make it up, if some do."""
    bands = [band for band in map(ages.band, found) if band]
    kept = ages.finest(bands)
    wholes: list[tuple[str, str | None, str]] = []
    for band in sorted(set(bands) - set(kept)):
        if parts := ages.parts_of(band, bands):
            wholes += [(str(band), str(part), "an age band that narrower ones make up") for part in parts]
        elif not work.target.is_declared and not work.target.is_additive:
            continue
        elif work.source.publisher:
            wholes.append((str(band), None, _OVERLAPS))
        else:
            _refuse_overlap(work, key, band, next(other for other in kept if other.overlaps(band)), found)
    return wholes


def _refuse_overlap(work: Work, key: str, band: Band, other: Band, found: list[str]) -> None:
    rows = f"cells where {work.cell(key)} in (select cell from age_sets where labels = ?) and {identifier(key)} = ?"
    ((line, place, _),) = work.first(rows, "null", found, str(band))
    raise Refusal(
        f"{work.where(line, place, work.target.fields[key])}: the ages {band} and {other} overlap, and neither is "
        "made up of narrower ones. Give bands that do not overlap.",
        *_without_shared_ends(work, key),
    )


def _without_shared_ends(work: Work, key: str) -> list[Fix]:
    """For groups such as 15-40 and 40-65, in which the last age may belong to the next."""
    bands = {text: band for text, label in work.meant[key].items() if (band := ages.band(label))}
    starts = {band.first for band in bands.values()}
    cut = {text: Band(b.first, b.last - 1) for text, b in bands.items() if b.first < b.last and b.last in starts}
    if len(cut) < 2 or any(a.overlaps(b) for a, b in combinations(set((bands | cut).values()), 2)):
        return []
    recoded = {text: str(band) for text, band in sorted(cut.items())}
    return [Fix("if each group ends below its last age", recode={key: recoded})]
