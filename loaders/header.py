"""Finding the header among a grid's title rows, and reading the labels that a wide table has across its top."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import chain, islice, pairwise
from statistics import median

import pyarrow as pa

from cohortdb.loaders import headings, labels, second_header
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import ages, fold, measures, periods
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import MEASURE, NoRowsError, Row, Sheet, body_parts, joined, refuse_too_wide

Rest = Callable[[int, int], Iterable[pa.Table]]
"""A faster way to the rows that have not been read yet, given their columns and the first one's number."""

_HEAD = 200
_FIGURE = re.compile(r"[-+\u2212]?[.,]?\d[\d.,'\u2019\s]*([eE][-+]?\d+)?( [a-z]{1,3})?")
_NO_FIGURE = re.compile(r"[:.\u2026-]+( [a-z]{1,3})?|na|nan", re.IGNORECASE)
_MEASURE = r"(?:pop(?:ulation)?|n|mx|rate|mig|e0|deaths|births|count)"


def read_grid(rows: Iterable[Row], options: Options, expected: Collection[str], rest: Rest | None = None) -> Sheet:
    """A sheet from rows of text. `expected` holds the names of the columns that the table has."""
    remaining = iter(rows)
    head = [[cell.strip() for cell in row] for row in islice(remaining, _HEAD + (options.header_row or 0))]
    refuse_too_wide(max(map(_extent, head[:20]), default=0))
    known = {fold(column) for column in (*expected, *options.rename)}
    row = options.header_row - 1 if options.header_row else _above_data(head, _header_row(head, known), known)
    if row >= len(head) or not any(head[row]):
        raise Refusal(f"row {row + 1} is empty, so it cannot be the header.", Fix(header_row=None))
    top, bottom = _header_rows(head, row, known)
    width = max(_extent(layer) for layer in head[top : bottom + 1])
    if len(head[row]) > width:  # a column without a heading counts if it holds something
        width = max(width, *(_extent(below[: len(head[row])]) for below in head[bottom:]))
    refuse_too_wide(width)
    layers = [(layer + [""] * width)[:width] for layer in head[top : bottom + 1]]
    later = rest(width, len(head) + 1) if rest else body_parts(remaining, width, len(head) + 1)
    body = joined(chain(body_parts(head[bottom + 1 :], width, bottom + 2), later))
    sheet = Sheet(layers[-1], body, titles=[" ".join(filter(None, r)) for r in head[:top] if any(r)])
    if len(layers) > 1:
        _stack(sheet, layers)
    elif top:
        _join_blocks(sheet, head[top - 1])
    second_header.take(sheet, head[bottom + 1 :], holds_figures)
    return sheet


def unpivot(
    sheet: Sheet, options: Options, expected: Collection[str], remarks: Collection[str] = (), is_published: bool = False
) -> None:
    """Find the columns whose headings are labels, and give the others names of their own."""
    if not sheet.across and _names_the_headings(sheet):
        sheet.names[0] = ""
    names = [renamed(name, options) for name in sheet.names]
    known = {fold(column) for column in expected}
    wanted = options.value and fold(options.value)
    has_value = any(fold(n) == wanted or fold(n) in ("n", "rate", "value", "obsvalue") for n in names)
    if not sheet.across and not options.records and (options.across or not has_value):
        skipped = {fold(name) for name in (*remarks, *options.ignore)}
        free = {
            position: name
            for position, name in enumerate(names)
            if name and fold(name) not in known | skipped and not labels.heading("column", name)
        }
        sheet.across = _matrix(sheet, free, options, expected) or _labelled(sheet, free, names, is_published)
    _tell_units_apart(sheet)
    _read_corner(sheet, options, known)
    _name_columns(sheet)


def renamed(name: str, options: Options) -> str:
    return next((new for old, new in options.rename.items() if fold(old) == fold(name)), name)


def holds_figures(cells: Sequence[str]) -> bool:
    """Whether most of a column's cells are numbers or marks for a missing one."""
    return 2 * sum(bool(_FIGURE.fullmatch(cell) or _NO_FIGURE.fullmatch(cell)) for cell in cells) > len(cells)


