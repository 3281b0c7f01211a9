"""Reading the file's figures: which mark is the decimal one, and what the units are."""

import re

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.loaders import labels
from cohortdb.loaders.labels import fold, plain
from cohortdb.loaders.work import Work
from cohortdb.sql import literal

_THOUSANDS = re.compile(
    r"(?<!per )\bthousands?\b|\bths|\(000'?s?\)|'000|\b(in|en|x) (1[ ,.]?000|tausend|milliers|miles)\b"
)
_PER_THOUSAND = re.compile(r"\b(per|je|pour|por) (1[ ,.]?000(?![ ,.]?\d)|thousand|mille?)\b|\u2030")
_PERCENT = re.compile(r"%|\bper ?cent|^pc(_|$)")
_RATE = re.compile(r"\b(rates?|ratios?|expectancy|mean|median|average|proportion|tasso|taux|tasa)\b")
_COUNTS_IN_THOUSANDS = re.compile(r"(t|e|b)?pop.*|.*mig.*|net.*|births|deaths?.*|value")


def flag_letters(work: Work) -> str:
    """In an ordinary file, a letter that could be a unit (12 k, 3 m) is not taken for a flag."""
    return literal("[a-zA-Z@|]+" if work.source.publisher == "eurostat" else "[bcdefnprsuz]{1,3}")


def number(work: Work, cell: str, decimal: str) -> str:
    """An expression for a cell's number: NULL if it is missing, and NaN if it cannot be read."""
    digits = f"digits_of({cell}, {flag_letters(work)})"
    simple, reader = (r"-?\d+(\.\d+)?", "with_point") if decimal == "." else (r"-?\d+", "with_comma")
    return (
        f"case when regexp_full_match({cell}, '{simple}') then {cell}::double "
        f"when {cell} != ':' and not is_missing({digits}) then coalesce({reader}({digits}), 'nan') end"
    )


def decimal_mark(work: Work, cells: dict[str, str]) -> str:
    """The mark that the figures show to be the decimal one. `cells` has an expression for each column of figures."""
    if work.options.decimal:
        return work.options.decimal
    point = _first(work, cells, ".", "with_point({0}) is not null and with_comma({0}) is null")
    comma = _first(work, cells, ",", "with_comma({0}) is not null and with_point({0}) is null")
    if point and comma:
        raise InputError(f"{point} has a decimal point, and {comma} a decimal comma. Make them agree.")
    if point or comma:
        return "." if point else ","
    for mark in "" if work.source.decimal else ".,":
        for column, cell in cells.items():
            if open_case := _first(work, {column: cell}, mark, "with_point({0}) != with_comma({0})"):
                if _cannot_be_thousands(work, column, mark):
                    return mark
                if mark == "." and work.source.commas_separate and not work.target.is_declared:
                    work.warn(f"{open_case} was read as a decimal; for thousands, give --decimal ','")
                    return mark
                other = "," if mark == "." else "."
                raise InputError(
                    f"{open_case} is ambiguous. Give --decimal '{mark}' if {mark!r} marks decimals, or "
                    f"--decimal '{other}' if it marks thousands."
                )
    return work.source.decimal or "."


