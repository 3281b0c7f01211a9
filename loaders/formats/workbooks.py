"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Collection
from datetime import date
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from cohortdb.errors import InputError, listing
from cohortdb.loaders import header, headings
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.formats import eurostat, old_eurostat, packing
from cohortdb.loaders.labels import TOTAL, fold, periods
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import NoRowsError, Sheet, Source, refuse_too_wide

Grid = list[list[str]]
_MAX_CELLS = 20_000_000


def read(path: Path, options: Options, expected: Collection[str], table: str) -> Source:
    if packing.first_bytes(path, 4) == packing.ZIP:
        _refuse_large_sheets(path)
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        grids = {name: _grid(book, name, options.decimal or ".") for name in _named(book.sheet_names, options.sheet)}
    except CalamineError as error:
        raise InputError(f"it cannot be read as a workbook ({error}). Save it again, without a password.") from None
    grids = {name: grid for name, grid in grids.items() if any(map(any, grid))}
    if browsed := [eurostat.browser_sheet(name, g) for name, g in grids.items() if eurostat.is_browser_sheet(g)]:
        return eurostat.browser_source(browsed)
    if not options.header_row and (explored := old_eurostat.read(grids)):
        return explored
    chosen = list(grids) if options.sheet else _only_table(grids, table)
    if not chosen:
        raise NoRowsError("it is empty.")
    others = [name for name in grids if name not in chosen]
    notes = [f"sheets that were not read: {listing(others)}"] * bool(others)
    return Source("Excel", [_sheet(name, grids[name], options, expected) for name in chosen], notes=notes)


def _only_table(grids: dict[str, Grid], table: str) -> list[str]:
    """The only sheet, or the one that is named after the table, or is more than notes; or a sheet for each sex."""
    named = [name for name in grids if fold(name) == fold(table)]
    tabular = [name for name, grid in grids.items() if any(sum(map(bool, row)) > 1 for row in grid)]
    numeric = [name for name in tabular if sum(header.holds_figures([c]) for r in grids[name][:50] for c in r) > 2]
    for found in (list(grids), named, tabular, numeric):
        if len(found) == min(len(grids), 1):
            return found
    sexes = {name: sex for name in numeric or tabular if (sex := headings.sex_of_sheet(name))}
    if sorted(sexes.values()) in (["F", "M"], ["F", "M", TOTAL]):
        return list(sexes)
    years = [name for name in tabular if periods.parse(name)]
    ways = [Fix("for every year", sheet=years)] * (len(years) > 1)
    ways += [Fix(f"for the sheet {name!r} alone", sheet=[name]) for name in numeric or tabular or grids]
    raise Refusal(f"it has {len(grids)} sheets ({listing(grids, 12)}). Choose one or more with --sheet.", *ways)


def _named(names: list[str], wanted: tuple[str, ...]) -> list[str]:
    found = {fold(name): name for name in names}
    for name in wanted:
        if fold(name) not in found:
            raise Refusal(f"it has no sheet {name!r}, but {listing(names, 12)}.", Fix(sheet=None))
    return [name if name in names else found[fold(name)] for name in wanted] or names


def _sheet(name: str, grid: Grid, options: Options, expected: Collection[str]) -> Sheet:
    sheet = header.read_grid(grid, options, expected)
    sheet.name = name
    if periods.parse(name):
        sheet.constants["sheet"] = name
    elif headings.sex_of_sheet(name) and (year := headings.label_in(name, "year")):
        sheet.constants["sheet"] = year
    return sheet


def _grid(book: CalamineWorkbook, name: str, decimal: str) -> Grid:
    sheet = book.get_sheet_by_name(name)
    refuse_too_wide(sheet.width)
    grid = [[_text(cell, decimal) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        for row in grid[top + 1 : bottom + 1]:
            # A label merged down stands for each of its rows; a merged figure must not be counted twice.
            if left < len(row) and any(row) and (periods.parse(grid[top][left]) or any(row[left + 1 :])):
                row[left] = grid[top][left] if _is_label(grid[top][left]) else ""
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in grid if any(row)), default=0)
    return [row[margin:] for row in grid]


def _is_label(cell: str) -> bool:
    return bool(periods.parse(cell)) or not header.holds_figures([cell])


def _text(cell: object, decimal: str) -> str:
    """A cell as text. A number gets a fourth decimal where three could be taken for thousands."""
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() else repr(cell)
        return re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\g<1>0", text).replace(".", decimal)
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell).strip()


def _refuse_large_sheets(path: Path) -> None:
    # The reader would allocate the whole rectangle up to a stray cell in a far corner.
    with zipfile.ZipFile(path) as archive:
        for member in (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            with archive.open(member) as content:
                stated = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', content.read(4_096))
            columns = sum((c - 64) * 26**power for power, c in enumerate(stated[1][::-1])) if stated else 0
            if stated and columns * int(stated[2]) > _MAX_CELLS:
                raise InputError(
                    f"a sheet reaches to cell {(stated[1] + stated[2]).decode()}, and the limit is {_MAX_CELLS:,} "
                    "cells. Delete the stray cells, or save the sheet as CSV."
                )
