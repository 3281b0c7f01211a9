"""The table that a file is to fill, and which of the file's columns fills which of the table's."""

import difflib
import re
from dataclasses import dataclass, field

from cohortdb.errors import InputError
from cohortdb.loaders import header, labels
from cohortdb.loaders.labels import ages, fold, periods
from cohortdb.loaders.options import Options
from cohortdb.loaders.report import listing
from cohortdb.loaders.source import VALUE, Source
from cohortdb.sql import tables
from cohortdb.sql.tables import Column, Table

NUMBER_TYPES = ("double", "integer", "bigint")
_AREAS = ("geo", "origin", "destination")
_UNITS = ("freq", "unit")
_PROBABILITIES = ("qx", "nqx", "px", "lx", "sx", "assr", "eassr", "tfr", "etfr", "pasfr")


@dataclass
class Target:
    table: Table
    is_declared: bool
    """False for a table of the user's own, whose columns come from the file."""
    fields: dict[str, str]
    """For each column that the file gives, the file's name for it."""
    kinds: dict[str, str]
    """What each of them holds: area, birthplace, year, sex, age, education, number or text."""
    summed: list[str] = field(default_factory=list)
    """Keys of the file that the table lacks, and that the user asked to sum over."""
    flags: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    is_additive: bool = False

    @property
    def keys(self) -> list[str]:
        """The keys that the file gives."""
        given = [key for key in (*self.table.keys, *self.summed) if key in self.fields]
        return given + ["last_year"] * ("last_year" in self.kinds and "last_year" not in given and bool(given))

    @property
    def value(self) -> str | None:
        return self.table.value if self.table.value in self.fields else None

    def of_kind(self, *kinds: str) -> list[str]:
        return [key for key in self.keys if self.kinds[key] in kinds]

    def column(self, name: str) -> Column:
        declared = (column for column in self.table.columns if column.name == name)
        return next(declared, Column(name, "varchar", ""))


def table_name(text: str) -> str:
    """A table's name without its schema, in the spelling of the input table that it means, if any."""
    name = re.sub(r"(?i)^input\.", "", text.strip())
    if not name or re.match(r"(?i)(output|meta)\.", name):
        raise InputError(f"--table {text!r} will not do: loads go to the schema input. Name a table without a schema.")
    return next((known for known in tables.inputs() if fold(known) == fold(name)), name)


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
    target = _declared(source, declared, free, options) if declared else _own(source, name, free, options)
    target.flags = flags
    for column in options.sum_over:
        _sum_over(target, find(source, column, options, "--sum-over"))
    target.unused = [f for f in free if f not in target.fields.values() and f != "sheet"]
    if declared:
        _refuse_gaps(target, source)
    return target


def find(source: Source, name: str, options: Options, option: str) -> str:
    """The file's column that an option names, by its heading, its new name or what it means."""
    for names in (
        {f: f for f in source.fields},
        {f: header.renamed(f, options) for f in source.fields},
        {f: source.roles.get(f) or labels.heading("column", f) or "" for f in source.fields},
    ):
        if found := [f for f, known in names.items() if fold(known) == fold(name)]:
            return name if name in found else found[0]
    raise InputError(f"{option} names the column {name!r}, but the columns are {listing(source.fields, 20)}.")


def kind_of(column: Column) -> str:
    if column.is_age_label:
        return "age"
    if column.name in ("year", "last_year", "sex", "birthplace"):
        return column.name.removeprefix("last_")
    if column.name.endswith("education") and column.codes:
        return "education"
    return "area" if column.name in _AREAS else "number" if column.type in NUMBER_TYPES else "text"