def _names_the_headings(sheet: Sheet) -> bool:
    """Whether the corner says `Age` or `Year` of the headings beside it, and not of the column below it."""
    role = labels.heading("column", sheet.names[0])
    return bool(role and role == _kind([n for n in sheet.names[1:] if n]) and role != _kind(sheet.sample(0, 5)))


def _extent(row: Row) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def _is_name(cell: str, known: Collection[str]) -> bool:
    return bool(cell) and bool(fold(cell) in known or labels.heading("column", cell) or labels.heading("figure", cell))


def _header_row(head: Sequence[Row], known: Collection[str]) -> int:
    """The first row that names two columns or is about as full as the rows below it."""
    filled = [sum(map(bool, row)) for row in head]
    if not any(filled):
        raise NoRowsError("it is empty.")
    first = next(position for position, count in enumerate(filled) if count)
    if (
        all(fold(cell) in known for cell in head[first] if cell)
        and sum(filled[first + 1 : first + 2]) <= filled[first] + 1
    ):
        return first
    usual = median([count for count in filled if count > 1] or [1])
    candidates = [
        position
        for position, row in enumerate(head)
        if filled[position] >= min(2, usual) and not re.match(r"#|[^:]*:(\s|$)", next(filter(None, row)))
    ]
    full = next((position for position in candidates if filled[position] > 0.6 * usual), None)
    for position in candidates:
        row = head[position]
        if full is not None and position > full and sum(bool(_FIGURE.fullmatch(cell)) for cell in head[full]) > 1:
            break
        names = {fold(cell) for cell in row if _is_name(cell, known)}
        if len(names) > 1 and filled[position] > 0.5 * usual and (full is None or position <= full + 10):
            is_data = full is not None and position > full and any(_FIGURE.fullmatch(cell) for cell in row)
            return full if full is not None and is_data else position
    return first if full is None else full


def _above_data(head: Sequence[Row], row: int, known: Collection[str]) -> int:
    """If `row` is data already, the row of years or sexes above it, which is too short to have passed for a header."""
    above = next((position for position in range(row - 1, -1, -1) if any(head[position])), None)
    if above is None or not _layer_kind(head[above], known, least=1) or _layer_kind(head[row], known, least=1):
        return row
    start = next(i for i, cell in enumerate(head[above]) if cell and (not _is_name(cell, known) or labels.sex(cell)))
    stub, figures = head[row][:start], [cell for cell in head[row][start:] if cell]
    if any(_is_name(cell, known) and not labels.sex(cell) for cell in stub) or not holds_figures(figures):
        return row
    return above if any(stub) and _extent(head[above]) == _extent(head[row]) else row


def _header_rows(head: Sequence[Row], row: int, known: Collection[str]) -> tuple[int, int]:
    """The first and last rows of a header in which, say, sexes stand above ages."""
    names = [cell for cell in head[row] if cell]
    if all(_is_name(cell, known) and not labels.sex(cell) for cell in names) and len(set(names)) == len(names):
        return row, row
    top = bottom = row
    while bottom + 1 < len(head) and _layer_kind(head[bottom + 1], known, least=2):
        bottom += 1
    is_wide = bottom > row or len(set(names)) < len(names) or _layer_kind(head[row], known, least=2)
    while is_wide and top > 0 and _layer_kind(head[top - 1], known, least=1):
        top -= 1
    return top, bottom


def _layer_kind(row: Row, known: Collection[str], least: int) -> str | None:
    """What a row of labels lists, if it holds nothing but names of columns and then such labels."""
    start = next((i for i, cell in enumerate(row) if cell and (not _is_name(cell, known) or labels.sex(cell))), 0)
    cells = [cell for cell in row[start:] if cell]
    return _kind(cells) if start and len(cells) >= least else None


def _kind(cells: Sequence[str]) -> str | None:
    detail = [cell for cell in cells if not labels.meaning("any", cell)]
    if not detail or all(map(second_header.is_thousand, cells)):
        return None
    if all(map(labels.sex, cells)):
        return "sex"
    if all(map(periods.parse, detail)):
        return "year"
    if not all(ages.parse(cell) or ages.from_date(cell) for cell in cells):
        return None
    bare = [int(cell) for cell in detail if cell.isdecimal()]
    return "age" if all(b - a in (1, 4, 5, 10) or b == bare[0] for a, b in pairwise(bare)) else None


