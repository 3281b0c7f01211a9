"""Keys that some rows leave blank: labels written once for a block of rows, and levels of area in several columns."""

from itertools import pairwise

from cohortdb import sql
from cohortdb.errors import listing
from cohortdb.loaders import labels
from cohortdb.loaders.labels import TOTAL
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier

Path = tuple[str | None, ...]
"""A row's areas, from the coarsest level to the finest."""

_TYPED = ("frame", "table", "parquet")
"""Formats in which a blank is a NULL that somebody meant."""


def read_blanks(work: Work) -> None:
    """Mend the view `long`, before any filter is applied to it."""
    work.blank = {name for name in work.source.fields if _blank_share(work, name)}
    _fill_down(work)
    _join_areas(work)


def _fill_down(work: Work) -> None:
    """A sheet with merged cells, saved as CSV, has each label in the first row of its block alone."""
    target = work.target
    given = [target.fields[key] for key in target.keys if key in target.fields and key != "last_year"]
    sparse = [name for name in given + target.unused if 0.4 <= _blank_share(work, name) < 1]
    if not target.value or not set(sparse) & set(given):
        return
    once = [n for n in sparse if sql.value(work.con, "load/blank_keys:written_once", field=sql.names(work.field(n)))]
    if not set(once) & set(given):
        return
    down = "over (partition by _place order by _line)"
    filled = ", ".join(f"last_value({field} ignore nulls) {down} as {field}" for field in map(work.field, once))
    sql.copy(work.con, f"(select * replace ({filled}) from long)", "filled_down")
    # A blank row that repeats the other keys of the row above is a default beside an exception, or a total.
    if _repeats(work, "filled_down", given + [name for name in target.unused if name in once or work.options.where]):
        return
    said = f"{listing(once)} {'is' if len(once) == 1 else 'are'} blank below the first row of each block"
    if work.source.format.lower() in _TYPED:
        work.warn(f"{said}. A blank key of a rate means 'for all'; if the label above is meant, fill it in")
        return
    work.view("long", "filled_down")
    work.warn(f"{said}, and the label above was filled in. Write it in every row, or put rows that hold for all first")


def _join_areas(work: Work) -> None:
    """Where each level of area has a column, a row's area is the finest that it names."""
    target = work.target
    area = next((key for key in target.of_kind("area") if key == "geo"), None)
    if not area or not target.is_declared or not target.is_additive or target.summed:
        return
    geo = target.fields[area]
    names = [geo, *(name for name in target.unused if labels.heading("column", name) in (None, "geo"))]
    if len(names) < 2 or not (work.options.hierarchy or any(0 < _blank_share(work, name) < 1 for name in names)):
        return
    levels, paths = _levels(work, names)
    is_chosen = geo in work.options.rename
    if len(levels) < 2 or geo not in levels or (is_chosen and geo != levels[-1]):
        return
    keys = [target.fields[key] for key in target.keys if key in target.fields and key != area]
    if geo != levels[-1] and not _repeats(work, "long", keys + levels[:-1]):
        return  # the last column tells no rows apart, so it is a remark
    if geo != levels[-1] and (work.options.where or work.options.exclude) and all(path[-1] for path in paths):
        return
    called = _names(levels, paths)
    work.parents = {called[path]: called[above] for path in called if (above := _above(path)) in called}
    if not all(path[-1] for path in paths):
        fields = [work.field(name) for name in levels]
        columns = {f"level{i}": "string" for i in range(len(levels))}
        work.store("level_names", ((*path, called[path]) for path in paths), **columns, area="string")
        same = " and ".join(f"{field} is not distinct from level{i}" for i, field in enumerate(fields))
        rows = f"(select long.* replace (area as {fields[-1]}) from long left join level_names on {same})"
        sql.copy(work.con, rows, "with_areas")
        work.view("long", "with_areas")
    target.fields[area] = levels[-1]
    target.unused = [name for name in (*target.unused, geo) if name != levels[-1]]
    work.note(f"{listing(levels)} were read as levels of area")


