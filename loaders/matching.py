"""Which of a file's columns fills which of a table's."""

import difflib
import re
from dataclasses import replace

from cohortdb.errors import listing
from cohortdb.loaders import advice, header, headings, implied, labels, statements
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.columns import find, role_by_content, sample_of, value_column
from cohortdb.loaders.labels import ages, fold, measures
from cohortdb.loaders.options import Options
from cohortdb.loaders.own_table import own_target
from cohortdb.loaders.source import Source
from cohortdb.loaders.target import Target, kind_of
from cohortdb.sql import tables
from cohortdb.sql.tables import Table

_NOT_MISSPELT = ("nation", "ex", "sx")
"""Headings that are near one of ours and mean something else, as those of a life table do."""
_NOT_RESIDENCE = re.compile(
    r"birth|born|geburt|naissance|nacimiento|nascita|geboorte|fodelse|citizen|nationalit|nacionalidad|staatsang"
    r"|cittadin|medborgar|origin|herkunft|herkomst|previous|marital|civil|familienstand|burgerlijke|religio|ethnic"
    r"|^(index|row)$"
)
_RESIDENCE = re.compile(r"residen|wohnort|regio|area|countr|municip|district|authorit|provinc|geo|zone|ward")


def match(source: Source, name: str, options: Options) -> Target:
    ignored = {find(source, column, options, "--ignore") for column in options.ignore}
    for column in options.rename:
        if not any(fold(column) == fold(n) for n in (*source.fields, *(n for s in source.sheets for n in s.names))):
            find(source, column, options, "--rename")
    asked = {fold(column) for column in (*options.rename, *options.constants, options.value or "")}
    free = [f for f in source.fields if f not in ignored and (f not in source.remarks or fold(f) in asked)]
    flags = [f for f in free if "flag" in (source.roles.get(f), labels.heading("column", header.renamed(f, options)))]
    free = [f for f in free if f not in flags]
    declared = tables.inputs().get(name)
    if declared and options.records:
        raise Refusal(f"{declared.name} does not hold records. Name a new table with --table.", Fix(table="NAME"))
    target = _declared(source, declared, free, options) if declared else own_target(source, name, free, options)
    target.flags = flags
    for column in options.sum_over:
        _sum_over(target, find(source, column, options, "--sum-over"))
    target.unused = [f for f in free if f not in target.fields.values() and f != "sheet"]
    if declared:
        _refuse_missing_columns(target, source)
    return target


def _declared(source: Source, table: Table, free: list[str], options: Options) -> Target:
    fields: dict[str, str] = {}
    if options.value and table.value:
        fields[table.value] = find(source, options.value, options, "--value")
    elif options.value:
        raise Refusal(f"{table.name} has no column of figures, so leave out --value.", Fix(value=None))
    if "last_year" in table.column_names and {"year", "period"} <= set(free) and source.publisher:
        fields["year"] = "period"
    for column, name in _candidates(source, table, free, options):
        if column in table.column_names and column not in fields and name not in fields.values():
            fields[column] = name
    if table.value and table.value not in fields and table.value in table.required:
        rest = [f for f in free if f not in fields.values()]
        absent = [key for key in table.keys if key in table.required and key not in fields]
        fields[table.value] = value_column(source, rest, options, "count" if table.value == "n" else "rate", absent)
    _guess_by_content(source, table, fields, free)
    kinds = {column.name: kind_of(column) for column in table.columns if column.name in fields}
    if "year" in fields and "last_year" in table.column_names:
        kinds["last_year"] = "year"
    return Target(table, True, fields, kinds, is_additive=table.value == "n")


def _candidates(source: Source, table: Table, free: list[str], options: Options) -> list[tuple[str, str]]:
    """Pairs of a table's column and a file's column that could fill it, the best founded first."""
    names = {fold(column): column for column in table.column_names}
    order = list(labels.spellings("column"))
    new = {f: header.renamed(f, options) for f in free}
    by_meaning = sorted(free, key=lambda f: order.index(fold(new[f])) if fold(new[f]) in order else len(order))
    pairs = [
        *((names.get(fold(new[f])), f) for f in free if new[f] != f),
        *((source.roles.get(f), f) for f in free if new[f] == f),
        *((f, f) for f in free if new[f] == f),
        *((names.get(fold(new[f])), f) for f in free),
        *((labels.heading("column", new[f]), f) for f in by_meaning if f != "sheet"),
        *(("geo", f) for f in free if table.short_name == "destination" and labels.heading("column", f) == "origin"),
        *(("year", f) for f in free if f == "sheet"),
    ]
    return [(column, name) for column, name in pairs if column]


def _guess_by_content(source: Source, table: Table, fields: dict[str, str], free: list[str]) -> None:
    for name in free:
        column = None if name in fields.values() or labels.heading("column", name) else role_by_content(source, name)
        if column and column in table.keys and column not in fields:
            fields[column] = name
    for name in (name for name in free if name not in fields.values() and re.fullmatch(r"column \d+", name)):
        cells = set(sample_of(source, name))
        is_sex = bool(cells) and all(headings.sex_in(cell) and labels.sex(cell) for cell in cells)
        is_age = name != "column 1" and "0" in cells and all(map(ages.parse, cells))
        for column in ["sex"] * is_sex + ["age"] * is_age:
            if column in table.required:
                fields.setdefault(column, name)


