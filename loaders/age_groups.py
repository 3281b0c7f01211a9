"""Making each cell's ages a partition: finding where its open group begins, and setting overlapping bands aside."""

from itertools import combinations

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.loaders.labels import ages
from cohortdb.loaders.labels.ages import END, Band
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier, literal

_OVERLAPS = "an age band that overlaps others"
_PILE_UP = 1.25
"""A last age that has this many times the people of the age before it holds the older ones too."""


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
    column = identifier(key)
    sql.run(work.con, "load/open_ages", into="opened", bind={"labelled": work.labelled(key)})
    work.drop("_id in (select id from opened where label is null)", "an open age group with no ages below it")
    # Where the file gives the same group by its age as well, that row is enough.
    named = f"select cell, label from ({work.labelled(key)})"
    again = f"select id from opened join ({work.labelled(key)}) l using (id) where (cell, opened.label) in ({named})"
    work.drop(f"_id in ({again})", "the same row again")
    work.con.execute(f"update cells set {column} = opened.label from opened where cells._id = opened.id")
    opened = sql.column(work.con, "select distinct label from opened where label is not null order by first_age(label)")
    work.found[key] = work.found[key] - {ages.OPEN} | set(opened)
    work.report.notes += [f"the open age group was read as {', '.join(opened)}"] * bool(opened)


def _open_last_age(work: Work, bands: list[Band]) -> None:
    target, last = work.target, bands[-1]
    if any(band.last == END for band in bands):
        return
    is_schedule = bands[0].first == 0 and len(bands) > 10 and last.last >= 65 and target.is_declared
    if work.options.open_age or (is_schedule and work.options.ages != "single" and _looks_open(work, bands)):
        opened = f"{last.first}+"
        for table in ("cells", "totals"):
            work.con.execute(f"update {table} set age = ? where age = ?", [opened, str(last)])
        work.found["age"] = work.found["age"] - {str(last)} | {opened}
        work.report.notes.append(f"the last age, {last}, was read as {opened}")
    elif is_schedule and target.table.short_name in ("population", "mortality") and not work.options.ages:
        work.report.notes.append(f"the ages end at {last}; if that means {last.first}+, give --open-age")


def _looks_open(work: Work, bands: list[Band]) -> bool:
    before, last = bands[-2:]
    if last.first != last.last or last.first % 5:
        return False
    if last.first >= 100:
        return work.target.table.short_name in ("mortality", "population") or work.target.is_additive
    totals = [sql.value(work.con, f"select sum({work.figure}) from cells where age = ?", str(b)) for b in bands[-2:]]
    return bool(
        work.target.is_additive
        and before.first == last.first - 1
        and (totals[1] or 0) > _PILE_UP * (totals[0] or 0) > 0
    )


def _refuse_mixed_steps(work: Work, bands: list[Band]) -> None:
    """Lower bounds of groups in some areas would pass for single years beside the single years of others."""
    singles = sum(band.first == band.last for band in bands)
    if work.options.ages or not work.target.is_declared or "geo" not in work.target.keys or singles < 30:
        return
    for geo, found in work.con.execute(
        "select geo, list(age) from (select distinct geo, age from cells) group by 1 having count(*) < 30 order by 1"
    ).fetchall():
        if ages.steps(found) > 5:
            raise InputError(
                f"the ages of {geo} go up in steps, and those of other areas by single years. If they are groups, "
                f"load {geo} on its own with --where geo={geo} --ages groups; if not, give --ages single."
            )


def _set_overlaps_aside(work: Work, key: str) -> None:
    sql.run(work.con, "load/age_sets", into="age_sets", bind={"labelled": work.labelled(key)})
    sets = sql.column(work.con, "select distinct labels from age_sets order by all")
    parts = [(scope, *part) for scope, found in enumerate(sets) for part in _wholes(work, key, found)]
    work.store("scopes", "scope bigint, labels varchar[]", list(enumerate(sets)))
    scoped = (
        f"select l.* replace (scopes.scope as scope) from ({work.labelled(key)}) l "
        "inner join age_sets using (cell) inner join scopes using (labels)"
    )
    work.set_aside_wholes(key, parts, scoped)
    # A few such bands are gaps in a publisher's detail. Many are a choice that only the user can make.
    rival = sql.value(work.con, f"select min({identifier(key)}) from totals where _reason = ?", _OVERLAPS)
    dropped = sql.value(work.con, "select count(*) from totals where _reason = ?", _OVERLAPS)
    if dropped > 0.1 * sql.value(work.con, "select count(*) from cells"):
        found = listing(sorted({label for listed in sets for label in listed}), 20)
        raise InputError(
            f"its age bands overlap ({found}), so some people stand in two. Choose among them, as with "
            f"--where '{key}={rival}' or --exclude '{key}={rival}'."
        )


def _wholes(work: Work, key: str, found: list[str]) -> list[tuple[str, str | None, str]]:
    """The bands of one cell that must go, each with the narrower bands that make it up, if some do."""
    bands = [band for band in map(ages.band, found) if band]
    kept = ages.finest(bands)
    wholes: list[tuple[str, str | None, str]] = []
    for band in sorted(set(bands) - set(kept)):
        if ages.is_tiled(band, bands):
            parts = ages.finest([part for part in bands if part != band and band.holds(part)])
            wholes += [(str(band), str(part), "an age band that narrower ones make up") for part in parts]
        elif not work.target.is_declared and not work.target.is_additive:
            continue
        elif work.source.publisher:
            wholes.append((str(band), None, _OVERLAPS))
        else:
            _refuse_overlap(work, key, band, next(other for other in kept if other.overlaps(band)), found)
    return wholes


def _refuse_overlap(work: Work, key: str, band: Band, other: Band, found: list[str]) -> None:
    line, place = work.con.execute(
        f"select _line, _place from cells where {identifier(key)} = {literal(str(band))} "
        f"and {work.cell(key)} in (select cell from age_sets where labels = ?) order by all limit 1",
        [found],
    ).fetchall()[0]
    raise InputError(
        f"{work.where(line, place, work.target.fields[key])}: the ages {band} and {other} overlap, and neither is "
        f"made up of narrower ones. Leave one out, as with --exclude '{key}={band}'."
    )
