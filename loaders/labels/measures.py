"""What a heading, a title or a note says of the figures: their unit and what they measure, in Europe's languages."""

import re
from functools import lru_cache

from cohortdb.loaders.labels import plain

_GAP = r"[ ,.'\u2019]?"
_WORDS = {
    1e3: r"thousands?|ths|thsd|thous|tausend(?:en)?|tsd|milliers?|miles|millares|migliaia|milhares"
    r"|duizend(?:en|tallen)?"
    r"|tusen(?:tals?)?|tusinder?|tuhatta|tuhansia|tuhansina|tuhat|tys|tysiac(?:ach|e|y)|tis|tisicich|ezer|mii|tukst"
    r"|tisuca(?:ma)?|hiljada(?:ma)?|tisoc(?:ih)?|tisicoch|χιλιαδεσ|хил|тыс|тысяч|тысячах|тис",
    1e6: r"millions?|millionen|mio|mill|mln|millones|milioni|milhoes|miljoen(?:en)?|miljoner|millioner|miljoonaa"
    r"|millio|milioane|εκατομμυρια|млн",
}
_DIGITS = {1e3: rf"1{_GAP}000", 1e6: rf"1{_GAP}000{_GAP}000"}
_PEOPLE = (
    r"(?:of|de|di|d|per|pers\w*|people|inhab\w*|residents|einw\w*|habit\w*|abit\w*|inwoners|osob\w*|fo|henk\w*|душ"
    r"|чел\w*)\b"
)
_RARE_MULTIPLES = {
    1e4: rf"(?:(?<!\d )\bin |\bunits?:? |\bx ?|\u00d7 ?|\()(?:tens?(?: of)? thousands?|10{_GAP}000s?)",
    1e2: r"(?:(?<!\d )\bin |\bunits?:? |\()hundreds|(?:\bunits?:? |\([x\u00d7] ?)100",
}
_PER = r"(?:\b(?:per|je|pro|auf|pour|por(?: cada)?|p|pr|na|op|ogni|la|на)\b\.?|(?<=[a-z ])/) ?"
_END = r"(?![ ,.]?\d)"
_DENOMINATORS = {
    1e-6: rf"{_PER}(?:1{_GAP}000{_GAP}000{_END}|(?:1 )?(?:{_WORDS[1e6]}|millon|milione)\b)",
    1e-5: rf"{_PER}(?:100{_GAP}000{_END}|100 ?k\b"
    rf"|(?:100|hundred|cent|cien) ?(?:{_WORDS[1e3]}|mil|mille|mila)\b)|\b10p5",
    1e-4: rf"{_PER}(?:10{_GAP}000{_END}|(?:10|ten|dix) ?(?:{_WORDS[1e3]}|mil|mille|mila)\b)|\b10p4",
    1e-3: rf"{_PER}(?:1{_GAP}000{_END}|(?:{_WORDS[1e3]}|mille|mil)\b)|\u2030|\bp(?:ro|er)mil+e?\b|\b10p3|^p thab"
    rf"|\b1{_GAP}000 \w+ kohti",
    1e-2: rf"{_PER}(?:100{_END}|hundred\b)",
}
_NOT_A_UNIT = re.compile(
    r"\b(?:nearest|rounded(?: off| up)?(?: to| in)?|multiples? of|gerundet auf|arrondi\w* (?:au|a|en)|redondead\w* a"
    r"|arrotondat\w* a\w*|afgerond op) (?:the nearest |\w+ )??(?:\d[\d ,.]*|\w+)|\bauf [\w ]{1,12} gerundet"
    r"|\b(?:square|sq|tens of|hundreds of) \w+|\b(?:in|of) miles\b|\bdistance.*|\d in 1[ ,.]?000|thousand oaks"
)
_OTHER_THOUSANDS = re.compile(
    r"(?<!\d)(?:['\u2018\u2019(]|\bin )000s?\b(?![ ,.]?\d)|(?<![\d,.])(?<!\d )000['\u2019]?s\b"
    r"|\bths\b|(?:^|\()thousands?\b|(?<!\d )\b(?:thousands|tsd)\b(?! of)|^pop 1?000$"
)
_COUNTED = (
    r"(?:pop\w*|persons?|personen|people|residents|inhabitants|n|count|number|value|total|bevo\w+|einwohner|anzahl"
    r"|poblacion|habitant\w+|abitanti|folkmangd|ludnosc|\w*migra\w+|births|deaths|males|females|men|women)"
)
_SHORT_THOUSANDS = re.compile(
    rf"[(\[](?:in )?k(?: pers\w*| people)?[)\]]|\bin k$|^{_COUNTED}(?: \d{{4}})?,? k$|^k (?:pers\w*|people)$"
    rf"|(?:\b{_COUNTED}|\b(?:19|20)\d\d|\bsex|\bgeschlecht)(?: [-\u2013/])? 1{_GAP}000$"
)
_LOOSE_THOUSAND = re.compile(rf"(?<![\d.,-])(?<!\d )1{_GAP}000$|^{_COUNTED} \(?m\)?$")
_BOUND = re.compile(
    r"(?:\b(?:over|under|above|below|than|least|to|of|top|uber|unter|als|ab|bis|de|di|a|table|tabelle)|[<>=\u2265]) ?1"
)
_SPANS = {
    "year": r"(?<![a-z\d])1 ?q ?\(?x\b|\b(?:one|1)[ -]year (?:death )?(?:prob|risk)|\bannual (?:death )?(?:prob|risk)"
    r"|\bwithin (?:a|one|the next) year|\beinjahrige sterbew|\bquotients? annuels?|\bettarig",
    "group": r"(?<![a-z\d])[n5] ?q ?\(?x\b|\bq ?\(x, ?n\)|\bbetween (?:exact ages|(?:exact )?ages? x and)|\bprobdeath\b"
    r"|\b(?:five|5)[ -]year (?:death )?(?:prob|risk)|\b(?:in|within|during) (?:the|each) age (?:group|interval)"
    r"|\bquotients? quinquenna",
    "symbol": r"(?<![a-z])q ?\(?x\b",
}
_BY_COHORT = re.compile(
    r"\breach(?:ed)?\b(?! age)|\batteint|perspecti|prospecti|projective|\berreicht|geburtsjahr|year of birth"
    r"|period.cohort|\b(?:age|leeftijd|alter) .{0,12}(?:31|end of)|arets slut"
)
_SUMMED_AGES = re.compile(
    r"\b(?:over|across|of) (?:the |its |all )?(?:five|5) (?:single )?(?:years of age|ages)\b"
    r"|\bsum(?:med)? (?:of|over) (?:the )?(?:single[ -](?:year|age)|ages (?:in|of))|\bsomme des taux par age"
    r"|\bsumme der altersspezifischen"
)
_STATISTIC = re.compile(
    r"\b(?:median[aeo]?|mean|average|moyen|medi[ao]|gemiddelde|dependency|ratio|index|indice)\b|quotient"
    r"|durchschnitt|medianalter|medelalder"
)
_PERCENT = re.compile(
    r"(?<!\d)(?<!\d )%|(?<!\d )\b(?:per ?cent|prozent|pour ?cent|por ?cent|por ciento|procent|prosent|szazalek|pct\b)"
    r"|^p[ct]( |$)"
)
_MEASURES = {
    "pattern": r"\b(?:percent ?|p)asfr\b|\bage pattern\b|\b(?:distribution|share) of (?:total )?(?:fertility|births)",
    "probability": r"probabil|wahrscheinlichkeit|quotients? de mortalite|sterftekans|sannolikhet|sannsynlighet"
    r"|sandsynlighed|prawdopodobien|pravdepodobnost|todennakoisyy|kuolemanvaara|dodsrisk|valoszinuseg|\bprobdeath\b"
    r"|\b(?:risk|chance)s? of (?:dying|death)|(?<![a-z])n? ?q ?\(?x\b|\bdeath risks?\b"
    r"|riesgo de muerte|quotients? (?:annuel|quinquenna)|\bprobs?\b|^q$|^quotients?(?: pour\b| \(|$)",
    "survival": r"\bsurviv|uberlebende|supervivientes|sopravviventi|^n?[lps] ?\(?x\b|^e?assr$|^probsurv$",
    "summary": r"life expectancy|expectation of life|lebenserwartung|esperance de vie|esperan[zc]a de vida"
    r"|speranza di vita|levensverwachting|^e ?\(?[x0]\b|^e?tfr\b|^total fertility|^totferrt$|^lifexp$"
    r"|^fertility rate,? total\b",
    "cumulative": r"\bcumulat\w+ (?:\w+ )?(?:fertility|rates?|hazard)|\bkumulierte|descendance atteinte|^c[pc]fr$",
    "rate": r"\b(?:rates?|ratios?|tass[oi]|taux|tasas?|taxas?|n?m ?\(?x|e?asfr|deathrate)\b|ziffern?\b"
    r"|(?:sterbe|geburten)raten?\b",
    "share": r"\b(?:shares?|proportions?|anteile?|proporcion|aandeel|andel|udzial)\b",
    "count": r"^(?:number of |total |live )*(?:deaths|births|population size|exposure|gestorbene|sterbefalle"
    r"|lebendgeborene|geburten|deces|naissances|defunciones|nacimientos|decessi|morti|nati|obitos|overledenen)\b",
}
_NUMBER = re.compile(r"\b(?:numbers?|counts?|anzahl|nombres?|effectifs?|numero|aantal|antal|absolut\w*)\b")
_AVERAGE = re.compile(r"\b(?:expectancy|mean|median|average)\b")


