"""Years, periods and reference dates."""

import re
from typing import NamedTuple

from cohortdb.loaders.labels import plain

Day = tuple[int, int]
"""The two numbers of a date beside its year, the smaller first."""

NEW_YEAR, YEAR_END, MID_YEAR = (1, 1), (12, 31), (1, 7)

_YEAR = r"([12][0-9]{3})"
_MONTHS = {
    "1": r"jan(?:uary?|uari|ner|vier|eiro|v)?|enero|gennaio|stycz\w+|ledn\w|tammikuuta|ianuarie",
    "2": r"feb(?:ruary?|ruari|rero|braio)?|fevrier",
    "3": r"mar(?:ch|z|s|zo|co|ca|ts)?|maart",
    "4": r"apr(?:ile?)?|avril|abril",
    "5": r"may|mai|mayo|maggio|mei",
    "6": r"jun(?:e|i|io|ho)?|juin|giugno|czerwca|iunie|июня|cervna|kesakuuta|junius",
    "7": r"jul(?:y|i|io|ho)?|juillet|luglio|lipca|iulie|июля|cervence|heinakuuta|julius",
    "8": r"aug(?:ust)?|aout|agosto",
    "9": r"sept?(?:ember|embre|iembre)?|settembre",
    "10": r"o[ck]t(?:ober|obre|ubre)?|ottobre",
    "11": r"nov(?:ember|embre|iembre)?",
    "12": r"de[czs](?:emb\w+)?|dic(?:i?embre)?|grud\w+|prosinc\w|joulukuuta|декабря",
}
_ORDINAL = r"(?:st|nd|rd|th|er|o|\u00b0)?"
_NAMED_DAYS = {
    YEAR_END: r"\byear[ -]?end\b|\bend[ -]of[ -](?:the |each )?(?:year|period|december|(?=\d{4}))|\bend[ -](?=\d{4})"
    r"|jahresende|jahresendstand|\bende (?:des jahres|(?=\d{4}))|\bfin (?:d.|de l.)annee|\bfin(?:al)? de(?:l| l)? ano"
    r"|\bfine (?:dell.)?anno|\b(?:fim|final) do ano|\beinde? van (?:het jaar|de periode)|arets (?:slut|utgang|udgang)"
    r"|\bkoniec roku|vuoden lopussa|\bultimo\b|конец года|kraj\w* godine",
    MID_YEAR: r"\bmid[ -]?(?:year|period|(?=\d{4}))|middle of the year|jahresmitte|jahresdurchschnitt"
    r"|milieu d.{1,4}annee"
    r"|mitad de(?:l)? ano|meta (?:dell.)?anno|meio do ano|\b(?:average|mean) (?:annual |resident )?population"
    r"|population,? \(?(?:annual )?average|population moyenne|(?:poblacion|popolazione|populacao) media|medelfolkmangd"
    r"|middelfolke|keskivakiluku|gemiddelde bevolking|(?:durchschnittliche|mittlere) \w*bevolkerung|stredni stav"
    r"|sredin\w+ (?:godine|leta)|среднегодов",
    NEW_YEAR: r"\b(?:beginning|start) of (?:the |each )?year|jahresanfang|jahresbeginn|debut d.annee|inizio anno",
}
_COUNTED_ON = re.compile(
    r"\b(?:on|at|am|zum|stichtag:?|au|al|op|per) (?:(\d\d?)[./-] ?(\d\d?)[./-] ?\d{4}|\d{4}-(\d\d)-(\d\d))\b"
)
"""A date in figures is the day of the count only after such a word. Alone, it may be the day of printing."""
_OTHER_DATES = re.compile(
    r"\b(?:extract|extrait|updat|publi|releas|download|creat|generat|retriev|access|revis|boundar|border|gebietsstand"
    r"|erstellt|abgerufen|aktualis|mise a jour|geographie|limites|actualiz|aggiorn|confini|born|geboren)[^;)]*"
)


class Period(NamedTuple):
    first: int
    last: int
    day: Day | None = None

    @property
    def is_year_end(self) -> bool:
        return self.day == YEAR_END