def settle_units(work: Work, constants: dict[str, str]) -> None:
    """Set the scale, and whether the figures add up, from the file's units, headings and titles."""
    target, source = work.target, work.source
    heading = target.fields.get(target.value or "", "")
    headings = [heading, *(sheet.names[position] for sheet in source.sheets for position in list(sheet.across)[:1])]
    units = [text for name, text in constants.items() if fold(name) in ("unit", "units", "unitmeasure", "indicde")]
    stated = [plain(text.replace("_", " ")) for text in (*headings, *units)] + [plain(unit) for unit in units]
    titles = [plain(title) for sheet in source.sheets for title in sheet.titles]
    is_rate = any(p.search(text) for p in (_RATE, _PER_THOUSAND, _PERCENT) for text in stated + titles[:2])
    if source.publisher in ("un", "wittgenstein"):
        is_rate = is_rate or not _is_un_count(headings)
    if not target.is_declared:
        target.is_additive = not is_rate and labels.heading("figure", heading) != "rate"
    elif source.publisher:
        _refuse_other_measure(work, is_rate, stated + titles)
    if work.options.scale or not target.value:
        work.scale = work.options.scale or 1.0
        return
    work.scale = _published_scale(work, headings) or _scale(work, stated + titles * bool(source.publisher)) or 1.0
    if work.scale != 1:
        work.note(f"the figures were multiplied by {work.scale:g}, by the file's units; --scale overrides")
    elif hinted := _scale(work, titles):
        raise InputError(f"its title speaks of other units. Give --scale {hinted:g} to convert, or --scale 1 not to.")
    if multiple := next((text for name, text in constants.items() if name == "UNIT_MULT" and text != "0"), None):
        raise InputError(f"its UNIT_MULT is {multiple}. Give --scale 1e{multiple} to convert, or --scale 1 not to.")


def scaled(work: Work, figure: str) -> str:
    """An expression for a figure in the table's units, without the noise of 33.649 * 1000."""
    if work.scale == 1:
        return figure
    return f"round({figure} * {work.scale!r}, 9)" if work.scale > 1 else f"{figure} / {1 / work.scale!r}"


def rounding_unit(work: Work) -> float:
    """The last digit to which the file gives its figures."""
    tests = ", ".join(f"bool_and(round({work.figure}, {digits}) = {work.figure})" for digits in range(7))
    (fits,) = sql.rows(work.con, f"select {tests} from (from cells limit 200_000)")
    return next((10.0**-digits for digits, fit in enumerate(fits) if fit), 1e-7)


def _is_un_count(headings: list[str]) -> bool:
    return all(_COUNTS_IN_THOUSANDS.fullmatch(fold(heading)) for heading in headings)


def _published_scale(work: Work, headings: list[str]) -> float | None:
    if work.source.publisher not in ("un", "wittgenstein"):
        return None
    if work.target.is_additive and _is_un_count(headings):
        return 1000.0
    if work.target.is_declared and fold(headings[0]) in ("asfr", "easfr"):
        return 0.001
    return 0.01 if work.target.is_declared and headings[0] == "SRB" else None


def _scale(work: Work, texts: list[str]) -> float | None:
    if work.target.is_additive:
        return 1000.0 if any(map(_THOUSANDS.search, texts)) else None
    if work.target.is_declared and work.target.value in ("rate", "share"):
        return 0.001 if any(map(_PER_THOUSAND.search, texts)) else 0.01 if any(map(_PERCENT.search, texts)) else None
    return None


def _refuse_other_measure(work: Work, is_rate: bool, texts: list[str]) -> None:
    counts = any(re.match(r"(deaths|births|population size|exposure)\b", text) for text in texts)
    if work.target.is_additive and is_rate and not work.options.scale and not work.options.value:
        raise InputError(f"it holds rates or shares, and {work.target.table.name} counts. Name another --table.")
    if work.target.value == "rate" and counts and not is_rate:
        raise InputError(f"it holds counts, and {work.target.table.name} rates. Name a new table with --table.")


def _first(work: Work, cells: dict[str, str], mark: str, condition: str) -> str | None:
    """Where the first cell is that has `mark` and meets the condition, and what it holds."""
    for column, cell in cells.items():
        test = condition.format(f"digits_of({cell}, {flag_letters(work)})")
        query = f"select _line, _place, {cell} from kept where case when contains({cell}, '{mark}') then {test} end"
        for line, place, text in sql.rows(work.con, f"{query} limit 1"):
            return f"{work.where(line, place, work.target.fields[column])} ({text})"
    return None


def _cannot_be_thousands(work: Work, column: str, mark: str) -> bool:
    maximum = work.target.column(column).maximum
    if maximum is not None and maximum < 1000 * work.scale:
        return True
    is_count = column == work.target.value and work.target.is_additive
    return mark == "." and work.source.commas_separate and (not is_count or work.scale > 1)