@lru_cache(maxsize=5_000)
def spaced(text: str) -> str:
    """Plain text in which `popMale_2020` has become `pop male 2020`."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=[A-Z][a-z])|_", " ", text))


def multiple(text: str) -> float | None:
    """1,000 or 1,000,000, if the text says that counts are in thousands or millions."""
    for factor, form in _RARE_MULTIPLES.items():
        if re.search(rf"(?:{form})(?: pers\w*| people)? ?(?:$|[)\];]|,(?!\d))", spaced(text)):
            return factor
    text = re.sub("|".join(_DENOMINATORS.values()), " ", _NOT_A_UNIT.sub(" ", spaced(text)))
    if re.fullmatch(r"[\d ,.]*", text):
        return None
    for factor in (1e6, 1e3):
        word, digits = _WORDS[factor], _DIGITS[factor]
        forms = (
            rf"(?:\b(?:in|en|em|i|u|w|v|x|σε|в)|\u00d7|\*) ?(?:(?:{word})\b|{digits}(?:s|er)?{_END}(?!\w))",
            rf"(?:^|[(\[,;:] ?|\d\. )(?<!\d,)(?:{word}|{digits}(?:s|er)?)\.?(?: ?(?:$|[)\];]|,(?!\d))| {_PEOPLE})",
            rf"(?<!\d )(?<!one )(?<!\ba )\b(?:{word})\.?(?: ?(?:$|[)\]])| {_PEOPLE})",
        )
        if re.search("|".join(forms), text):
            return factor
    return 1e3 if _OTHER_THOUSANDS.search(text) or _SHORT_THOUSANDS.search(text) else None


def hints_at_multiple(text: str) -> float | None:
    """For a last word that may be a unit, or something else: a bare 1 000, or an m for millions."""
    found = _LOOSE_THOUSAND.search(spaced(text))
    return None if not found or _BOUND.search(spaced(text)[-16:]) else 1e3 if found[0].endswith("0") else 1e6


def fraction(text: str) -> float | None:
    """What a figure is multiplied by to be per person: 0.001 if it is per 1,000, and 0.01 if it is a percentage."""
    kept = _NOT_A_UNIT.sub(" ", f"{spaced(text)} {plain(text) * text.startswith('10P')}")
    found = next((factor for factor, form in _DENOMINATORS.items() if re.search(form, kept)), None)
    return found or (0.01 if is_percent(text) else None)


def is_percent(text: str) -> bool:
    return bool(_PERCENT.search(re.sub(r"\b([12]\d{3}) ", r"\1, ", spaced(text))))


def measured(text: str) -> set[str]:
    """Which of pattern, probability, survival, summary, rate, share and count the text speaks of."""
    return {name for name, form in _MEASURES.items() if re.search(form, spaced(text))}


def is_relative(text: str) -> bool:
    """Whether the text speaks of figures that are not numbers of people."""
    return bool(fraction(text) or measured(text) & {"pattern", "probability", "rate", "share", "summary"})


def span_of_probability(text: str) -> str | None:
    """What a probability of dying is said to cover: a `year` or the age `group`. The `symbol` qx leaves that open."""
    return next((span for span, form in _SPANS.items() if re.search(form, spaced(text))), None)


def is_by_cohort(text: str) -> bool:
    """Whether the text speaks of the age reached in the year, and not of completed age."""
    return bool(_BY_COHORT.search(spaced(text)))


def is_summed_over_ages(text: str) -> bool:
    return bool(_SUMMED_AGES.search(spaced(text)))


def is_statistic(text: str) -> bool:
    """Whether a label is that of a figure about a table's rows, such as their median."""
    return bool(_STATISTIC.search(spaced(text)))


def is_average(text: str) -> bool:
    return bool(_AVERAGE.search(spaced(text)))


def speaks_of_numbers(text: str) -> bool:
    return bool(_NUMBER.search(spaced(text)))


def states_unit(text: str) -> bool:
    return bool(multiple(text) or fraction(text))
