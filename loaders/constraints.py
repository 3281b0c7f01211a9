"""One margin out of a wide table that has the categories of several variables side by side."""

import re
from fnmatch import fnmatchcase

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cohortdb.errors import listing
from cohortdb.loaders import header, labels
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import fold
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import Sheet, Source

_ZONE = re.compile(r"(zone|ward|area|tract|district)?(id|code|no)?")


def choose(source: Source, sheet: Sheet, options: Options) -> None:
    """Follow `--across VARIABLES=HEADINGS`: those columns are the categories, and other figures are left out."""
    named, is_chosen, wanted = (options.across or "").partition("=")
    if not is_chosen:
        return
    variables = [name.strip() for name in named.split(",")]
    if not all(variables):
        raise Refusal(
            f"--across {options.across} names no variable. Write it as in tenure=own,rent.", Fix(across="NAME")
        )
    chosen = sorted({position for part in wanted.split(",") for position in _positions(sheet.names, part.strip())})
    sheet.across = {position: _categories(sheet.names[position], variables) for position in chosen}
    others = [name for position, name in sheet.stub.items() if _is_other_figure(sheet, position, options)]
    source.remarks |= set(others)
    source.notes += [f"columns of figures that --across does not name: {listing(others, 12)}"] * bool(others)
    if len(others) == len(sheet.stub) and sheet.body.num_rows > 1:
        _number_rows(sheet)
        source.notes.append(
            "no column names the rows, so they are numbered from 1 as zone; if one does, give --rename COLUMN=zone"
        )


def _positions(headings: list[str], wanted: str) -> list[int]:
    """The columns that a heading, a pattern or a range FIRST..LAST stands for."""
    if wanted in headings:
        return [position for position, heading in enumerate(headings) if heading == wanted]
    if ".." in wanted:
        ends = [position for end in wanted.split("..", 1) for position in _positions(headings, end)]
        return list(range(min(ends), max(ends) + 1))
    if found := [position for position, name in enumerate(headings) if fnmatchcase(name.lower(), wanted.lower())]:
        return found
    raise Refusal(
        f"--across names the column {wanted!r}, but the columns are {listing(headings, 30)}.", Fix(across="NAME")
    )


def _categories(heading: str, variables: list[str]) -> dict[str, str]:
    """A heading as a label for each variable: m16_24 is the sex m and the age 16-24."""
    ages = [name for name in variables if labels.heading("column", name) == "age"]
    text = re.sub(r"(?<=\d)[_.](?=\d)", "-", heading) if ages else heading
    gap = r"[ _.:]+|(?<=[A-Za-z])(?=\d)|(?<=[\d+])(?=[A-Za-z])"
    parts = re.split(gap, text, maxsplit=len(variables) - 1) if len(variables) > 1 else [text]
    if len(parts) < len(variables) or not all(parts):
        raise Refusal(f"column {heading!r} does not give {' and '.join(variables)}. Put _ between their labels.")
    return dict(zip(variables, parts, strict=True))


def _is_other_figure(sheet: Sheet, position: int, options: Options) -> bool:
    name = sheet.names[position]
    is_label = header.renamed(name, options) != name or labels.heading("column", name) or _ZONE.fullmatch(fold(name))
    return not is_label and header.holds_figures(sheet.sample(position))


def _number_rows(sheet: Sheet) -> None:
    body, count = sheet.body, len(sheet.names)
    is_filled = np.any([pc.is_valid(body[f"c{position}"]).to_numpy() for position in range(count)], axis=0)
    widths = body["width"].to_numpy()
    body = body.set_column(1, "width", pa.array(widths + (widths >= count), pa.int32()))
    sheet.body = body.append_column(f"c{count}", pa.array(is_filled.cumsum(), mask=~is_filled).cast(pa.string()))
    sheet.names = [*sheet.names, "zone"]
