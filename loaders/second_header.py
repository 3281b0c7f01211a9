"""Rows between a header and the figures, which give units, codes or the headings again in other words."""

import re
from collections.abc import Callable, Sequence

from cohortdb.loaders import labels
from cohortdb.loaders.labels import measures, periods
from cohortdb.loaders.source import Row, Sheet

_MOST_ROWS = 12
_FIGURE = re.compile(r"[^a-zA-Z%\u2030]*\d[^a-zA-Z]*( \(?[a-z]{1,3}\)?)?")


def take(sheet: Sheet, below: Sequence[Row], holds_figures: Callable[[Sequence[str]], bool]) -> None:
    """Move such rows from the sheet's body to its headings. `below` has the first rows of the body."""
    width = len(sheet.names)
    rows = [[*row, *[""] * width][:width] for row in below]
    count = 0
    for number, row in enumerate(rows[: min(_MOST_ROWS, len(rows) - 1)]):
        if not any(row):
            continue
        if not row[0] and rows[number + 1][0] and _is_row_of_thousands(sheet, row):
            row = [cell and f"in {cell}" for cell in row]
        role = labels.heading("statement", row[0])
        if role != "series" and role != "unit" and not _may_be_header(sheet, row):
            break
        rest = [each for each in rows[number + 1 :] if labels.heading("statement", each[0]) != "series"]
        later = [list(filter(None, cells)) for cells in zip(*rest, strict=True)]
        figures = [i for i, cells in enumerate(later) if i and holds_figures(cells)]
        if role != "series":
            if not _is_header(sheet, row, figures, later):
                break
            _add(sheet, row, figures)
        count = number + 1
    sheet.body = sheet.body.slice(count)


def is_thousand(cell: str) -> bool:
    """Whether a cell of a header is a unit, although it could be read as the year 1000 or the age 0."""
    return bool(re.fullmatch(r"(?:1[ .,\u00a0]?|['\u2018\u2019])000", cell))


def _is_row_of_thousands(sheet: Sheet, row: Row) -> bool:
    """Only below sexes or years. In a long table, 1000 beside empty keys is a figure."""
    cells = [(name, cell) for name, cell in zip(sheet.names, row, strict=True) if cell]
    is_wide = sum(bool(labels.sex(name) or periods.parse(name)) for name in sheet.names) > 1
    return is_wide and all(is_thousand(cell) and (labels.sex(name) or periods.parse(name)) for name, cell in cells)


def _may_be_header(sheet: Sheet, row: Row) -> bool:
    return row[0] in ("", sheet.names[0]) or bool(labels.heading("column", row[0])) or measures.states_unit(row[0])


def _is_header(sheet: Sheet, row: Row, figures: list[int], later: list[list[str]]) -> bool:
    texts = [row[i] for i in figures if row[i]]
    if not texts or row == sheet.names or any(cell in later[i] for i, cell in enumerate(row) if i not in figures):
        return False
    if not all(sheet.names[i] for i in figures) and all(map(periods.parse, texts)):
        return True
    is_label = len(texts) == 1 and labels.sex(texts[0]) in ("F", "M")  # it heads the rows below it
    is_figure = any(_FIGURE.fullmatch(text) and not _is_unit(text) for text in texts)
    return not is_label and not is_figure and any(re.search(r"[^\W\d]{3}", text) or _is_unit(text) for text in texts)


def _is_unit(text: str) -> bool:
    return measures.states_unit(text) and not re.fullmatch(r"[\d ,.]+", text.removeprefix("000"))


def _add(sheet: Sheet, row: Row, figures: list[int]) -> None:
    """A heading that spans several columns is joined to each of those below it."""
    tops = [sheet.names[i] for i in figures]
    is_spanning = not sheet.across and (not all(tops) or len(set(tops)) < len(tops))
    top = ""
    for position, cell in enumerate(row):
        if position in figures and is_spanning:
            top = sheet.names[position] or top
            sheet.names[position] = "; ".join(filter(None, (top, cell)))
        elif not sheet.names[position] and labels.heading("column", cell):
            sheet.names[position] = cell
        elif cell and cell != sheet.names[position]:
            sheet.subheadings[position] = "; ".join(filter(None, (sheet.subheadings.get(position), cell)))
    units = [row[i] for i in figures if row[i]]
    if len(units) == 1 and measures.states_unit(units[0]) and not is_spanning and row[figures[0]]:
        sheet.titles.append(units[0])  # it may stand for the columns beside it too
        sheet.subheadings.pop(figures[0], None)
