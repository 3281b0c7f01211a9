"""The workbooks of Eurostat's former Data Explorer, whose tables have a corner such as GEO/TIME."""

import re
from collections.abc import Mapping, Sequence

from cohortdb.loaders.source import Row, Sheet, Source, body_of_rows

_DIMENSION = r"[A-Z][A-Z_0-9]+(?:\(L\))?"
_CORNER = re.compile(rf"({_DIMENSION})/({_DIMENSION})")


def read(grids: Mapping[str, Sequence[Row]]) -> Source | None:
    """A sheet may hold several tables, each below the lines that give its fixed dimensions."""
    sheets = [
        _table(name, grid, row, corner)
        for name, grid in grids.items()
        if any(map(_corner, grid[:40])) and not re.match(r"(?i)flags|footnotes", name)
        for row in range(len(grid))
        if (corner := _corner(grid[row])) and row and not any(grid[row - 1])
    ]
    if not sheets or not {"geo", "time"} <= set(sheets[0].fields):
        return None
    remarks = {name for sheet in sheets for name in sheet.names if name.endswith("(L)")}
    return Source("Eurostat Data Explorer workbook", sheets, "eurostat", remarks=remarks, decimal=".")


def _corner(row: Row) -> int:
    """How many columns of labels a header has, and 0 for any other row."""
    for position, cell in enumerate(row):
        if not re.fullmatch(_DIMENSION, cell):
            return position + 1 if _CORNER.fullmatch(cell) else 0
    return 0


def _table(name: str, grid: Sequence[Row], row: int, down: int) -> Sheet:
    header = grid[row]
    last, across = header[down - 1].split("/")
    stub = [*header[: down - 1], last]
    names = [cell if cell.endswith("(L)") and cell[:-3] in stub else _name(cell) for cell in stub] + list(header[down:])
    end = next((i for i in range(row + 1, len(grid)) if not any(grid[i])), len(grid))
    top = max((i for i in range(row - 1) if not any(grid[i])), default=-1) + 1
    figures = [i for i in range(down, len(header)) if header[i] and not header[i].startswith("Flag")]
    return Sheet(
        names,
        body_of_rows(grid[row + 1 : end], len(names), row + 2),
        across={i: {_name(across): header[i]} for i in figures},
        flags={i: i + 1 for i in figures if i + 1 not in figures and i + 1 < len(names)},
        constants={
            _name(line[0]): re.sub(r"^([A-Z][A-Z_0-9-]*) - .*", r"\1", line[1])
            for line in grid[top:row]
            if re.fullmatch(_DIMENSION, line[0]) and line[1]
        },
        titles=[grid[0][0]],
        name=name,
        may_have_notes=False,
    )


def _name(dimension: str) -> str:
    return dimension.removesuffix("(L)").lower()
