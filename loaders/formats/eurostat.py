"""Eurostat's own layouts: the bulk TSV and the Data Browser's workbooks."""

import re
from collections.abc import Iterator, Sequence

from cohortdb.errors import InputError
from cohortdb.loaders.source import Row, Sheet, Source, body_of_rows, refuse_too_wide

_SUFFIX = re.compile(r"\((Codes|Labels)\)$")
_BROWSER_NAMES = {"time frequency": "freq", "unit of measure": "unit", "age definition": "agedef"}


def is_bulk(start: str) -> bool:
    return bool(re.match(r'"?(\w+,)*\w+\\\w+"?\t', start) and re.match(r"(?i)[^\t]*(\btime(_period)?\b)", start))


def bulk(rows: Iterator[list[str]]) -> Source:
    """The first cell lists the dimensions with commas, and after a backslash the one that runs across."""
    corner, *headings = (cell.strip() for cell in next(rows))
    down, across = corner.split("\\")
    names = down.split(",") + headings
    refuse_too_wide(len(names))
    split = (row[0].split(",") + row[1:] if row else row for row in rows)
    columns = {position: {across: names[position]} for position in range(len(names) - len(headings), len(names))}
    sheet = Sheet(names, body_of_rows(split, len(names), 2), across=columns)
    return Source("Eurostat bulk TSV", [sheet], "eurostat", decimal=".")


def is_browser_sheet(grid: Sequence[Row]) -> bool:
    return any(row and re.match(r"Data extracted on .* from \[ESTAT\]", row[0]) for row in grid[:3])


def browser_sheet(name: str, grid: Sequence[Row]) -> Sheet:
    """Fixed dimensions stand above the table, then a row for each one across, then the names of those down."""
    last = next((i for i, row in enumerate(grid) if _SUFFIX.search(row[0])), None)
    if last is None:
        raise InputError(f"sheet {name!r} is from the Data Browser, but has no row such as 'GEO (Labels)'.")
    while last + 1 < len(grid) and _SUFFIX.search(grid[last + 1][0]):
        last += 1
    down = next((i for i, cell in enumerate(grid[last]) if not _SUFFIX.search(cell)), 1)
    top = max((i for i in range(last) if not any(grid[i])), default=-1) + 1
    end = next((i for i in range(last + 1, len(grid)) if not any(grid[i])), len(grid))
    layers = {_dimension(row[0]): row for row in reversed(grid[top : last + 1]) if any(row[down:])}
    figures = [i for i in range(down, len(grid[last])) if any(row[i] for row in layers.values())]
    names = [*_stub_names(grid[last][:down]), *(" ".join(c) for c in list(zip(*layers.values(), strict=True))[down:])]
    return Sheet(
        names,
        body_of_rows(grid[last + 1 : end], len(names), last + 2),
        across={i: {key: next(filter(None, row[i::-1])) for key, row in layers.items()} for i in figures},
        flags={i: i + 1 for i in figures if i + 1 not in figures and i + 1 < len(names)},
        constants={
            _dimension(row[0]): _code(next(filter(None, row[1:])))
            for row in grid[1:top]
            if row[0] and any(row[1:]) and not row[0].endswith(":")
        },
        titles=[row[1] for row in grid[:top] if row[0].startswith("Dataset")],
        name=name,
        may_have_notes=False,
    )


def browser_source(sheets: list[Sheet]) -> Source:
    remarks = {name for sheet in sheets for name in sheet.names if name.endswith("(Labels)")}
    return Source("Eurostat Data Browser workbook", sheets, "eurostat", remarks=remarks, decimal=".")


def _stub_names(cells: Row) -> list[str]:
    coded = {_dimension(cell) for cell in cells if cell.endswith("(Codes)")}
    return [cell if cell.endswith("(Labels)") and _dimension(cell) in coded else _dimension(cell) for cell in cells]


def _dimension(text: str) -> str:
    name = re.sub(r" \((Codes|Labels)\)$", "", _code(text)).lower()
    return _BROWSER_NAMES.get(name, name)


def _code(text: str) -> str:
    found = re.search(r"\[([^\]]+)\]$", text)
    return found[1] if found else text
