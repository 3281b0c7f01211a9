"""Text files: their encoding, their separator and their rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import pyarrow as pa
import pyarrow.csv as arrow_csv

from cohortdb.errors import InputError
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.formats.packing import first_bytes
from cohortdb.loaders.source import body_of_columns, body_parts

_BLOCK = 2**20
_BULK = 2**22
_LONGEST_NOTE = 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1257", "cp850", "mac_roman"]
_MISREAD = re.compile(r"\ufffd|[a-z][\xa1-\xb3\xb5-\xbf\u0160\u0178\u017d\u0192\u201a-\u2030][a-z]")


def encoding_of(path: Path, given: str | None) -> tuple[str, list[str]]:
    """The file's encoding, and a note if that is a guess."""
    start = first_bytes(path, _BLOCK)
    if marked := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return marked, []
    if given:
        try:
            "".encode(given)
        except LookupError:
            raise Refusal(
                f"there is no encoding {given!r}. Usual ones are cp1252 and utf-8.",
                Fix("to have it worked out", encoding=None),
            ) from None
        return given, []
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le", []
    if even or odd:
        raise InputError("it has NUL bytes, so it is neither text, nor a workbook, nor Parquet. Save it as CSV.")
    unusual = _not_utf8(path)
    return _code_page(unusual) if unusual else ("utf-8", [])


def start_of(path: Path, encoding: str) -> str:
    with path.open(encoding=encoding, errors="replace") as file:
        return file.read(_BLOCK)


def separator_of(start: str) -> str:
    """The separator that cuts the most rows into the same number of cells."""
    if declared := re.match(r'"?sep=(.)"?\n', start):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', "", line) for line in start.split("\n", 200)[:200]]
    scores = {}
    for separator in "\t;|,":
        counts = Counter(line.count(separator) for line in lines if separator in line)
        scores[separator] = max(counts.values(), default=0)
    # Commas also stand in numbers, titles and codes, so another separator that does nearly as well is the one.
    best = max(scores.values())
    return next((s for s, score in scores.items() if score > max(0.6 * best, min(1, best - 1))), ",") if best else ","


@contextmanager
def opened(path: Path, encoding: str, newline: str | None = None) -> Iterator[TextIO]:
    try:
        with path.open(encoding=encoding, newline=newline) as file:
            yield file
    except UnicodeError:
        raise Refusal(f"it is not {encoding} throughout.", Fix(encoding="NAME")) from None


