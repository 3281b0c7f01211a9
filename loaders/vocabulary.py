"""Translating the labels of one column. Each distinct label is read once, and in the light of the others."""

import re
import unicodedata
from collections.abc import Collection

from cohortdb import sql
from cohortdb.errors import listing
from cohortdb.loaders import labels
from cohortdb.loaders.labels import TOTAL, UNKNOWN, ages, areas, fold, periods
from cohortdb.loaders.work import Work

Translation = dict[str, str | None]
"""A label that is left out was not understood. None is an empty cell."""

EXPECTED = {
    "sex": "a sex such as F or M",
    "age": "an age such as 7, 5-9 or 100+",
    "year": "a year such as 2020",
    "education": "a level of education such as low, medium or high",
    "area": "a country that --countries knows",
}
ALL_YEARS = "0"
"""Stands for a total in a column of years, which become numbers."""
_BLANKS = ("NA", "NULL", "null", "NaN", "nan", "None")
_STEPS_THAT_MEAN_GROUPS = 6
_MARKUP = re.compile(r"</?[a-z]+>|&nbsp;|^\*\*|\x1b\[[\d;]*m|(?<=.)[\n\t](?s:.*)")
"""What comes with a label that is pasted from a page or a terminal, and a further line in its cell."""


def translate(work: Work, column: str, texts: Collection[str]) -> Translation:
    """In a table of the user's own, a label that is not understood stays as it is."""
    readers = {"sex": _sexes, "age": _ages, "year": _years, "education": _education, "area": _areas}
    kind = work.target.kinds[column]
    blanks: Translation = {t: None for t in texts if t in _BLANKS and kind in ("sex", "age", "year", "education")}
    reader = readers.get("area" if kind == "birthplace" else kind, _texts)
    found = reader(work, column, [text for text in texts if text not in blanks]) | blanks
    is_lenient = not work.target.is_declared and not (kind == "area" and work.options.countries)
    if is_lenient or column in work.target.summed:
        if kind == "year" and len(found) < len(texts):
            work.target.kinds[column], found = "text", {}
        return {text: found.get(text, text) for text in texts}
    return found


def _sexes(work: Work, column: str, texts: Collection[str]) -> Translation:
    found: Translation = {text: sex for text in texts if (sex := labels.sex(text))}
    letters = {fold(text): text for text in texts}
    if {"h", "m"} <= letters.keys() and "f" not in letters:
        found |= {text: "F" for text in texts if fold(text) == "m"}
        work.note("H was read as male (hombre, homem) and M as female (mujer, mulher)")
    elif work.target.is_declared and _has_numbered_sexes(work, column, [text for text in texts if text not in found]):
        found |= {letters["1"]: "M", letters["2"]: "F"}
        work.note("sex 1 was read as male and 2 as female, as in ISO 5218; --recode changes that")
    elif {"b", "g"} <= letters.keys():
        del found[letters["b"]]
    return found | _total_by_its_sum(work, column, [text for text in texts if text not in found])


def _has_numbered_sexes(work: Work, column: str, unread: list[str]) -> bool:
    """1 and 2, perhaps beside codes for the total or the unknown; but not 0 and 1 with 2 as their total."""
    codes = {fold(text) for text in unread}
    if not {"1", "2"} <= codes <= {"0", "1", "2", "3", "9", "99"}:
        return False
    return len(codes) == 2 or not any(_is_sum_of_others(work, column, code) for code in "12")


def _total_by_its_sum(work: Work, column: str, unread: list[str]) -> Translation:
    """A code that is no sex or age, such as 0 or 999, is the total if its figures are the sum of the others'."""
    if len(unread) != 1 or not re.fullmatch(r"\D+|-?\d+", unread[0]) or not _is_sum_of_others(work, column, unread[0]):
        return {}
    work.note(f"{column} {unread[0]} was read as the total, since its figures are the sum of the others")
    return {unread[0]: TOTAL}


