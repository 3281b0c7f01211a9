"""A source's sheets as one view, `long`, with a row for each figure and without the footnotes."""

import re
from typing import NamedTuple

from cohortdb import sql
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.source import VALUE, Sheet
from cohortdb.loaders.work import Work
from cohortdb.sql import literal

_NOTE = r"(?i)^(#|\*|©|_{3}|\(?\d\) |\[\d\]|[¹²³]|(sources?|notes?|nb|quelle|fuente|fonte|bron|stand|footnote)\b.*:)"
_FIGURE = r"^[^\pL]*\d[^\pL]*([eE][-+]?\d+| ?\(?[a-zA-Z@]{1,4}\)?)?$"


class _OddRow(NamedTuple):
    line: int
    width: int
    filled: int
    first: str
    has_figure: bool
    repeats_header: bool
    text: str


def create(work: Work) -> None:
    queries = []
    for number, sheet in enumerate(work.source.sheets):
        work.con.register(f"body{number}", sheet.body)
        work.view(f"rows{number}", _data_rows(work, sheet, f"body{number}"))
        _refuse_wrong_width(work, sheet, f"rows{number}")
        queries.append(_unpivoted(work, sheet, f"rows{number}"))
    work.view("long", " union all ".join(queries))


def _figure_columns(work: Work, sheet: Sheet) -> list[str]:
    given = {work.target.fields[column] for column in work.target.figures}
    positions = [*sheet.across, *(position for position, name in sheet.stub.items() if name in given)]
    return [f"c{position}" for position in positions] if work.target.value else []


def _data_rows(work: Work, sheet: Sheet, body: str) -> str:
    """The rows that are not empty, nor notes, nor the header again."""
    figures = _figure_columns(work, sheet)
    has_figure = f"len(list_filter([{', '.join(figures)}]::varchar[], lambda c: regexp_matches(c, '{_FIGURE}'))) > 0"
    odd = _odd_rows(work, sheet, body, figures, has_figure)
    last = _last_figure(work, body, has_figure) if odd and figures else None
    notes = [row.line for row in odd if row.filled and sheet.may_have_notes and _is_note(row, len(sheet.names), last)]
    lines = set(notes)
    sheet.footnotes += [row.text for row in odd if row.line in lines and not row.repeats_header]
    skipped = notes + [row.line for row in odd if not row.filled]
    work.report.count_aside(f"notes or headings, as in row {min(notes, default=0)}", len(notes))
    work.store(f"skipped_{body}", zip(skipped), line="int32")
    return f"from {body} anti join skipped_{body} using (line)" if skipped else body


def _odd_rows(work: Work, sheet: Sheet, body: str, figures: list[str], has_figure: str) -> list[_OddRow]:
    count = len(sheet.names)
    filled = f"list_count([{', '.join(f'c{position}' for position in range(count))}])"
    repeats = " and ".join(f"c{i} is not distinct from {literal(sheet.names[i])}" for i in range(min(count, 3)))
    text = f"concat_ws(' ', {', '.join(f'c{position}' for position in range(min(count, 4)))})"
    # The cheap test comes first: an ordinary row has its first cell, and a last figure that begins with a digit.
    ordinary = f"c0 >= '0' and width = {count} and {figures[-1]}[1] between '0' and '9'" if figures else "false"
    query = (
        f"select line, width, {filled}, coalesce(c0, ''), {has_figure}, {repeats}, {text} from {body} "
        f"where not coalesce({ordinary} and not ({repeats}), false) "
        f"and ({filled} <= {max(count // 2, 1)} or width != {count} or regexp_matches(c0, ?) or {repeats})"
    )
    return [_OddRow(*row) for row in sql.rows(work.con, query, _NOTE)]


def _is_note(row: _OddRow, columns: int, last_figure: int | None) -> bool:
    """`last_figure` is the last line that has a figure, and None in a table of text."""
    is_marked, is_prose = bool(re.match(_NOTE, row.first)), " " in row.first or row.text.count(" ") > 3
    is_legend = not re.search(r"\w\w", row.first) and " " in row.text
    if row.repeats_header or (is_marked and row.width != columns):
        return True
    if last_figure is None:
        return row.filled == 1 and (is_marked or (columns > 1 and row.first.count(" ") > 2 and row.first.endswith(".")))
    if row.has_figure:
        return False
    if row.line == last_figure + 1 and row.width < columns and re.fullmatch(r"\w+", row.first):
        return False  # the last row of a file that was cut short
    is_alone = row.filled == 1 and bool(row.first) and columns > 2
    is_sparse_end = row.line > last_figure and row.filled <= max(columns // 2, 2)
    return is_marked or is_alone or (is_sparse_end and (is_prose or is_legend or row.width < columns))


def _last_figure(work: Work, body: str, has_figure: str) -> int | None:
    """The line of the last row that has a figure. The end of the file is searched first."""
    query = f"select max(line) from {body} where {has_figure}"
    found: int | None = sql.value(work.con, f"{query} and line > {sql.count(work.con, body) - 1_000}")
    return found or sql.value(work.con, query)


def _refuse_wrong_width(work: Work, sheet: Sheet, rows: str) -> None:
    count = len(sheet.names)
    needed = max((int(column[1:]) + 1 for column in _figure_columns(work, sheet)), default=0)
    for line, width in sql.rows(work.con, "load/lookups:wrong_width", rows=sql.table(rows), least=needed, most=count):
        cause = (
            "A comma in a number or a name needs quotes around the cell"
            if width > count
            else "The file may be cut short; write : for a missing figure"
        )
        is_near_top = width > count and line <= sheet.body["line"][0].as_py() + 10 and not work.options.header_row
        ways = [Fix(f"if row {line} is the header", header_row=line)] * is_near_top
        place = f"sheet {sheet.name!r}, " if sheet.name else ""
        raise Refusal(f"{place}row {line} has {width} cells, and the header has {count}. {cause}.", *ways)


def _unpivoted(work: Work, sheet: Sheet, rows: str) -> str:
    first = len(work.places)
    work.places += [(sheet.name, sheet.names[position]) for position in sheet.across] or [(sheet.name, None)]
    given = {name: literal(text) for name, text in sheet.constants.items()}
    given |= {name: f"c{position}" for position, name in sheet.stub.items()}
    place = str(first)
    if sheet.across:
        cells = ", ".join(f"c{position}" for position in sheet.across)
        flags = ", ".join(f"c{sheet.flags[i]}" if i in sheet.flags else "null" for i in sheet.across)
        stub = "".join(f"c{position}, " for position in sheet.stub)
        rows = (
            f"(select line, {stub}unnest(range({len(sheet.across)})) as k, unnest([{cells}]) as cell"
            f"{f', unnest([{flags}]) as flags' * bool(sheet.flags)} from {rows})"
        )
        place = f"{first} + k"
        for name in {name for found in sheet.across.values() for name in found}:
            listed = ", ".join(literal(found.get(name, "")) for found in sheet.across.values())
            given[name] = f"nullif([{listed}][k + 1], '')"
        given |= {VALUE: "cell"} | ({"flag": "flags"} if sheet.flags else {})
    fields = ", ".join(f"{given.get(name, 'null')}::varchar as {work.field(name)}" for name in work.source.fields)
    return f"select line as _line, ({place})::integer as _place, {fields} from {rows}"
