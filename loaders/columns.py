"""What a file's columns are, going by their headings and their cells."""

import difflib
import re
from collections.abc import Mapping, Sequence
from itertools import takewhile

from cohortdb.errors import listing
from cohortdb.loaders import advice, header, labels, units
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import ages, fold, measures, periods
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import VALUE, Sheet, Source

_MOST_NOTES = 30


def find(source: Source, name: str, options: Options, option: str) -> str:
    """The file's column that an option names, by its heading, its new name or what it means."""
    for names in (
        {f: f for f in source.fields},
        {f: header.renamed(f, options) for f in source.fields if option != "--rename"},
        {f: source.roles.get(f) or labels.heading("column", f) or "" for f in source.fields},
    ):
        if found := [f for f, known in names.items() if fold(known) == fold(name)]:
            return name if name in found else found[0]
    argument = option.removeprefix("--").replace("-", "_")
    given = getattr(options, argument)
    way = Fix(value=None) if argument == "value" else advice.without(argument, given, name)
    ways = [way]
    for close in difflib.get_close_matches(name, source.fields, 1, 0.65):
        meant = {close: given[name]} if isinstance(given, Mapping) else close if argument == "value" else [close]
        ways.insert(0, way.then(Fix(**{argument: meant})).saying(f"if {close!r} is meant"))
    raise Refusal(f"{option} names the column {name!r}, but the columns are {listing(source.fields, 20)}.", *ways)


def value_column(
    source: Source, free: list[str], options: Options, kind: str | None, absent: Sequence[str] = ()
) -> str:
    """The column of figures: the one that is headed as such, or else the only one. `absent` are keys still lacking."""
    if options.value:
        return find(source, options.value, options, "--value")
    new = {f: header.renamed(f, options) for f in free}
    figures = [f for f in free if holds_figures(source, f) and not role_of(source, f, options)]
    figures = [f for f in figures if not labels.part_named(f)] or figures
    for found in (
        [f for f in free if fold(new[f]) == "n" and kind != "rate"],
        [f for f in free if source.roles.get(f) == VALUE or labels.heading("figure", new[f]) == "any"],
        [f for f in figures if labels.heading("figure", new[f]) in ((kind,) if kind else ("count", "rate"))],
        [f for f in figures if kind == "rate" and measures.span_of_probability(f)],
        [f for f in figures if not re.fullmatch(r"(?i)column \d+|unnamed.*|id|index|row", f)],
    ):
        if len(found) == 1 and (kind is None or _kind_of_heading(source, new[found[0]], kind) in (None, "any", kind)):
            return found[0]
        if found:
            break
    fitting = [f for f in found or figures if not units.is_other_measure(f, kind)]
    fitting = [f for f in fitting if kind is None or labels.heading("figure", f) in (None, "any", kind)]
    if figures and not fitting:
        needed = "rates per year" if kind == "rate" else "counts"
        raise Refusal(f"the table needs {needed}, and the file's figures are headed {listing(figures)}.")
    ways = [Fix(f"for the figures in {name!r} alone", value=name) for name in fitting]
    if len(fitting) > 1 and not options.across:
        keys = [key for key in absent if key != "year" and (key != "sex" or len(fitting) <= 3)] if kind else ["NAME"]
        ways[:0] = [
            Fix(f"if the headings are labels of {'one column' if not kind else key}", across=key) for key in keys[:2]
        ]
    raise Refusal(
        f"it is not clear which column holds the {kind or 'figure'}s; the columns are {listing(source.fields, 30)}.",
        *ways,
    )


def _kind_of_heading(source: Source, name: str, wanted: str | None) -> str | None:
    """Spain's office heads every column of figures Total, and names the measure in another column."""
    is_told_elsewhere = fold(name) == "total" and any(labels.heading("statement", f) for f in source.fields)
    return wanted if is_told_elsewhere else labels.heading("figure", name)


def role_of(source: Source, name: str, options: Options) -> str | None:
    new = header.renamed(name, options)
    role = (source.roles.get(name) if new == name else None) or labels.heading("column", new)
    return "year" if name == "sheet" else None if role == VALUE else role


def sample_of(source: Source, name: str) -> list[str]:
    sheet = source.sheets[0]
    down = [cell for position, heading in sheet.stub.items() if heading == name for cell in sheet.sample(position)]
    return down + [found[name] for found in (*sheet.across.values(), sheet.constants) if name in found]


def holds_figures(source: Source, name: str) -> bool:
    return name == VALUE or header.holds_figures(sample_of(source, name))


def role_by_content(source: Source, name: str) -> str | None:
    cells = set(sample_of(source, name)) - _notes_in(source.sheets[0], name)
    if not cells:
        return None
    if {"F", "M"} <= {labels.sex(cell) for cell in cells} <= {"F", "M", labels.TOTAL, labels.UNKNOWN}:
        return "sex"
    unnamed = bool(re.fullmatch(r"column \d+", name))
    if unnamed and all(map(periods.parse, cells)):
        return "year"
    read = [cell for cell in cells if ages.band(ages.parse(cell))]
    if len(read) > 0.7 * sum(not labels.meaning("any", cell) for cell in cells) and not all(
        cell.isdecimal() for cell in read
    ):
        return "age"
    return "geo" if unnamed and not header.holds_figures(list(cells)) else None


def _notes_in(sheet: Sheet, name: str) -> set[str]:
    """The cells that stand alone in the first column, below the last row that has others."""
    if name != sheet.names[0] or not sheet.may_have_notes or len(sheet.names) < 2:
        return set()
    rows = reversed(sheet.body.slice(max(sheet.body.num_rows - _MOST_NOTES, 0)).to_pylist())
    return {row["c0"] for row in takewhile(lambda row: not any(list(row.values())[3:]), rows)}