def _declared(source: Source, table: Table, free: list[str], options: Options) -> Target:
    fields: dict[str, str] = {}
    if options.value and table.value:
        fields[table.value] = find(source, options.value, options, "--value")
    elif options.value:
        raise InputError(f"{table.name} has no column of figures, so leave out --value.")
    if "last_year" in table.column_names and {"year", "period"} <= set(free) and source.publisher:
        fields["year"] = "period"
    for column, name in _claims(source, table, free, options):
        if column in table.column_names and column not in fields and name not in fields.values():
            fields[column] = name
    if table.value and table.value not in fields and table.value in table.required:
        rest = [f for f in free if f not in fields.values()]
        fields[table.value] = _value(source, rest, options, "count" if table.value == "n" else "rate")
    if table.value == "rate" and fold(fields.get("rate", "")) in _PROBABILITIES and not options.value:
        raise InputError(f"column {fields['rate']!r} is not a rate per year. Load it into a new table with --table.")
    _guess_by_content(source, table, fields, free)
    kinds = {column.name: kind_of(column) for column in table.columns if column.name in fields}
    if "year" in fields and "last_year" in table.column_names:
        kinds["last_year"] = "year"
    return Target(table, True, fields, kinds, is_additive=table.value == "n")


def _claims(source: Source, table: Table, free: list[str], options: Options) -> list[tuple[str, str]]:
    """Pairs of a table's column and a file's column that could fill it, the best founded first."""
    names = {fold(column): column for column in table.column_names}
    order = list(labels.spellings("column"))
    new = {f: header.renamed(f, options) for f in free}
    by_meaning = sorted(free, key=lambda f: order.index(fold(new[f])) if fold(new[f]) in order else len(order))
    claims = [
        *((names.get(fold(new[f])), f) for f in free if new[f] != f),
        *((source.roles.get(f), f) for f in free if new[f] == f),
        *((f, f) for f in free if new[f] == f),
        *((names.get(fold(new[f])), f) for f in free),
        *((labels.heading("column", new[f]), f) for f in by_meaning if f != "sheet"),
        *(("geo", f) for f in free if table.short_name == "destination" and labels.heading("column", f) == "origin"),
        *(("year", f) for f in free if f == "sheet"),
    ]
    return [(column, name) for column, name in claims if column]


def _value(source: Source, free: list[str], options: Options, kind: str | None) -> str:
    """The column of figures: the one that is headed as such, or else the only one that there is."""
    if options.value:
        return find(source, options.value, options, "--value")
    new = {f: header.renamed(f, options) for f in free}
    figures = [f for f in free if _holds_figures(source, f) and not _role(source, f, options)]
    for found in (
        [f for f in free if fold(new[f]) == "n" and kind != "rate"],
        [f for f in free if source.roles.get(f) == VALUE or labels.heading("figure", new[f]) == "any"],
        [f for f in figures if labels.heading("figure", new[f]) in ((kind,) if kind else ("count", "rate"))],
        [f for f in figures if not re.fullmatch(r"(?i)column \d+|unnamed.*|id|index|row", f)],
    ):
        if len(found) == 1 and (kind is None or labels.heading("figure", new[found[0]]) in (None, "any", kind)):
            return found[0]
        if found:
            break
    raise InputError(
        f"it is not clear which column holds the {kind or 'figure'}s; the columns are {listing(source.fields, 30)}. "
        "Name it with --value, or say with --across what the headings of several are."
    )


def _role(source: Source, name: str, options: Options) -> str | None:
    new = header.renamed(name, options)
    role = (source.roles.get(name) if new == name else None) or labels.heading("column", new)
    return "year" if name == "sheet" else None if role == VALUE else role


def _sample(source: Source, name: str) -> list[str]:
    sheet = source.sheets[0]
    down = [cell for position, heading in sheet.stub.items() if heading == name for cell in sheet.sample(position)]
    return down + [found[name] for found in (*sheet.across.values(), sheet.constants) if name in found]


def _holds_figures(source: Source, name: str) -> bool:
    return name == VALUE or header.holds_figures(_sample(source, name))


def _by_content(source: Source, name: str) -> str | None:
    cells = set(_sample(source, name))
    if not cells:
        return None
    if {"F", "M"} <= {labels.sex(cell) for cell in cells} <= {"F", "M", labels.TOTAL, labels.UNKNOWN}:
        return "sex"
    unnamed = bool(re.fullmatch(r"column \d+", name))
    if unnamed and all(map(periods.parse, cells)):
        return "year"
    read = [cell for cell in cells if ages.band(ages.parse(cell))]
    if len(read) > 0.7 * len(cells) and not all(cell.isdecimal() for cell in read):
        return "age"
    return "geo" if unnamed and not header.holds_figures(list(cells)) else None


