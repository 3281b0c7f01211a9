"""Keys that a file gives outside its columns: in a sheet's name, a title, its own name or a row above each block."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cohortdb.loaders import columns, dates, headings, labels, statements
from cohortdb.loaders.labels import TOTAL, fold
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import HEADING, MEASURE, NAME, TITLE, Sheet, Source, Statement
from cohortdb.sql.tables import Table

_MOST_ROWS_IN_BLOCKS = 100_000


def add(source: Source, table: Table | None, options: Options) -> None:
    """`table` is None for a table of the user's own, which gets a sex only from the names of several sheets."""
    if table and table.value:
        _from_series(source, [key for key in ("sex", "age") if key in table.keys and not _has(source, key, options)])
    sexes = [headings.sex_of_sheet(sheet.name) for sheet in source.sheets]
    if (table is None or "sex" in table.keys) and not _has(source, "sex", options):
        if all(sexes) and (len(set(sexes)) > 1 or (table and sexes[0] != TOTAL)):
            for sheet, sex in zip(source.sheets, sexes, strict=True):
                sheet.constants["sex"] = sex or ""
            source.notes.append("the sex was taken from the name of each sheet")
        elif table and not [sheet for sheet in source.sheets if _sex_from_blocks(source, sheet)]:
            _sex_from_text(source)
    for key in ("geo", "year", "age") if table else ():
        if table and key in table.required and not _has(source, key, options):
            _from_lines(source, key)
    if table and table.short_name == "population" and not _has(source, "year", options):
        _date_from_text(source)


def _date_from_text(source: Source) -> None:
    date, is_certain = year_in_text(source) or ("", False)
    headed = (name for name in source.fields if date and date in name)
    is_certain |= any(labels.heading("figure", name.replace(date, "")) for name in headed)
    if is_certain and _all_dated(source):
        for sheet in source.sheets:
            sheet.constants["year"] = date
        source.notes.append(f"the date, {date}, was taken from the file's text; --set year=YEAR overrides")


def year_in_text(source: Source) -> tuple[str, bool] | None:
    named = [Statement(HEADING, name) for name in source.sheets[0].stub.values()]
    return dates.in_titles(named + statements.around(source))


def _all_dated(source: Source) -> bool:
    """Whether the date in one sheet's text can stand for the others."""
    return len({year_in_text(replace(source, sheets=[sheet])) for sheet in source.sheets}) == 1


def _from_series(source: Source, lacking: list[str]) -> None:
    """Make columns of the sex and the age in the names of series, such as `Population ages 00-04, female`."""
    sheet = source.sheets[0]
    named = [i for i, name in sheet.stub.items() if labels.heading("statement", name) == "measure"]
    if not lacking or not named or len(source.sheets) > 1 or MEASURE in source.fields:
        return
    column = sheet.body[f"c{named[0]}"]
    texts = column.drop_null().unique()
    split = [headings.of_series(text, lacking) for text in texts.to_pylist()]
    keys = [key for key in lacking if len({found[key] for found in split if key in found}) > (key == "age")]
    if not keys or len(split) < 2:
        return
    for key in [*keys, MEASURE]:
        meant = pa.array([found.get(key, TOTAL) for found in split], pa.string())
        _append(sheet, key, pc.take(meant, pc.index_in(column, texts)))
    source.remarks |= {sheet.names[named[0]], "Indicator Code", "Series Code"}
    source.roles[MEASURE] = MEASURE
    source.notes.append(f"{' and '.join(keys)} were taken from the labels of {sheet.names[named[0]]}")


def _append(sheet: Sheet, name: str, cells: pa.ChunkedArray) -> None:
    body, count = sheet.body, len(sheet.names)
    widths = pc.add(body["width"], pc.greater_equal(body["width"], count).cast(pa.int32()))
    sheet.body = body.set_column(1, "width", widths).append_column(f"c{count}", cells)
    sheet.names.append(name)


def _has(source: Source, key: str, options: Options) -> bool:
    return any(
        key == (columns.role_of(source, name, options) or columns.role_by_content(source, name))
        or (key == "geo" and columns.role_of(source, name, options) == "origin")
        for name in source.fields
    )


def _sex_from_text(source: Source) -> None:
    """Only where the text speaks of one sex, and no column could hold the sexes under labels that are not known."""
    for sheet in source.sheets:
        said = [Statement(TITLE, title) for title in sheet.titles[:4]]
        said += [Statement(NAME, source.name)]
        found = {headings.sex_in(each.text): each for each in said}
        is_both = any(re.search(r"(?i)\b(by sex|both sexes|geschlecht|par sexe|por sexo)", each.text) for each in said)
        found.pop(None, None)
        if len(found) == 1 and not is_both:
            ((sex, ground),) = found.items()
            sheet.constants["sex"] = sex or ""
            source.notes.append(f"the sex, {sex}, was taken from {ground}; --set sex=SEX overrides")


def _from_lines(source: Source, key: str) -> None:
    """From a line above the table such as `Region: Alby`."""
    for sheet in source.sheets:
        for name, _, label in (title.partition(":") for title in sheet.titles):
            if labels.meaning("column", name) == key and label.strip() and fold(name) not in ("date", "datum", "code"):
                sheet.constants[key] = label.strip()
                source.notes.append(f"{key} was taken from the line {name}:{label}")


def _sex_from_blocks(source: Source, sheet: Sheet) -> bool:
    """Make a column of the sexes that stand alone in a row, each above its block of rows."""
    body, count = sheet.body, len(sheet.names)
    if body.num_rows > _MOST_ROWS_IN_BLOCKS or count < 2 or not body[f"c{count - 1}"].null_count:
        return False
    cells = body.columns[2:]
    filled = np.sum([pc.is_valid(column).to_numpy() for column in cells], axis=0)
    texts = pc.coalesce(*cells).to_pylist()
    marks = [text if filled[row] == 1 and labels.sex(text) else None for row, text in enumerate(texts)]
    if not {"F", "M"} <= {labels.sex(mark) for mark in marks if mark}:
        return False
    given = pa.array(marks, pa.string())
    sexes = pc.if_else(pa.array(filled > 1), pc.fill_null_forward(given), None)
    _append(sheet, "sex", sexes)
    sheet.body = sheet.body.filter(pc.is_null(given))
    source.notes.append("the sex was taken from the row above each block")
    return True