def _refuse_missing_columns(target: Target, source: Source) -> None:
    absent = [column for column in target.table.columns if column.name not in target.kinds]
    needed = [c.name for c in absent if c.name in target.table.required and not c.default]
    refusals, table = [], target.table.name
    for name in target.unused:
        close = difflib.get_close_matches(fold(name), [column.name for column in absent], 1, 0.75)
        if close and close[0] not in ("source", "flag", "last_year") and fold(name) not in _NOT_MISSPELT:
            ways = [Fix(f"if {name!r} is {close[0]}", rename={name: close[0]})]
            ways += [Fix(f"to leave out {name!r}", ignore=[name])] * (close[0] not in needed)
            refusals.append(Refusal(f"{table} has no column {name!r}, but has {close[0]}.", *ways))
            needed = [column for column in needed if column != close[0]]
    header_has = f", and the header has {listing(source.sheets[0].names, 12)}"
    for number, column in enumerate(needed):
        problem = f"{table} needs the column {column}{header_has * (number == 0)}."
        refusals.append(Refusal(problem, *_ways_to_fill(column, target, source)))
    advice.refuse_all(refusals)
    if not target.fields:
        raise Refusal(f"it has none of the columns of {target.table.name}. `cohortdb template` shows them.")


def _ways_to_fill(column: str, target: Target, source: Source) -> list[Fix]:
    """A column that is not used and could be the missing one; or else one label for all rows."""
    kind = kind_of(target.column(column))
    for name in target.unused:
        cells = set(sample_of(source, name)[:200])
        if labels.heading("column", name) or statements.is_unit_column(name) or not cells:
            continue
        if (
            kind in headings.KINDS
            and len(cells) > 1
            and 2 * sum(bool(headings.label_in(cell, kind)) for cell in cells) > len(cells)
        ):
            return [Fix(f"if {name!r} is {column}", rename={name: column})]
    others = [
        name
        for name in target.unused
        if not labels.heading("column", name)
        and not labels.heading("figure", name)
        and not statements.is_unit_column(name)
        if len(cells := set(sample_of(source, name))) > 1 and not (kind in ("year", "age") or "." in min(cells)[1:3])
        if (kind != "sex" or len(cells) <= 3) and not _is_code_of_key(target, source, name)
    ]
    others = _likely_areas(source, others) if kind == "area" and column == "geo" else others
    ways = [Fix(f"if {name!r} is {column}", rename={name: column}) for name in others[:2]]
    if column == "year" and (stated := implied.year_in_text(source)):
        return [Fix(f"if the figures are for {stated[0]}", set={"year": stated[0]})]
    blank = {"area": "AREA", "year": "YEAR", "sex": "SEX", "age": "AGE"}.get(kind, "VALUE")
    when = f"if all rows are of one {column}" if ways or kind in ("sex", "age") else ""
    return [*ways, Fix(when, set={column: blank})]


def _likely_areas(source: Source, names: list[str]) -> list[str]:
    """Columns that could say where people live: not where they come from, and no further figures."""
    names = [name for name in names if not _NOT_RESIDENCE.search(measures.spaced(name))]
    worded = [name for name in names if _RESIDENCE.search(measures.spaced(name))]
    return worded or [name for name in names if not _holds_amounts(sample_of(source, name))]


def _holds_amounts(cells: list[str]) -> bool:
    """Numbers that are codes have one length, or repeat."""
    return header.holds_figures(cells) and len(set(map(len, cells))) > 1 and 2 * len(set(cells)) > len(cells)


def _is_code_of_key(target: Target, source: Source, name: str) -> bool:
    """Whether a column goes with the sexes or the ages, label for label."""
    cells = sample_of(source, name)
    return any(
        len(cells) == len(others) > len(set(cells)) == len(set(others)) == len(set(zip(cells, others, strict=True)))
        for others in (sample_of(source, target.fields[key]) for key in ("sex", "age") if key in target.fields)
    )


def _sum_over(target: Target, name: str) -> None:
    if not target.is_additive or not target.value:
        raise Refusal(
            f"the figures of {target.table.name} are not counts, so they cannot be summed over {name}.",
            Fix(sum_over=None),
        )
    column = next((column for column, given in target.fields.items() if given == name), None)
    if column in target.table.required and target.is_declared:
        raise Refusal(
            f"{target.table.name} needs the column {column}, so it cannot be summed over.", Fix(sum_over=None)
        )
    if column is None:
        column = name if name not in target.table.column_names else f"{name} (summed)"
        role = labels.heading("column", name)
        target.fields[column], target.kinds[column] = name, role if role in ("sex", "age", "education") else "text"
    target.summed.append(column)
    target.table = replace(target.table, keys=tuple(key for key in target.table.keys if key != column))
