"""Which of a file's columns fills which of a table's."""

import difflib
from dataclasses import replace

from cohortdb.errors import InputError, listing
from cohortdb.loaders import header, labels
from cohortdb.loaders.columns import find, role_by_content, value_column
from cohortdb.loaders.labels import fold
from cohortdb.loaders.options import Options
from cohortdb.loaders.own_table import own_target
from cohortdb.loaders.source import Source
from cohortdb.loaders.target import Target, kind_of
from cohortdb.sql import tables
from cohortdb.sql.tables import Table

_NOT_RATES = ("qx", "nqx", "px", "lx", "sx", "assr", "eassr", "tfr", "etfr", "pasfr")


def match(source: Source, name: str, options: Options) -> Target:
    ignored = {find(source, column, options, "--ignore") for column in options.ignore}
    for column in options.rename:
        if not any(fold(column) == fold(n) for n in (*source.fields, *(n for s in source.sheets for n in s.names))):
            find(source, column, Options(), "--rename")
    asked = {fold(column) for column in (*options.rename, *options.constants, options.value or "")}
    free = [f for f in source.fields if f not in ignored and (f not in source.remarks or fold(f) in asked)]
    flags = [f for f in free if "flag" in (source.roles.get(f), labels.heading("column", header.renamed(f, options)))]
    free = [f for f in free if f not in flags]
    declared = tables.inputs().get(name)
    if declared and options.records:
        raise InputError(f"{declared.name} does not hold records. Name a new table with --table.")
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
        raise InputError(f"{table.name} has no column of figures, so leave out --value.")
    if "last_year" in table.column_names and {"year", "period"} <= set(free) and source.publisher:
        fields["year"] = "period"
    for column, name in _candidates(source, table, free, options):
        if column in table.column_names and column not in fields and name not in fields.values():
            fields[column] = name
    if table.value and table.value not in fields and table.value in table.required:
        rest = [f for f in free if f not in fields.values()]
        fields[table.value] = value_column(source, rest, options, "count" if table.value == "n" else "rate")
    if table.value == "rate" and fold(fields.get("rate", "")) in _NOT_RATES and not options.value:
        raise InputError(f"column {fields['rate']!r} is not a rate per year. Load it into a new table with --table.")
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


def _refuse_missing_columns(target: Target, source: Source) -> None:
    absent = [column for column in target.table.columns if column.name not in target.kinds]
    for name in target.unused:
        close = difflib.get_close_matches(fold(name), [column.name for column in absent], 1, 0.75)
        if close and close[0] not in ("source", "flag", "last_year") and fold(name) != "nation":
            raise InputError(
                f"{target.table.name} has no column {name!r}. If it is {close[0]}, give --rename '{name}={close[0]}'; "
                f"to leave it out, --ignore '{name}'."
            )
    for column in absent:
        if column.name in target.table.required and not column.default:
            raise InputError(
                f"{target.table.name} needs the column {column.name}, and the header has "
                f"{listing(source.sheets[0].names, 12)}. Give --rename OLD={column.name}, or "
                f"--set {column.name}=VALUE if it is the same throughout, or name a new table with --table."
            )
    if not target.fields:
        raise InputError(f"it has none of the columns of {target.table.name}. `cohortdb template` shows them.")


def _sum_over(target: Target, name: str) -> None:
    if not target.is_additive or not target.value:
        raise InputError(f"the figures of {target.table.name} are not counts, so they cannot be summed over {name}.")
    column = next((column for column, given in target.fields.items() if given == name), None)
    if column in target.table.required and target.is_declared:
        raise InputError(f"{target.table.name} needs the column {column}, so it cannot be summed over.")
    if column is None:
        column = name if name not in target.table.column_names else f"{name} (summed)"
        role = labels.heading("column", name)
        target.fields[column], target.kinds[column] = name, role if role in ("sex", "age", "education") else "text"
    target.summed.append(column)
    target.table = replace(target.table, keys=tuple(key for key in target.table.keys if key != column))
