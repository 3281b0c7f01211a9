"""A source's sheets as one view, `long`, with a row for each figure and without the footnotes."""

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.loaders.source import VALUE, Sheet
from cohortdb.loaders.work import Work
from cohortdb.sql import literal

_NOTE = r"(?i)^(#|\*|©|_{3}|\(?\d\) |\[\d\]|[¹²³]|(sources?|notes?|nb|quelle|fuente|fonte|bron|stand|footnote)\b.*:)"
_FIGURE = r"^[^\pL]*\d[^\pL]*([eE][-+]?\d+| ?\(?[a-zA-Z@]{1,4}\)?)?$"


def create(work: Work) -> None:
    queries = []
    for number, sheet in enumerate(work.source.sheets):
        work.con.register(f"body{number}", sheet.body)
        work.con.execute(f"create or replace temp view rows{number} as {_data_rows(work, sheet, f'body{number}')}")
        _refuse_ragged(work, sheet, f"rows{number}")
        queries.append(_unpivoted(work, sheet, f"rows{number}"))
    work.con.execute(f"create or replace temp view long as {' union all '.join(queries)}")


def _figure_columns(work: Work, sheet: Sheet) -> list[str]:
    given = {name for column, name in work.target.fields.items() if work.target.kinds[column] == "number"}
    positions = [*sheet.across, *(position for position, name in sheet.stub.items() if name in given)]
    return [f"c{position}" for position in positions] if work.target.value else []


def _data_rows(work: Work, sheet: Sheet, body: str) -> str:
    """A query of the rows that are not empty, nor notes, nor the header again."""
    count = len(sheet.names)
    cells = f"[{', '.join(f'c{position}' for position in range(count))}]"
    figures = _figure_columns(work, sheet)
    has_figure = f"len(list_filter([{', '.join(figures)}]::varchar[], lambda c: regexp_matches(c, '{_FIGURE}'))) > 0"
    is_header = " and ".join(f"c{i} is not distinct from {literal(sheet.names[i])}" for i in range(min(count, 3)))
    # The cheap test comes first: an ordinary row has its first cell, and a last figure that begins with a digit.
    ordinary = f"c0 >= '0' and width = {count} and {figures[-1]}[1] between '0' and '9'" if figures else "false"
    odd = work.con.execute(
        f"select line, width, list_count({cells}), c0, {has_figure}, regexp_matches(c0, ?), {is_header} from {body} "
        f"where not coalesce({ordinary} and not ({is_header}), false) "
        f"and (list_count({cells}) <= {max(count // 2, 1)} or width != {count} "
        f"or regexp_matches(c0, ?) or {is_header})",
        [_NOTE, _NOTE],
    ).fetchall()
    last = _last_figure(work, body, has_figure) if odd and figures else None
    notes, empty = [], []
    for line, width, filled, first, is_figure, is_note, repeats in odd:
        is_alone = filled == 1 and first is not None and count > 2 and bool(figures)
        is_after = last is not None and line > last and (line > last + 1 or width >= count or " " in (first or " "))
        if not filled:
            empty.append(line)
        elif sheet.may_have_notes and (
            repeats
            or (is_note and (filled < count or count == 1 or (figures and not is_figure)) and (filled < 3 or last))
            or (is_alone and (line != (last or 0) + 1 or is_after))
            or (is_after and filled <= count // 2 and not sheet.across and " " in (first or " "))
            or (is_after and line > (last or 0) + 1 and filled <= count // 2 and width < count)
            or (not figures and filled == 1 and count > 1 and _is_sentence(first))
        ):
            notes.append(line)
    work.report.count_aside(f"notes or headings, as in row {min(notes, default=0)}", len(notes))
    work.store(f"skipped_{body}", "line integer", [(line,) for line in notes + empty])
    return f"from {body}" + f" anti join skipped_{body} using (line)" * bool(notes or empty)


def _is_sentence(cell: str | None) -> bool:
    return bool(cell and cell.count(" ") > 2 and cell.endswith("."))


def _last_figure(work: Work, body: str, has_figure: str) -> int | None:
    """The line of the last row that has a figure. The end of the file is searched first."""
    query = f"select max(line) from {body} where {has_figure} and not coalesce(regexp_matches(c0, ?), false)"
    end = sql.value(work.con, f"select max(line) from {body}")
    found: int | None = sql.value(work.con, f"{query} and line > {end - 1_000}", _NOTE)
    return found or sql.value(work.con, query, _NOTE)


def _refuse_ragged(work: Work, sheet: Sheet, rows: str) -> None:
    count = len(sheet.names)
    needed = max((int(column[1:]) + 1 for column in _figure_columns(work, sheet)), default=0)
    found = work.con.execute(f"select line, width from {rows} where width not between {needed} and {count} limit 1")
    for line, width in found.fetchall():
        cause = (
            "A comma in a number or a name needs quotes around the cell; or name the --separator or --header-row"
            if width > count
            else "The file may be cut short; write : for a missing figure"
        )
        place = f"sheet {sheet.name!r}, " if sheet.name else ""
        raise InputError(f"{place}row {line} has {width} cells, and the header has {count}. {cause}.")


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