class Rows:
    """A file's rows one by one, and then the rest of them in bulk."""

    def __init__(self, file: TextIO, separator: str) -> None:
        self._file, self._separator = file, separator
        self._rows = self._parsed(iter(file.readline, ""), 1)

    def __iter__(self) -> Iterator[list[str]]:
        return self._rows

    def rest(self, columns: int, line: int) -> Iterator[pa.Table]:
        """The rows from `line` on, as parts of a sheet's body."""
        cells = None
        while block := self._block():
            is_bulk = len(block) >= _BULK or cells is not None or '"' not in block
            cells = self._regular(block, columns) if is_bulk else None
            if cells is None:
                parts = list(body_parts(self._parsed(io.StringIO(block, newline=""), line), columns, line))
            else:
                parts = [body_of_columns(cells.columns, line)]
            line += sum(part.num_rows for part in parts)
            yield from parts

    def _block(self) -> str:
        """Whole lines, up to one that does not end inside quotation marks."""
        lines = [self._file.read(_BULK) + self._file.readline()]
        marks = lines[0].count('"')
        while marks % 2 and len(lines) < 1_000 and (line := self._file.readline()):
            lines.append(line)
            marks += line.count('"')
        return "".join(lines)

    def _regular(self, block: str, columns: int) -> pa.Table | None:
        """Arrow's reader is several times as fast as Python's, but takes only rows of one length."""
        if block.count('"') % 2 or f'{self._separator} "' in block:
            return None
        names = [str(position) for position in range(columns)]
        try:
            return arrow_csv.read_csv(
                pa.BufferReader(block.encode()),
                arrow_csv.ReadOptions(column_names=names, block_size=8 * _BULK, use_threads=False),
                arrow_csv.ParseOptions(delimiter=self._separator, newlines_in_values=True, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except ValueError:
            return None

    def _parsed(self, lines: Iterable[str], first: int) -> Iterator[list[str]]:
        taken: list[str] = []
        remaining = _recorded(lines, taken)
        reader = csv.reader(remaining, delimiter=self._separator, skipinitialspace=self._separator != "\t", strict=True)
        while True:
            try:
                for row in reader:
                    first += len(taken)
                    taken.clear()
                    yield row
                return
            except csv.Error as error:
                if (mended := self._with_inner_quotes(taken, remaining)) is None:
                    raise Refusal(
                        f"row {first}: a quotation mark is not closed, or text follows it ({error}). Correct it."
                    ) from None
            first += len(taken)
            taken.clear()
            yield mended

    def _with_inner_quotes(self, taken: list[str], remaining: Iterator[str]) -> list[str] | None:
        """A row whose text has quotation marks that are not doubled. Only a note may run over several lines."""
        while "".join(taken).count('"') % 2 and len(taken) < _LONGEST_NOTE and next(remaining, None):
            pass
        text, mark = "".join(taken).rstrip("\r\n"), re.escape(self._separator)
        if text.count('"') % 2 or len(text) > csv.field_size_limit():
            return None
        cell = rf'(?:^|{mark})(?:"((?:[^"]|"[^"]*")*?)"(?={mark}|\Z)|([^{mark}]*))'
        cells = [quoted or bare for quoted, bare in re.findall(cell, text)]
        is_whole = all(each.count('"') % 2 == 0 for each in cells)
        is_note = sum(map(bool, cells)) <= 2 and not any(line.startswith('"') for line in taken[1:])
        return cells if is_whole and (len(taken) == 1 or is_note) else None


def _recorded(lines: Iterable[str], taken: list[str]) -> Iterator[str]:
    for line in lines:
        taken.append(line)
        yield line


def _not_utf8(path: Path) -> list[bytes]:
    """Some of the cells that are not ASCII, if the file is not UTF-8."""
    cells: dict[bytes, None] = {}
    is_utf8 = True
    with path.open("rb") as file:
        while is_utf8 and (block := file.read(_BLOCK) + file.readline(_BLOCK)):
            is_utf8 = _is_utf8(block)
            if not block.isascii() and (len(cells) < 500 or not is_utf8):
                cells |= dict.fromkeys(cell for cell in re.split(rb'[,;"\t\r\n]', block) if not cell.isascii())
    return [] if is_utf8 else list(cells)


def _is_utf8(content: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content + b" ")
    except UnicodeDecodeError:
        return False
    return True


def _code_page(cells: list[bytes]) -> tuple[str, list[str]]:
    """A few words are too little to tell code pages apart, so the commonest is taken unless it gives nonsense."""
    from charset_normalizer import from_bytes

    stray = [cell for cell in cells if not _is_utf8(cell)]
    sample = b"\n".join(stray[:500])
    as_utf8 = b"".join(cells[:500]).decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if sum(not letter.isascii() for letter in as_utf8) >= 2 * broken:
        shown = stray[0].decode(errors="replace")[:40]
        raise Refusal(f"it is partly UTF-8, but {shown!r} is not. Save it in one encoding.")
    if re.search(rb"[\x80-\xff]{4}", sample) or 2 * sum(byte > 127 for byte in sample) > len(sample) > 5:
        raise Refusal(
            "it is neither UTF-8 nor in a Latin code page.",
            Fix("if it is in Cyrillic", encoding="cp1251"),
            Fix("if it is in Greek", encoding="cp1253"),
        )
    western = sample.decode("cp1252", errors="replace")
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    name = best.encoding if best and _MISREAD.search(western) else "cp1252"
    example = stray[0].decode(name, errors="replace")[:40]
    return name, [f"the text was read as {name}, which gives {example!r}; --encoding names another"]
