"""JSON-stat and PC-Axis, which list each dimension's labels and then the figures, the last dimension fastest."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

import numpy as np
import pyarrow as pa

from cohortdb.errors import InputError, listing
from cohortdb.loaders import labels
from cohortdb.loaders.advice import Refusal
from cohortdb.loaders.source import VALUE, Sheet, Source, sheet_of_columns

_QUOTED = re.compile(r'"([^"]*)"')


def json_stat(text: str) -> Source:
    try:
        dataset = _dataset(json.loads(text))
        dimensions = dataset["dimension"]
        is_eurostat = dataset.get("source") in ("ESTAT", "Eurostat")
        names = dataset.get("id") or dimensions["id"]
        categories = {name: _categories(name, dimensions[name]["category"], is_eurostat) for name in names}
        values, status = _by_position(dataset["value"]), dataset.get("status") or {}
        if isinstance(dataset["value"], list):
            _refuse_wrong_count(len(values), categories)
        if isinstance(status, str) or (isinstance(status, list) and len(status) == 1):
            status = dict.fromkeys(values, "".join(status))
        sheet = _sheet(categories, values, _by_position(status))
        meanings = {k: v for name in names for k, v in _meanings(name, dimensions[name]["category"]).items()}
        sheet.footnotes = [str(note) for note in dataset.get("note") or ()]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"it looks like JSON, but is not one whole JSON-stat dataset ({error}).") from None
    sheet.titles = [str(dataset.get("label", ""))]
    return Source("JSON-stat", [sheet], "eurostat" if is_eurostat else "other", decimal=".", meanings=meanings)


def is_pc_axis(start: str) -> bool:
    return bool(re.match(r"\s*[A-Z-]+(\[\w+\])?\s*=", start) and re.search(r"\b(STUB|HEADING)\s*=", start))


def pc_axis(text: str) -> Source:
    head, *data = re.split(r"(?:^|(?<=;))\s*DATA\s*=", text, maxsplit=1, flags=re.MULTILINE)
    entries = dict(re.findall(r'\s*((?:[^=";]|"[^"]*")+?)\s*=((?:[^";]|"[^"]*")*);', head))
    if not data:
        raise InputError("it is PC-Axis without DATA. Export it again.")
    stub = _strings(entries.get("STUB", ""))
    names = stub + _strings(entries.get("HEADING", ""))
    categories = {name: _strings(entries.get(f'VALUES("{name}")', "")) for name in names}
    listed = re.sub(r';(?=\s*["\d-])', " ", data[0])  # some offices end each row with a semicolon
    cells = takewhile(lambda cell: cell != ";", re.findall(r'"[^"]*"|[^\s,;]+|;', listed))
    figures = [cell.strip('"') for cell in cells]
    if is_sparse := any(key.startswith("KEYS(") for key in entries):
        kinds = {name: entries.get(f'KEYS("{name}")', "").strip() for name in stub}  # VALUES or CODES
        keys = [_strings(entries.get(f'{kinds[name]}("{name}")', "")) for name in stub]
        values = _sparse(figures, keys, math.prod(len(categories[name]) for name in names[len(stub) :]))
    else:
        _refuse_wrong_count(len(figures), categories)
        values = dict(enumerate(figures))
    # In PC-Axis a dash is a true zero, and dots are missing values.
    sheet = _sheet(categories, {i: "0" if figure == "-" else figure for i, figure in values.items()}, {})
    contents = "".join(_strings(entries.get("CONTVARIABLE", "")))
    sheet.titles = _strings(entries.get("TITLE", ""))
    sheet.titles += [] if contents else _strings(entries.get("UNITS", "")) + _strings(entries.get("REFPERIOD", ""))
    sheet.footnotes = [note for key in ("NOTE", "NOTEX") for note in _strings(entries.get(key, ""))]
    meanings = {}
    for label in categories.get(contents, ()):
        told = (entries.get(f'{key}("{label}")') or entries.get(key, "") for key in ("UNITS", "REFPERIOD"))
        meanings[contents, label] = "; ".join([label, *_strings(",".join(told))])
    notes = ["the rows that this sparse file leaves out are zero, and are not stored"] * is_sparse
    return Source("PC-Axis", [sheet], "other", decimal=".", notes=notes, meanings=meanings)


def _sparse(cells: Sequence[str], keys: Sequence[Sequence[str]], width: int) -> dict[int, str]:
    """Each row has a key for every dimension of the stub, and then `width` figures."""
    places = [{key.strip(): place for place, key in enumerate(listed)} for listed in keys]
    values: dict[int, str] = {}
    for start in range(0, len(cells), len(keys) + width):
        row, position = cells[start : start + len(keys) + width], 0
        if len(row) < len(keys) + width or any(
            key.strip() not in known for key, known in zip(row, places, strict=False)
        ):
            raise Refusal(
                f"its row of DATA that begins {listing(row, 4)} is cut short, or has a key that is not listed."
            )
        for key, known, listed in zip(row, places, keys, strict=False):
            position = position * len(listed) + known[key.strip()]
        if position * width in values:
            raise Refusal(f"its DATA has two rows for {listing(row[: len(keys)])}.")
        values.update(enumerate(row[len(keys) :], position * width))
    return values


def _meanings(name: str, category: Mapping[str, Any]) -> dict[tuple[str, str], str]:
    """The label and the unit of each measure, in the dimension that lists the measures."""
    found = {}
    for code, unit in category.get("unit", {}).items():
        words = [category.get("label", {}).get(code, code), *(unit.get(key) for key in ("label", "base", "symbol"))]
        multiplier = {3: "thousands", 6: "millions"}.get(unit.get("multiplier"))
        found[name, code] = "; ".join(str(word) for word in (*words, multiplier) if word)
    return found


def _dataset(document: Any) -> Any:
    """Version 2 is a dataset, and version 1 a bundle of them."""
    if "dimension" in document:
        return document
    (dataset,) = document.values()
    return dataset


def _categories(name: str, category: Mapping[str, Any], is_eurostat: bool) -> list[str]:
    """Codes; but for sex and age the labels, since each national office has codes of its own."""
    index = category.get("index") or list(category["label"])
    codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
    if not is_eurostat and labels.heading("column", name) in ("sex", "age"):
        return [category.get("label", {}).get(code, code) for code in codes]
    return list(codes)


def _by_position(cells: Any) -> dict[int, Any]:
    return dict(enumerate(cells)) if isinstance(cells, list) else {int(key): cell for key, cell in cells.items()}


def _strings(entry: str) -> list[str]:
    """A list of quoted strings. Two with no comma between them are one that was broken across lines."""
    return _QUOTED.findall(re.sub(r'"\s*\n\s*"', "", entry))


def _refuse_wrong_count(figures: int, categories: Mapping[str, Sequence[str]]) -> None:
    cells = math.prod(map(len, categories.values()))
    if figures != cells:
        raise InputError(f"it has {figures:,} figures for {cells:,} cells, so it is cut short or damaged.")


def _sheet(categories: Mapping[str, Sequence[str]], values: Mapping[int, Any], flags: Mapping[int, Any]) -> Sheet:
    positions = sorted(values.keys() | flags.keys())
    indices = np.unravel_index(np.array(positions, np.int64), [len(listed) for listed in categories.values()])
    columns = [pa.array(listed, pa.string()).take(i) for listed, i in zip(categories.values(), indices, strict=True)]
    for cells in (values, flags):
        columns.append(pa.array([None if cells.get(i) is None else str(cells[i]) for i in positions], pa.string()))
    return sheet_of_columns([*categories, VALUE, "flag"], columns)