def _stack(sheet: Sheet, layers: Sequence[Row]) -> None:
    """Read a header of several rows. A label stands for the empty cells to its right."""
    starts = [
        next(i for i, cell in enumerate(layer) if i and cell and _kind([c for c in layer[i:] if c]))
        for layer in layers
        if any(i and cell and _kind([c for c in layer[i:] if c]) for i, cell in enumerate(layer[:20]))
    ]
    start = min(starts, default=1)
    sheet.across = {position: {} for position in range(start, len(sheet.names)) if any(r[position] for r in layers)}
    for number, layer in enumerate(layers, start=1):
        cells = [cell for cell in layer[start:] if cell]
        kind = _kind(cells) or (f"heading {number}" if len(set(cells)) > 1 else None)
        label = ""
        for position, found in sheet.across.items():
            label = layer[position] or label
            found.update({kind: label} if kind else {})
    columns = list(zip(*layers, strict=True))
    sheet.names = [next(filter(None, reversed(cells)), "") for cells in columns[:start]] + [
        " ".join(filter(None, cells)) for cells in columns[start:]
    ]


def _join_blocks(sheet: Sheet, above: Row) -> None:
    """Two tables side by side with the same headings, each below its sex."""
    starts = [position for position, cell in enumerate(above) if cell]
    if [labels.sex(above[start]) for start in starts] not in (["M", "F"], ["F", "M"]):
        return
    first, second = (list(filter(None, sheet.names[a:b])) for a, b in pairwise([*starts, len(sheet.names)]))
    if first == second:
        sheet.titles.pop()
        for position, name in enumerate(sheet.names):
            if name and position >= starts[0] and not labels.heading("column", name):
                sheet.names[position] = f"{above[starts[position >= starts[1]]]}; {name}"


def _matrix(
    sheet: Sheet, free: dict[int, str], options: Options, expected: Collection[str]
) -> dict[int, dict[str, str]]:
    """The columns of a table whose headings are the areas of its rows, or are said by --across to be labels."""
    figures = {i: name for i, name in free.items() if i and (holds_figures(s := sheet.sample(i, 200)) or not s)}
    tops = set(figures.values())
    rows = next(
        (i for i in range(min(figures, default=0)) if 2 * len(tops & set(sheet.sample(i))) > max(len(tops), 2)),
        None,
    )
    across = options.across
    if rows is not None and labels.heading("column", sheet.names[rows]) not in ("age", "year", "sex"):
        corner = re.split(r"[\\/]", renamed(sheet.names[rows], options))[0]
        ends = ["geo" if "geo" in expected and "origin" not in expected else "origin", "destination"]
        if labels.heading("column", corner) == "destination" or across == ends[0]:
            ends.reverse()
        across = across or ends[1]
        if across == ends[1] and renamed(sheet.names[rows], options) == sheet.names[rows]:
            sheet.names[rows] = ends[0]
    if across and not figures:
        raise Refusal(f"--across {across} finds no columns of figures.", Fix(across=None))
    if across in headings.KINDS and not options.recode:
        figures = _narrowed(figures, across)
    return {position: {across: name} for position, name in figures.items()} if across else {}


def _narrowed(names: dict[int, str], kind: str) -> dict[int, str]:
    """The year, the sex or the age in each heading, if they all have one and differ in nothing else."""
    unread = {i: name for i, name in names.items() if kind not in _label(name) and not labels.meaning("any", name)}
    found = headings.read(unread, [kind])
    is_read = found.keys() == unread.keys() and not any(MEASURE in read for read in found.values())
    return names | {position: read[kind] for position, read in found.items()} if is_read else names


