"""The columns of a table that is not declared, such as a seed or a margin."""

import re
from dataclasses import replace

from cohortdb.loaders import header, labels, records
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.columns import find, holds_figures, role_by_content, role_of, sample_of, value_column
from cohortdb.loaders.labels import fold, periods
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import Source
from cohortdb.loaders.target import AREAS, Target
from cohortdb.sql import tables
from cohortdb.sql.tables import Column, Table

_UNITS = ("freq", "unit")
GUESSED = "It was the only column of numbers."
"""Ends the comment on an `n` that neither the user nor its heading called a count or a weight."""


def own_target(source: Source, name: str, free: list[str], options: Options) -> Target:
    """A table with the file's own columns, and `n` for its figures."""
    if records.are_records(source, free, options):
        return _records_target(source, name, free, options)
    dimensions = [f for f in free if not (source.publisher and _is_unit(source, f))]
    if source.publisher and {"year", "period"} <= set(dimensions):
        # Counts of events and rates are for the period, and a population for the year.
        dimensions.remove("period" if any(fold(f).endswith("pop") for f in free) else "year")
    has_figures = options.value or any(holds_figures(source, f) and not role_of(source, f, options) for f in free)
    value = _value(source, free, options) if has_figures else None
    fields: dict[str, str] = {}
    kinds: dict[str, str] = {}
    columns = []
    figures = {value, *_other_figures(source, [f for f in dimensions if f != value], options)} if value else set()
    for given in (f for f in dimensions if f not in figures):
        role = _role(source, given, options)
        if given == "sheet" and any(role_of(source, f, options) == "year" for f in free if f != given):
            continue
        column = _own_column(source, given, role, options, taken=[*fields, "n"])
        fields[column.name], kinds[column.name] = given, _own_kind(role, kinds)
        columns.append(column)
    keys = tuple(column for column in fields if column != "source") if value else ()
    if value:
        fields["n"], kinds["n"] = value, "number"
        heading = header.renamed(value, options)
        is_stated = (
            options.value or fold(heading) == "n" or labels.heading("figure", heading) or records.is_weight(heading)
        )
        doubt = "" if is_stated or source.publisher else f" {GUESSED}"
        columns.append(Column("n", "double", f"The figure, from the file's column {value}.{doubt}"))
    table = Table(f"input.{name}", "", tuple(columns), keys, ("n",) * bool(value), "n" if value else None)
    return Target(table, False, fields, kinds, is_additive=True)


def _records_target(source: Source, name: str, free: list[str], options: Options) -> Target:
    """A table with every column of the file. It has no column of figures, so no row is a total or lacks a figure."""
    weight = find(source, options.value, options, "--value") if options.value else None
    weight = weight or records.stated_weight(source, free, options)
    target, columns = Target(Table(f"input.{name}", "", (), (), (), None), False, {}, {}), []
    for given in (f for f in free if f != weight and (f != "sheet" or len(source.sheets) > 1)):
        role = _role(source, given, options)
        column, kind = _own_column(source, given, role, options, [*target.fields, "n"]), _own_kind(role, target.kinds)
        if not role and records.holds_numbers(source, given):
            column, kind = replace(column, type="double"), "number"
        target.fields[column.name], target.kinds[column.name] = given, kind
        columns.append(column)
    if weight:
        target.fields["n"], target.kinds["n"] = weight, "number"
        columns.append(Column("n", "double", f"The record's weight, from the file's column {weight}."))
    keys = [c.name for c in columns if c.type != "double" and c.name != "source"]
    target.table = replace(
        target.table, columns=tuple(columns), keys=tuple(keys * bool(records.identifier(source, free)))
    )
    return target


def _value(source: Source, free: list[str], options: Options) -> str:
    try:
        return value_column(source, free, options, None)
    except Refusal as refusal:
        ((problem, ways),) = refusal.needs
        raise Refusal(problem, *ways[:3], Fix("if the rows are a survey's records", records=True)) from None


def _role(source: Source, given: str, options: Options) -> str | None:
    role = role_of(source, given, options)
    if not role and (guess := role_by_content(source, given)):
        is_headed = source.publisher and any(role_of(source, other, options) == guess for other in source.fields)
        role = None if is_headed else guess
    return None if role == "year" and not any(map(periods.parse, sample_of(source, given))) else role


def _is_unit(source: Source, name: str) -> bool:
    if fold(name) not in _UNITS:
        return False
    found = {sheet.constants[name] for sheet in source.sheets if name in sheet.constants}
    for sheet in source.sheets:
        found |= {u for i, n in sheet.stub.items() if n == name for u in sheet.body[f"c{i}"].unique().to_pylist() if u}
    return len(found) == 1


def _other_figures(source: Source, names: list[str], options: Options) -> set[str]:
    """Columns of numbers that are no codes: further measures, or the row numbers that R and pandas write."""
    samples = {n: sample_of(source, n) for n in names if not role_of(source, n, options) and holds_figures(source, n)}
    varied = {name for name, cells in samples.items() if len(cells) >= 30 and len(set(cells)) > len(cells) / 5}
    return {
        name
        for name, cells in samples.items()
        if labels.heading("figure", name)
        or labels.part_named(name)
        or name.startswith("%")
        or sum(bool(re.search(r"[.,]\d*[1-9]", cell)) for cell in set(cells)) > 1
        or (name in varied and len(varied) > 2)
        or (name == "column 1" and len(names) > 1 and cells[0] in "01" and len(set(cells)) == len(cells))
    }


def _own_column(source: Source, given: str, role: str | None, options: Options, taken: list[str]) -> Column:
    """Publishers' columns get cohortdb's names. A user's keep theirs, in lower case."""
    name = header.renamed(given, options)
    is_nameless = given == "sheet" or re.fullmatch(r"column \d+", given)
    if role and role not in taken and name == given and (source.publisher or is_nameless):
        name = role
    name = "_".join(name.lower().split()).lstrip("_") or "column"
    while name in (*taken, "rowid"):
        name += "_"
    comment = tables.shared_comments().get(name) if name in ("geo", "year", "sex", "age", "source") else None
    return Column(name, "varchar", comment or f"The file's column {given}.")


def _own_kind(role: str | None, kinds: dict[str, str]) -> str:
    if role in AREAS:
        return "area"
    is_first = role not in kinds.values()
    return role if role in ("year", "sex", "age", "education", "birthplace") and is_first else "text"