def parse(text: str) -> Period | None:
    """2020, 2020-2024, 2020-24, mid-2020 or a date. None for anything else, such as a week or a month."""
    text = re.sub(r"[\u2010-\u2015\u2212]|--", "-", plain(text)).removesuffix(" 00:00:00")
    if not re.search(r"\d{4}", text):
        return None
    mark = r"[.,]0+| ?\*+| ?\((?:[a-z]|\d|prov[a-z.]*|prel[a-z.]*|est[a-z.]*)\)| \d\)| [bepr]|a00|jj00| \[yr\d{4}\]"
    if found := re.fullmatch(rf"(?:x|y|yr|year)?[ _]?{_YEAR}(?:{mark})?", text):
        return Period(int(found[1]), int(found[1]))
    if found := re.fullmatch(rf"{_YEAR} ?(?:-|_|to) ?(?:{_YEAR}|(1[3-9]|[2-9][0-9]))", text):
        first = int(found[1])
        last = int(found[2]) if found[2] else first // 100 * 100 + int(found[3])
        return Period(first, last) if first <= last else None
    if found := re.fullmatch(rf"(mid|end|end of|ende)[ -]{_YEAR}", text):
        return Period(int(found[2]), int(found[2]), MID_YEAR if found[1] == "mid" else YEAR_END)
    return _date(text)


def days_in(text: str) -> set[Day]:
    """The days of the year for which a heading or a title says that people are counted."""
    text = _OTHER_DATES.sub(" ", text)
    days = {day for day, form in _NAMED_DAYS.items() if re.search(form, text)}
    for month, names in _MONTHS.items():
        before = rf"(?<![\d.])\b(\d\d?) ?{_ORDINAL}\.?[ -]?(?:de |of )?(?:{names})\b"
        for found in re.finditer(rf"{before}|\b(?:{names})\.? (\d\d?){_ORDINAL}\b", text):
            small, large = sorted((int(month), int(found[1] or found[2])))
            days.add((small, large))
    for day, form in (
        (YEAR_END, r"31[./-] ?(?:12|xii)|31 xii|12[/-]31"),
        (NEW_YEAR, r"0?1\. ?0?1\.(?: ?\d{4})?|0?1/0?1/\d{4}|01[/-]01"),
        (MID_YEAR, r"(?:30\. ?0?6|0?1\. ?0?7)\.(?: ?\d{4})?|30/0?6|06[/-]30|-07-01|01/07/\d{4}"),
    ):
        days |= {day} if re.search(rf"(?<!table )(?<!tabelle )(?<![\d.])(?:{form})(?!\d)", text) else set()
    for found in _COUNTED_ON.finditer(text):
        small, large = sorted(int(group) for group in found.groups() if group)
        days |= {(small, large)} if 1 <= small <= 12 and large <= 31 else set()
    return {MID_YEAR if day == (6, 30) else day for day in days}


def years_in(text: str) -> set[int]:
    """The years that a heading or a title names, apart from when it was published. A range stands for all of its."""
    text = _OTHER_DATES.sub(" ", text)
    years = {int(year) for year in re.findall(r"(?<![\d-])(?<!per )(?:19|20|21)\d\d(?!\d)|(?<=\D-)20\d\d(?!\d)", text)}
    for first, last in re.findall(r"\b(\d{4}) ?(?:[-\u2013]|to|bis|a|au) ?(\d{4})\b", text):
        years |= set(range(int(first), int(last) + 1))
    return years


def _date(text: str) -> Period | None:
    for number, names in _MONTHS.items():
        text = re.sub(rf"(?:de )?\b(?:{names})\b(?: de)?", number, text)
    part = rf"([0-9]{{1,2}}){_ORDINAL}"
    found = re.fullmatch(rf"{_YEAR}[-/.]{part}[-/.]{part}\.?|{part}[-/. ]+{part}[-/., ]+{_YEAR}", text)
    if not found:
        return None
    small, large, year = sorted(int(group) for group in found.groups() if group)
    return Period(year, year, (small, large)) if 1 <= small <= 12 and large <= 31 else None