def _guess_by_content(source: Source, table: Table, fields: dict[str, str], free: list[str]) -> None:
    for name in free:
        column = None if name in fields.values() or labels.heading("column", name) else _by_content(source, name)
        if column and column in table.keys and column not in fields:
            fields[column] = name


def _refuse_gaps(target: Target, source: Source) -> None:
    absent = [column for column in target.table.columns if column.name not in target.kinds]
    for name in target.unused:
        close = difflib.get_close_matches(fold(name), [column.name for column in absent], 1, 0.75)
        if close and close[0] not in ("source", "flag", "last_year"):
            raise InputError(
                f"{target.table.name} has no column {name!r}. If it is {close[0]}, give --rename '{name}={close[0]}'; "
                f"to leave it out, --ignore '{name}'."
            )
    for column in absent:
        if column.name in target.table.required and not column.default:
            raise InputError(
                f"{target.table.name} needs the column {column.name}, and the columns are "
                f"{listing(source.fields, 20)}. Give --rename OLD={column.name}, or --set {column.name}=VALUE if it is "
                "the same throughout, or name a new table with --table."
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
    target.table = Table(**{**vars(target.table), "keys": tuple(k for k in target.table.keys if k != column)})


def _own(source: Source, name: str, free: list[str], options: Options) -> Target:
    """A table with the file's own columns, and `n` for its figures."""
    dimensions = [f for f in free if not (source.publisher and _is_unit(source, f))]
    if source.publisher and {"year", "period"} <= set(dimensions):
        # Counts of events and rates are for the period, and a population for the year.
        dimensions.remove("period" if any(fold(f).endswith("pop") for f in free) else "year")
    has_figures = options.value or any(_holds_figures(source, f) and not _role(source, f, options) for f in free)
    value = _value(source, free, options, None) if has_figures else None
    fields: dict[str, str] = {}
    kinds: dict[str, str] = {}
    columns = []
    for given in (f for f in dimensions if f != value and not (value and _is_other_measure(source, f, options))):
        role = _role(source, given, options) or _by_content(source, given)
        role = None if role == "year" and not any(map(periods.parse, _sample(source, given))) else role
        if given == "sheet" and any(_role(source, f, options) == "year" for f in free if f != given):
            continue
        column = _own_column(source, given, role, options, taken=[*fields, "n"])
        fields[column.name], kinds[column.name] = given, _own_kind(role, kinds)
        columns.append(column)
    keys = tuple(column for column in fields if column != "source") if value else ()
    if value:
        fields["n"], kinds["n"] = value, "number"
        columns.append(Column("n", "double", f"The figure, from the file's column {value}."))
    table = Table(f"input.{name}", "", tuple(columns), keys, ("n",) * bool(value), "n" if value else None)
    return Target(table, False, fields, kinds, is_additive=True)


def _is_unit(source: Source, name: str) -> bool:
    if fold(name) not in _UNITS:
        return False
    found = {sheet.constants[name] for sheet in source.sheets if name in sheet.constants}
    for sheet in source.sheets:
        found |= {u for i, n in sheet.stub.items() if n == name for u in sheet.body[f"c{i}"].unique().to_pylist() if u}
    return len(found) == 1


def _is_other_measure(source: Source, name: str, options: Options) -> bool:
    if _role(source, name, options) or not _holds_figures(source, name):
        return False
    cells = set(_sample(source, name))
    return bool(labels.heading("figure", name)) or sum(bool(re.search(r"[.,]\d*[1-9]", c)) for c in cells) > 1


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
    if role in _AREAS:
        return "area"
    is_first = role not in kinds.values()
    return role if role in ("year", "sex", "age", "education", "birthplace") and is_first else "text"
