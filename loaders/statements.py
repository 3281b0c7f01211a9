"""All that a file says about its figures, wherever it says it."""

import re
from collections.abc import Iterator

from cohortdb import sql
from cohortdb.errors import listing
from cohortdb.loaders import labels
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.headings import KINDS
from cohortdb.loaders.labels import fold, measures, periods
from cohortdb.loaders.second_header import is_thousand
from cohortdb.loaders.source import (
    COLUMN,
    CONVENTION,
    FOOTNOTE,
    HEADING,
    MEASURE,
    NAME,
    TITLE,
    VALUE,
    Sheet,
    Source,
    Statement,
)
from cohortdb.loaders.work import Work

_POWERS = ("unitmult", "unitmultiplier", "powercodecode", "scalarid")
"""Columns that give the unit as a power of ten."""
_MOST_NOTES = 60


def of_figures(work: Work, ranges: dict[str, tuple[str, str]]) -> list[Statement]:
    """The nearest first. `ranges` has the lowest and the highest label of each column that is not stored."""
    heading = work.target.fields.get(work.target.value or "", "")
    found = [Statement(HEADING, text) for sheet in work.source.sheets for text in _headings(sheet, heading)]
    found += [Statement(COLUMN, text) for text in _labels(work, ranges)]
    return list(dict.fromkeys([*found, *around(work.source)]))


def around(source: Source) -> list[Statement]:
    """What stands above and below the table, and the names of its sheets and its file."""
    titles = [title for sheet in source.sheets for title in sheet.titles[:_MOST_NOTES]]
    found = [Statement(TITLE, f"in {title}" if is_thousand(title) else title) for title in titles]
    found += [Statement(FOOTNOTE, note) for sheet in source.sheets for note in sheet.footnotes[-_MOST_NOTES:]]
    found += [Statement(NAME, name) for name in (*(sheet.name for sheet in source.sheets), source.name)]
    found += [Statement(CONVENTION, source.convention)]
    return [statement for statement in dict.fromkeys(found) if statement.text]


def is_unit_column(name: str) -> bool:
    return labels.heading("statement", name) == "unit" or fold(name) in _POWERS


def _headings(sheet: Sheet, heading: str) -> list[str]:
    positions = [position for position, name in sheet.stub.items() if name == heading]
    differs = any(name == MEASURE or name.startswith("heading ") for found in sheet.across.values() for name in found)
    if heading == VALUE and not differs:  # where the columns differ in measure, their labels say it
        first = [(i, sheet.names[i]) for i in list(sheet.across)[:1]]
        is_label = any(sheet.across[i].keys() - set(KINDS) and name in sheet.across[i].values() for i, name in first)
        if is_label and not any(periods.parse(name) for _, name in first):
            return [heading, *(sheet.subheadings.get(i, heading) for i, _ in first)]
        positions += [i for i, _ in first]
    texts = [heading, *(text for i in positions for text in (sheet.names[i], sheet.subheadings.get(i)))]
    if any(found.get("sex", "").lower() in ("k", "m") for found in sheet.across.values()):
        texts = [re.sub(r"(?i)[ _(]+[km]\)?$", "", text or "") for text in texts]  # a sex, and no unit
    return [text for text in texts if text]


def _labels(work: Work, ranges: dict[str, tuple[str, str]]) -> Iterator[str]:
    for name, (low, high) in ranges.items():
        if labels.heading("column", name) or not high:
            continue
        if low != high and work.source.roles.get(name) == MEASURE:
            _refuse_several_measures(work, name)
        is_telling = is_unit_column(name) or measures.states_unit(low) or measures.states_unit(high)
        if low == high and (is_telling or _describes(work, name, high)):
            yield _meant(work, name, high)
        elif low != high and (is_telling or any(column == name for column, _ in work.source.meanings)):
            yield from _common_unit(work, name)
    for column, found in work.found.items():
        name = work.target.fields[column]
        if len(found) == 1 and (is_unit_column(name) or fold(name) in ("indicde", "indicatorname", MEASURE)):
            yield from (_meant(work, name, text) for text in found if text)
        elif any(column == name for column, _ in work.source.meanings):
            yield from _unit_of_key(work, name, sorted(filter(None, found)))
    for name in sorted(work.source.remarks & {"UNIT_MEASURE label"} & set(work.source.fields)):
        texts = sql.distinct(work.con, "kept", work.field(name))
        yield from filter(None, texts if len(texts) == 1 else ())


def _refuse_several_measures(work: Work, name: str) -> None:
    texts = list(filter(None, sql.distinct(work.con, "kept", work.field(name))))
    fitting = [text for text in texts if measures.is_relative(text) != work.target.is_additive]
    raise Refusal(
        f"its series measure several things ({listing(texts)}), and a load takes one.",
        *(Fix(f"for {text!r}", where={name: [text]}) for text in fitting),
    )


def _unit_of_key(work: Work, name: str, texts: list[str]) -> list[str]:
    """The unit that all measures of a stored column share. Those that differ are stored as they are."""
    units = {measures.multiple(meant := _meant(work, name, text)): meant for text in texts}
    if len(units) > 1 and not work.options.scale:
        work.warn(
            f"the labels of {name!r} state different units, and the figures were not converted. Keep those of one "
            "unit with --where, or give --scale"
        )
    return [meant for unit, meant in units.items() if unit and len(units) == 1]


def _describes(work: Work, name: str, text: str) -> bool:
    """Other columns, such as a scenario's name, may speak of rates or shares without being about the figures."""
    if labels.heading("statement", name) or (name, text) in work.source.meanings:
        return True
    return bool(periods.days_in(measures.spaced(text)) or measures.measured(text) & {"probability", "pattern"})


def _meant(work: Work, name: str, text: str) -> str:
    if is_unit_column(name) and re.fullmatch(r"1(000){1,2}", digits := re.sub("[ ,.]", "", text)):
        return f"10^{len(digits) - 1}"
    if fold(name) in _POWERS and re.fullmatch(r"-?\d", text):
        return f"10^{text}"
    return work.source.meanings.get((name, text), text)


def _common_unit(work: Work, name: str) -> list[str]:
    """One label of a column that has several, provided that all are in the same unit."""
    meant = {text: _meant(work, name, text) for text in sql.distinct(work.con, "kept", work.field(name)) if text}
    units = {(measures.multiple(m), measures.fraction(m), m * m.startswith("10^")) for m in list(meant.values())[:500]}
    if len(units) == 1 and fold(name) != "unit":
        return [text for text in meant.values() if measures.states_unit(text) or text.startswith("10^")][:1]
    if len(meant) > 20 and not is_unit_column(name):
        return []
    fitting = [text for text in meant if not (work.target.is_additive and measures.is_relative(meant[text]))]
    raise Refusal(
        f"it has figures in several units (column {name!r}: {listing(meant)}), and a load takes one.",
        *(Fix(f"for the figures in {text!r}", where={name: [text]}) for text in fitting),
    )