def _is_sum_of_others(work: Work, column: str, text: str) -> bool:
    target = work.target
    if not (target.is_declared and target.is_additive and target.value):
        return False
    label, cell = (sql.names(work.field(target.fields[name])) for name in (column, target.value))
    sums = dict(sql.rows(work.con, "load/levels:by_label", label=label, cell=cell))
    whole, parts = sums.pop(text, None), [part for part in sums.values() if part]
    return bool(whole and len(parts) > 1 and abs(sum(parts) - whole) <= 0.005 * abs(whole))


def _ages(work: Work, column: str, texts: Collection[str]) -> Translation:
    found: Translation = {text: age for text in texts if (age := ages.parse(text))}
    repaired = {text: age for text in texts if text not in found and (age := ages.from_date(text))}
    if repaired:
        shown = listing(f"{text} is {age}" for text, age in sorted(repaired.items()))
        work.note(f"ages that a spreadsheet had turned into dates were repaired: {shown}")
    found |= repaired | _up_to_but_not_including(work, found)
    found |= _total_by_its_sum(work, column, [text for text in texts if text not in found])
    read = {age for age in found.values() if age}
    widened = _widened(work, column, read)
    if column == "age" and work.target.table.short_name == "fertility" and work.source.publisher:
        widened |= _closed(work, read)
    return {text: widened.get(age or "", age) for text, age in found.items()}


def _up_to_but_not_including(work: Work, found: Translation) -> Translation:
    """`0 tot 5 jaar` ends at 4 in the Netherlands, and `0 tot 4 jaar` does so in Belgium."""
    bands = {text: band for text, age in found.items() if (band := ages.band(age))}
    worded = {text: band for text, band in bands.items() if re.search(r"\d tot \d", text) and band.last > band.first}
    starts = {band.first for band in bands.values()}
    if not any(band.last in starts for band in worded.values()) and any(band.last % 5 for band in worded.values()):
        return {}
    cut: Translation = {text: str(ages.Band(band.first, band.last - 1)) for text, band in worded.items()}
    work.report.notes += [f"an age such as {text!r} was read as {cut[text]}" for text in sorted(cut)[:1]]
    return cut


def _widened(work: Work, column: str, read: set[str]) -> dict[str, str]:
    steps, choice = ages.steps(read), work.options.ages
    if choice == "single" or (choice is None and not (work.target.is_declared or work.source.publisher)):
        return {}
    if choice == "groups" or steps >= _STEPS_THAT_MEAN_GROUPS or (steps > 2 and {"0", "1", "5"} <= read):
        widened = ages.widened(read)
        if widened and choice is None:
            groups = list(widened.values())
            work.note(
                f"{column} was read as the lower bounds of groups ({', '.join(groups[:2])} ... {groups[-1]}); "
                "--ages single reads single years"
            )
        return widened
    if steps > 2:
        work.warn(f"{column} was read as single years; if it gives groups, use --ages groups")
    return {}


def _closed(work: Work, read: set[str]) -> dict[str, str]:
    """A published rate of fertility at 50+ is not one for women of every age up to 100."""
    closed = {str(b): f"{b.first}-{b.first + 4}" for b in map(ages.band, read) if b and b.last == ages.END}
    closed |= {"0-14": "10-14"} if "0-14" in read else {}
    work.report.notes += [f"the rate at {old} is stored at ages {new}" for old, new in closed.items()]
    return closed


def _years(work: Work, column: str, texts: Collection[str]) -> Translation:
    """A year, or a period as `first-last`."""
    read = {text: period for text in texts if (period := periods.parse(text))}
    spans = [period for period in read.values() if period.last > period.first]
    shares_ends = bool({span.last for span in spans} & {span.first for span in spans})
    cut = int(bool(spans) and (shares_ends or work.source.publisher in ("un", "wittgenstein")))
    if cut:
        first, last, _ = min(spans)
        work.note(f"a period such as {first}-{last} was read as the years {first} to {last - 1}")
    days = {period.day for period in read.values()} - {None, (1, 1)}
    is_stock = "last_year" not in work.target.table.column_names
    if not work.target.is_declared and days - {(12, 31)}:
        return {}
    if (12, 31) in days and is_stock:
        work.note("31 December was read as 1 January of the next year")
    if days - {(12, 31)}:
        work.warn("the dates are not 1 January, and only their year is kept")
    totals: Translation = {text: ALL_YEARS for text in texts if labels.meaning("any", text) == TOTAL}
    return totals | {
        text: f"{p.first}-{p.last - cut}" if p.last - cut > p.first else str(p.first + (p.is_year_end and is_stock))
        for text, p in read.items()
    }


