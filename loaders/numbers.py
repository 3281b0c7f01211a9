"""Reading the file's figures: which mark is the decimal one, and what the units are."""

from cohortdb import sql
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.work import Work
from cohortdb.sql import literal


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
    # A mark that stands twice in a figure is between thousands, so the other is the decimal one.
    point = _first(work, cells, ("%.%", "%,%,%"), "with_point({0}) is not null and with_comma({0}) is null")
    comma = _first(work, cells, ("%,%", "%.%.%"), "with_comma({0}) is not null and with_point({0}) is null")
    if point and comma:
        raise Refusal(f"{point} is written for a decimal point, and {comma} for a decimal comma. Make them agree.")
    if point or comma:
        return "." if point else ","
    for mark in "" if work.source.decimal else ".,":
        for column, cell in cells.items():
            if open_case := _first(work, {column: cell}, (f"%{mark}%",), "with_point({0}) != with_comma({0})"):
                if _cannot_be_thousands(work, column, mark):
                    return mark
                if mark == "." and work.source.commas_separate and not work.target.is_declared:
                    work.warn(f"{open_case} was read as a decimal; for thousands, give --decimal ','")
                    return mark
                other = "," if mark == "." else "."
                raise Refusal(
                    f"{open_case} is ambiguous.",
                    Fix(f"if {mark!r} marks decimals", decimal=mark),
                    Fix(f"if {mark!r} marks thousands", decimal=other),
                )
    return work.source.decimal or "."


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


def _first(work: Work, cells: dict[str, str], shapes: tuple[str, ...], condition: str) -> str | None:
    """Where the first cell is that is like one of the shapes and meets the condition, and what it holds."""
    for column, cell in cells.items():
        test = condition.format(f"digits_of({cell}, {flag_letters(work)})")
        is_like = " or ".join(f"{cell} like '{shape}'" for shape in shapes)
        query = f"select _line, _place, {cell} from kept where case when {is_like} then {test} end"
        for line, place, text in sql.rows(work.con, f"{query} limit 1"):
            return f"{work.where(line, place, work.target.fields[column])} ({text})"
    return None


def _cannot_be_thousands(work: Work, column: str, mark: str) -> bool:
    maximum = work.target.column(column).maximum
    if maximum is not None and maximum < 1000 * work.scale:
        return True
    is_count = column == work.target.value and work.target.is_additive
    return mark == "." and work.source.commas_separate and (not is_count or work.scale > 1)
