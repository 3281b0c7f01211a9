"""What every format is read into: sheets of text, each with a header that says what its columns are."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cohortdb.errors import InputError

MAX_COLUMNS = 2_000
VALUE = "value"
"""The name that the cells of a wide table get."""
MEASURE = "measure"
"""The name for what tells headings apart, beyond their year, sex and age."""
HEADING, COLUMN, TITLE, FOOTNOTE, NAME = "heading", "column", "title", "footnote", "name"
CONVENTION = "publisher's convention"

Row = Sequence[str]
_BATCH_CELLS = 200_000


class Statement(NamedTuple):
    """Something that a file says about its figures, and where."""

    place: str
    text: str

    @property
    def is_direct(self) -> bool:
        """Whether it can only be about the figures that are loaded."""
        return self.place in (HEADING, COLUMN)

    def __str__(self) -> str:
        return f"the {'label' if self.place == COLUMN else self.place} {self.text[:80]!r}"


class NoRowsError(InputError):
    """A file is empty, or has only its header."""


@dataclass
class Sheet:
    names: list[str]
    """Each column's heading."""
    body: pa.Table
    """`line`, the row's number in the file; `width`, its number of cells; and the cells `c0`, `c1` ... as text."""
    across: dict[int, dict[str, str]] = field(default_factory=dict)
    """For each column of figures in a wide table, the labels that its heading gives them."""
    flags: dict[int, int] = field(default_factory=dict)
    """For a column of figures in a wide table, the column that holds its flags."""
    constants: dict[str, str] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)
    name: str = ""
    may_have_notes: bool = True
    subheadings: dict[int, str] = field(default_factory=dict)
    """What further rows of the header say of a column, such as its unit."""
    roles: dict[str, str] = field(default_factory=dict)
    """What columns are, where the corner of the table says so."""
    footnotes: list[str] = field(default_factory=list)

    @property
    def stub(self) -> dict[int, str]:
        """The columns that are not unpivoted."""
        taken = {*self.across, *self.flags.values()}
        return {position: name for position, name in enumerate(self.names) if position not in taken}

    @property
    def fields(self) -> list[str]:
        """The columns that the sheet has once it is unpivoted."""
        spread = [name for labels in self.across.values() for name in labels]
        wide = [VALUE] * bool(self.across) + ["flag"] * bool(self.flags)
        return list(dict.fromkeys([*self.stub.values(), *self.constants, *spread, *wide]))

    def sample(self, position: int, rows: int = 2_000) -> list[str]:
        return [cell for cell in self.body[f"c{position}"].slice(0, rows).to_pylist() if cell is not None]


@dataclass
class Source:
    format: str
    sheets: list[Sheet]
    publisher: str | None = None
    """Whose conventions the file follows: "eurostat", "un", "wittgenstein", "hmd" or "other". None if nobody's."""
    roles: dict[str, str] = field(default_factory=dict)
    """What columns are, where the format says so."""
    remarks: set[str] = field(default_factory=set)
    """Columns that only repeat or describe others. They can be filtered on, and are never loaded."""
    decimal: str | None = None
    """The decimal mark, where the figures themselves leave it open."""
    commas_separate: bool = False
    notes: list[str] = field(default_factory=list)
    name: str = ""
    """The file's name, without its endings."""
    subject: str = ""
    """What a table of the UN holds where its headings do not say, such as pop or mx."""
    convention: str = ""
    """The day for which its publisher is known to count people, which the file does not say."""
    meanings: dict[tuple[str, str], str] = field(default_factory=dict)
    """For a column and one of its codes, the measure and the unit that the code stands for."""

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(name for sheet in self.sheets for name in sheet.fields))


def refuse_too_wide(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"it has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Save it in long form.")


def body_of_rows(rows: Iterable[Row], columns: int, first_line: int) -> pa.Table:
    return joined(body_parts(rows, columns, first_line))


def body_parts(rows: Iterable[Row], columns: int, first_line: int) -> Iterator[pa.Table]:
    """Rows of any length, in batches. `width` counts cells beyond `columns` only if they hold something."""
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH_CELLS // columns)):
        yield _batch(batch, columns, first_line)
        first_line += len(batch)


def body_of_columns(columns: Sequence[pa.Array], first_line: int) -> pa.Table:
    rows = len(columns[0])
    return _table(np.arange(first_line, first_line + rows), np.full(rows, len(columns)), columns)


def joined(parts: Iterable[pa.Table]) -> pa.Table:
    if not (listed := [part for part in parts if part.num_rows]):
        raise NoRowsError("it has a header and no rows.")
    return pa.concat_tables(listed)


def sheet_of_columns(names: Sequence[str], columns: Sequence[pa.Array]) -> Sheet:
    """A sheet from columns of text, for the formats that have no titles or footnotes."""
    return Sheet(list(names), joined([body_of_columns(columns, 1)]), may_have_notes=False)


def _batch(rows: list[Row], columns: int, first_line: int) -> pa.Table:
    widths = np.fromiter(map(len, rows), np.int32, len(rows))
    for odd in np.flatnonzero(widths != columns):
        row = list(rows[odd])
        if not "".join(row[columns:]).strip():
            widths[odd] = min(len(row), columns)
        rows[odd] = row[:columns] + [""] * (columns - len(row))
    cells = pa.array(rows, pa.list_(pa.string())).flatten()
    taken = [cells.take(np.arange(position, len(cells), columns)) for position in range(columns)]
    return _table(np.arange(first_line, first_line + len(rows)), widths, taken)


def _table(lines: object, widths: object, columns: Sequence[pa.Array]) -> pa.Table:
    cells = {f"c{position}": _trimmed(column) for position, column in enumerate(columns)}
    return pa.table({"line": pa.array(lines, pa.int32()), "width": pa.array(widths, pa.int32()), **cells})


def _trimmed(column: pa.Array) -> pa.Array:
    text = pc.utf8_trim_whitespace(column)
    return pc.if_else(pc.equal(text, ""), None, text)