def set_parents_aside(work: Work) -> None:
    """A count with a blank key is a total, if the rows that fill that key add up to it."""
    target = work.target
    keys = [key for key in target.keys if target.kinds[key] != "year" and work.found.get(key)]
    blank = [key for key in keys if None in work.found[key] or target.fields[key] in work.blank]
    if not blank or not target.is_additive or work.options.totals == "keep":
        return
    patterns = sql.rows(work.con, f"select distinct {', '.join(f'{identifier(k)} is null' for k in blank)} from cells")
    finer = {
        key: [other for j, other in enumerate(blank) if all(row[j] for row in patterns if row[i])]
        for i, key in enumerate(blank)
        if any(row[i] for row in patterns)
    }
    for key in sorted(finer, key=lambda key: len(finer[key])):
        ((adding_up, larger),) = work.run(
            "load/blank_keys:parents",
            key,
            cell=work.cell(*finer[key]),
            is_detail=" and ".join(f"{identifier(k)} is distinct from '{TOTAL}'" for k in finer[key]),
            reason=sql.literal(f"a total, with {key} left blank"),
            unit=repr(work.rounded_to),
        )
        if adding_up is not None and adding_up > 0.5:
            work.run("load/totals:set_aside")
            work.note(f"rows that leave {key} blank are the sum of those that fill it, and were set aside")
        elif larger == 1:
            work.warn(
                f"rows that leave {key} blank may be totals, although the other rows do not add up to them. They were "
                f"loaded; if they are totals, leave them out with --where '{key}=*'"
            )


def _blank_share(work: Work, name: str) -> float:
    columns = [s.body[f"c{i}"] for s in work.source.sheets for i, heading in s.stub.items() if heading == name]
    return float(sum(column.null_count for column in columns) / max(sum(map(len, columns)), 1))


def _repeats(work: Work, rows: str, names: list[str]) -> bool:
    fields = sql.names("_place", *map(work.field, names))
    return bool(sql.value(work.con, "load/blank_keys:repeats", rows=sql.table(rows), fields=fields))


def _levels(work: Work, names: list[str]) -> tuple[list[str], set[Path]]:
    """The columns that nest with the first of `names`, the coarsest first, and the paths that the rows have in them."""
    rows = sql.rows(work.con, f"select distinct {', '.join(map(work.field, names))} from long limit 200_000")
    columns = {name: [row[i] for row in rows] for i, name in enumerate(names)}
    levels = names[:1]
    for name in names[1:] if len(rows) < 200_000 else ():
        for place in range(len(levels) + 1):
            tried = [*levels[:place], name, *levels[place:]]
            if all(_nests(columns[coarse], columns[fine]) for coarse, fine in pairwise(tried)):
                levels = tried
                break
    # A column that is the same throughout is a level only if it has a row of its own, or the hierarchy is wanted.
    if len(levels) > 1 and len(set(columns[levels[0]])) == 1 and None not in columns[levels[1]]:
        levels = levels[not (work.options.hierarchy and labels.heading("column", levels[0])) :]
    return levels, {path for path in zip(*(columns[name] for name in levels), strict=True) if any(path)}


def _nests(coarse: list[str | None], fine: list[str | None]) -> bool:
    """Whether `fine` divides `coarse`. A few of its names may stand under two parents."""
    pairs = {(above, label) for above, label in zip(coarse, fine, strict=True) if label}
    parents, children = {above for above, _ in pairs}, {label for _, label in pairs}
    is_word = all(label and not label.replace(".", "", 1).lstrip("-").isdecimal() for label in children)
    has_blanks = fine.count(None) > coarse.count(None)
    return None not in parents and len(parents) < len(pairs) <= 1.2 * len(children) and (is_word or has_blanks)


def _above(path: Path) -> Path:
    depth = sum(label is not None for label in path)
    return (*path[: depth - 1], *[None] * (len(path) - depth + 1))


def _names(levels: list[str], paths: set[Path]) -> dict[Path, str]:
    """A name for each area and those above it. A name that a finer area has too gets its column or its parent."""
    every = set(paths)
    for _ in levels:
        every |= {_above(path) for path in every if any(_above(path))}
    given = {path: [label for label in path if label is not None] for path in every}
    depths: dict[str, list[int]] = {}
    for named in given.values():
        depths.setdefault(named[-1], []).append(len(named))

    def name(named: list[str]) -> str:
        label, depth = named[-1], len(named)
        if depths[label].count(depth) > 1:
            return f"{label} ({named[-2]})"
        return label if depth == max(depths[label]) else f"{label} ({levels[depth - 1]})"

    return {path: name(named) for path, named in given.items()}