def _education(work: Work, column: str, texts: Collection[str]) -> Translation:
    """Several labels of one level stay apart, until their totals are known and the rest can be summed."""
    levels = {text: labels.education(text) for text in texts}
    spellings = {level: {fold(t) for t in texts if levels[t] == level} for level in ("low", "medium", "high")}
    if any(len(spelt) > 1 for spelt in spellings.values()) or (None in levels.values() and not work.target.is_declared):
        found: Translation = {t: level if level in (TOTAL, UNKNOWN) else t for t, level in levels.items() if level}
    else:
        found = {text: level for text, level in levels.items() if level}
    if work.target.is_declared and any(fold(text) == "ed34" for text in texts):
        work.note("ED3_4 was read as medium, although cohortdb counts ISCED 4 as high")
    return found | {text: text for text in texts if fold(text) == "ed38"}


def _areas(work: Work, column: str, texts: Collection[str]) -> Translation:
    found = _texts(work, column, texts)
    if work.target.kinds[column] == "birthplace":
        found |= {text: UNKNOWN for text in texts if labels.meaning("any", text) == UNKNOWN and work.target.value}
    if not work.options.countries:
        return found
    groups = areas.groups([*texts, "DE", "FR"]) | un_regions(work, texts)
    groups |= areas.world_groups(texts) | set(filter(areas.is_everything, texts)) if work.target.is_additive else set()
    for text in (text for text in texts if found[text] not in (TOTAL, UNKNOWN) and text not in groups):
        if code := areas.country(text, work.options.countries):
            found[text] = code
        elif not (areas.is_nuts(text) and re.search(r"\d|XX", text)) and text not in ("world", "unknown"):
            found.update({} if work.target.kinds[column] == "birthplace" else {text: ""})
    return {text: code for text, code in found.items() if code != ""}


def un_regions(work: Work, texts: Collection[str]) -> set[str]:
    """The world and its regions in a file of the UN or the Wittgenstein Centre. No country's code is above 899."""
    if work.source.publisher not in ("un", "wittgenstein") and not work.source.format.startswith("UN "):
        return set()
    regions = (
        r"(?i)world|oceania|.*\b(asia|europe|caribbean)|(?!south africa)(.* )?africa|(north|south|cent)\w* america"
    )
    return {text for text in texts if (int(text) >= 900 if text.isdecimal() else re.fullmatch(regions, text))}


def _texts(work: Work, column: str, texts: Collection[str]) -> Translation:
    """Codes and free text pass as they are, but for totals and for the apostrophe that keeps a formula text."""
    target = work.target
    codes = {code.casefold(): code for code in target.column(column).codes}
    has_totals = target.value and column in target.keys and (target.is_additive or target.kinds[column] != "text")
    found: Translation = {}
    for text in texts:
        if code := codes.get(text.casefold()) or (codes and codes.get(text.replace(",", "."))):
            found[text] = str(code)
        elif has_totals and labels.meaning("any", text) == TOTAL and text.isascii() and text not in ("Tot", "Summe"):
            found[text] = TOTAL
        else:
            found[text] = re.sub(r"^'(?=[=+@-])", "", _tidy(text) if column in target.keys else text)
    if column in target.keys:
        _warn_of_similar_labels(work, column, {label for label in found.values() if label})
    return found


def _tidy(code: str) -> str:
    """One form for accents, and none of the invisible characters that come with pasted text."""
    return unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\ufeff\xad]", "", code).replace("\xa0", " "))


def _warn_of_similar_labels(work: Work, column: str, codes: set[str]) -> None:
    first: dict[str, str] = {}
    for code in sorted(codes):
        similar = first.setdefault(labels.plain(_MARKUP.sub("", code)).rstrip(".*"), code)
        if similar != code:
            work.warn(f"{column} has both {similar!r} and {code!r}; if they are the same, use --recode")
            return