def _labelled(
    sheet: Sheet, free: dict[int, str], names: Sequence[str], is_published: bool
) -> dict[int, dict[str, str]]:
    """The columns headed by a year, a sex or an age, or by several of them."""
    down = {labels.heading("column", name) for name in names}
    found = {i: read for i, name in free.items() if (read := _labels(name)) and not down & set(read)}
    if not is_published and not any(labels.heading("figure", n) and not labels.sex(n) for n in names if not found):
        found = _compound(sheet, free, down, found)
    if {read.get("sex") for read in found.values()} == {"k"}:
        return {}  # alone, it stands for thousands and not for kvinnor
    kinds = list(dict.fromkeys(kind for read in found.values() for kind in read))
    is_long = len(found) == 1 and any(labels.heading("figure", n) and not labels.meaning("any", n) for n in names)
    if is_long or not any(holds_figures(sheet.sample(position, 200)) for position in found):
        return {}
    totals = {
        position: dict.fromkeys(kinds, labels.meaning("any", name) or labels.TOTAL)
        for position, name in free.items()
        if labels.meaning("any", name) or ("sex" in kinds and fold(name) in ("pop", "population"))
        if "%" not in name
    }
    complete = {i: dict.fromkeys(kinds, labels.TOTAL) | read for i, read in found.items()}
    if MEASURE in kinds:  # a total of one measure is not that of another
        totals = {}
    return dict(sorted((complete | totals).items()))


def _compound(
    sheet: Sheet, free: dict[int, str], down: Collection[str | None], plain: dict[int, dict[str, str]]
) -> dict[int, dict[str, str]]:
    """The labels in headings that have other words too, unless the `plain` ones do as well."""
    if all(position in plain or labels.meaning("any", name) for position, name in free.items()):
        return plain
    figures = {i: name for i, name in free.items() if i in plain or holds_figures(sheet.sample(i, 200))}
    found = headings.read(figures, [kind for kind in headings.KINDS if kind not in down])
    is_wider = found.keys() > plain.keys() and not any(MEASURE in read for read in found.values())
    return found if is_wider or not plain else plain


def _tell_units_apart(sheet: Sheet) -> None:
    """Where a second row of the header gives the columns across different units, those become labels."""
    below = {position: sheet.subheadings.get(position, "") for position in sheet.across}
    if len({(measures.multiple(text), measures.fraction(text)) for text in set(below.values())}) > 1:
        for position, found in sheet.across.items():
            found[MEASURE] = " ".join(filter(None, (found.get(MEASURE), below[position]))) or "number"


def _read_corner(sheet: Sheet, options: Options, known: Collection[str]) -> None:
    """A corner such as `Region / Year` names the column below it, and then the headings beside it."""
    across = {kind for found in sheet.across.values() for kind in found}
    for name in sheet.stub.values() if across else ():
        roles = [labels.heading("column", part) for part in re.split(r"[\\/]", name)]
        if len(roles) == 2 and renamed(name, options) == name:
            down = [role for role in roles if role not in across]
            if len(down) == 1 and down[0] and down[0] in known:
                sheet.roles[name] = down[0]


def _labels(name: str) -> dict[str, str]:
    if labels.meaning("any", name) or re.search(r"[%\u2030]", name):
        return {}
    if single := _label(name):
        return single
    spaced = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[a-z])", " ", re.sub(r"^e0", "n", name))
    bare = re.sub(rf"(?i)^{_MEASURE}[ _.]+|[ _.]+{_MEASURE}$", "", spaced)
    if single := _label(bare):
        return single
    for gap in re.finditer(r"[ _.,:]+", bare):
        left, right = _label(bare[: gap.start()]), _label(bare[gap.end() :])
        if left and right and left.keys() != right.keys():
            return left | right
    return {}


def _label(text: str) -> dict[str, str]:
    if periods.parse(text):
        return {"year": text}
    if labels.sex(text):
        return {"sex": text}
    return {"age": text} if ages.parse(text) or ages.from_date(text) else {}


def _name_columns(sheet: Sheet) -> None:
    seen: dict[str, int] = {}
    for position, name in sheet.stub.items():
        sheet.names[position] = name = " ".join(name.split()) or f"column {position + 1}"
        if name in seen:
            sheet.names[position] = f"{name} ({position + 1})"
            is_aside = measures.is_percent(name) or labels.part_named(name)
            if not is_aside and sheet.body[f"c{position}"] != sheet.body[f"c{seen[name]}"]:
                raise Refusal(f"columns {seen[name] + 1} and {position + 1} are both headed {name!r}. Rename one.")
        seen[name] = position
    headed: dict[tuple[str, ...], int] = {}
    for position, found in sheet.across.items():
        first = headed.setdefault(tuple(found.values()), position)
        if first != position:
            raise Refusal(
                f"columns {first + 1} and {position + 1} are both for {' '.join(found.values())!r}, and no row above "
                "tells them apart. Add a row of years or sexes above the header, or remove one of them."
            )
