"""From what a file says of its figures to the table's units; or a refusal, if they measure something else."""

import re

from cohortdb.errors import listing
from cohortdb.loaders import conversions, labels
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import fold, measures, periods
from cohortdb.loaders.source import FOOTNOTE, HEADING, NAME, TITLE, Statement
from cohortdb.loaders.work import Work

_UN_COUNTS = re.compile(r"(t|e|b)?pop.*|.*mig.*|net.*|births|deaths?.*|value")
_EVENT_RATES = ("mortality", "fertility", "emigration", "religion_change", "language_change")
_NOT_FOR_EACH_AGE = re.compile(
    r"\b(crude|rohe|brut[oa]?|infant|neonatal|under.?5|adult|adolescent|general fertility)\b"
)
_NOT_RATES = {
    "pattern": "a pattern, which shares out the births among the ages. Multiply each share by the total fertility "
    "rate, and divide by the years in its age group",
    "probability": conversions.OF_UNKNOWN_KIND,
    "cumulative": "a running sum. Use the rates by age of the same source",
    "survival": "survival. Use the central rates (mx) of the same source",
    "summary": "a figure for a whole life. Use the rates by age of the same source",
}


def settle(work: Work) -> None:
    """Set the scale, and whether the figures add up."""
    target, said = work.target, work.said
    if not target.is_declared:
        is_rate = _is_rate(work, said)
        target.is_additive = not is_rate and labels.heading("figure", target.fields.get("n", "")) != "rate"
    elif target.is_additive and not work.options.scale:
        _refuse_relative(work, said)
        _warn_of_events(work, said)
    elif target.value == "rate":
        _refuse_other_than_rates(work, said)
        _warn_of_rate_without_ages(work, said)
    if work.options.scale or not target.value:
        work.scale = work.options.scale or 1.0
        return
    if scale := _published_scale(work, said):
        work.scale = scale
        work.note(f"the figures were multiplied by {scale:g}, by the file's units; --scale overrides")
        return
    scales = {statement: scale for statement in said if (scale := _scale(work, statement.text))}
    if not scales:
        _warn_of_hinted_unit(work, said)
        return
    ground, work.scale = next(iter(scales.items()))
    _refuse_rival_units(work, ground, scales)
    work.note(f"the figures were multiplied by {work.scale:.12g}, because of {ground}; --scale overrides")
    work.ground = None if ground.is_direct or (work.source.publisher and ground.place == TITLE) else ground


def is_other_measure(heading: str, kind: str | None) -> bool:
    """Whether a column with this heading cannot fill a table of this kind: count or rate."""
    if kind == "count":
        return measures.is_relative(heading)
    return kind == "rate" and bool(measures.measured(heading) & _NOT_RATES.keys())


def _scale(work: Work, text: str) -> float | None:
    if power := re.fullmatch(r"10\^(-?[1-9])", text):
        return 10.0 ** int(power[1])
    if work.target.is_additive:
        return measures.multiple(text)
    return measures.fraction(text) if work.target.is_declared and work.target.value in ("rate", "share") else None


def _warn_of_hinted_unit(work: Work, said: list[Statement]) -> None:
    for each in said if work.target.is_additive else ():
        factor = measures.hints_at_multiple(each.text) if each.place in (HEADING, TITLE) else None
        if factor == 1e3 or (factor and {"F", "M"} <= work.found.get("sex", set())):
            work.warn(f"{each} may end in a unit. If so, give --scale {factor:.0f}; if not, --scale 1 says so")
            return


def _refuse_rival_units(work: Work, ground: Statement, scales: dict[Statement, float]) -> None:
    rivals = {scale: each for each, scale in scales.items() if each.place == ground.place}
    if len(rivals) > 1 and len(work.source.sheets) == 1:
        raise Refusal(
            f"it states several units, in {' and '.join(map(str, rivals.values()))}.",
            *(Fix(f"if {each} is about these figures", scale=scale) for scale, each in rivals.items()),
        )
    for sheet in work.source.sheets if ground.place == HEADING else ():
        headed = {_scale(work, sheet.names[i]): sheet.names[i] for i in sheet.across if "(" in sheet.names[i]}
        if len(headed) > 1:
            raise Refusal(f"its columns {listing(map(repr, headed.values()))} are in different units.")
    own = {
        next(filter(None, (_scale(work, text) for text in (*sheet.names, *sheet.titles, sheet.name))), None)
        for sheet in work.source.sheets
    }
    if len(own) > 1 and not work.source.publisher:
        raise Refusal(
            "its sheets state different units, so each needs a load of its own.",
            *(Fix(f"for {s.name!r}", sheet=None).then(Fix(sheet=[s.name])) for s in work.source.sheets),
        )


def _is_rate(work: Work, said: list[Statement]) -> bool:
    """Whether the figures do not add up, going by the headings and the first titles."""
    texts = [each.text for each in said if each.is_direct] + [each.text for each in said if each.place == TITLE][:2]
    if any(measures.is_relative(text) or _is_mean(work, text) for text in texts):
        return True
    return work.source.publisher in ("un", "wittgenstein") and not _is_un_count(work, said)


def _is_mean(work: Work, text: str) -> bool:
    is_population = work.target.is_declared and periods.MID_YEAR in periods.days_in(measures.spaced(text))
    return measures.is_average(text) and not is_population


def _is_un_count(work: Work, said: list[Statement]) -> bool:
    headings = [each.text for each in said if each.place == HEADING]
    return all(_UN_COUNTS.fullmatch(fold(work.source.subject if periods.parse(h) else h)) for h in headings)


def _published_scale(work: Work, said: list[Statement]) -> float | None:
    if work.source.publisher not in ("un", "wittgenstein"):
        return None
    if work.target.is_additive and _is_un_count(work, said):
        return 1000.0
    if work.target.is_declared and fold(said[0].text) in ("asfr", "easfr"):
        return 0.001
    return 0.01 if work.target.is_declared and said[0].text == "SRB" else None


def _refuse_relative(work: Work, said: list[Statement]) -> None:
    table, source = work.target.table.name, work.source
    if found := next((each for each in said if each.is_direct and measures.is_relative(each.text)), None):
        raise Refusal(f"it holds rates or shares, going by {found}, and {table} counts. Get the numbers of people.")
    if source.publisher and not work.options.value and _is_rate(work, said):
        if source.publisher == "un" and not source.subject and any(periods.parse(each.text) for each in said):
            raise Refusal(
                "it is laid out as the UN's tables are, but neither its headings nor its name say what it holds.",
                Fix("if it counts people in thousands, as the UN does", scale=1000.0),
            )
        raise Refusal(f"it holds rates or shares, and {table} counts. Get the numbers of people.")


def _warn_of_events(work: Work, said: list[Statement]) -> None:
    for each in said if work.target.table.short_name == "population" else ():
        if each.is_direct and "count" in measures.measured(each.text) and not re.search("(?i)popul|expos", each.text):
            work.warn(f"{each} speaks of births or deaths, not of a population. If so, name another table with --table")
            return


def _refuse_other_than_rates(work: Work, said: list[Statement]) -> None:
    table = work.target.table
    for each in said:
        found = measures.measured(each.text)
        others = [name for name in _NOT_RATES if name in found]
        if table.short_name not in _EVENT_RATES:
            others = [name for name in others if name != "probability" and each.is_direct]
        if not each.is_direct and "rate" in found:
            others = [
                name
                for name in others
                if name in ("pattern", "cumulative") or each.text.lower().startswith("total fert")
            ]
        if not each.is_direct and not work.source.publisher:
            others = [name for name in others if name != "summary"]
        if others and (each.place == FOOTNOTE or (each.place == NAME and others[0] == "survival")):
            work.warn(f"{each} speaks of other figures than rates per year; see that the file's are rates")
            return
        if others == ["probability"] and table.short_name == "mortality" and each.place != NAME:
            work.probability = each
            return
        if others:
            raise Refusal(
                f"what it holds is not a rate per year, which {table.name} needs. Going by {each}, it is "
                f"{_NOT_RATES[others[0]]}."
            )
        if "rate" in found and fold(each.text) != "rate" and each.place != FOOTNOTE:
            return  # it is called a rate, and what stands further off may be about other columns
    is_count = any("count" in measures.measured(each.text) for each in said if each.place in (HEADING, TITLE))
    if work.source.publisher and is_count and not _is_rate(work, said):
        raise Refusal(f"it holds counts, and {table.name} rates. Divide them by the years that people lived.")


def _warn_of_rate_without_ages(work: Work, said: list[Statement]) -> None:
    table = work.target.table
    for each in said if table.short_name in ("mortality", "fertility") and "age" not in work.target.keys else ():
        if each.place != FOOTNOTE and _NOT_FOR_EACH_AGE.search(measures.spaced(each.text)):
            work.warn(
                f"{each} speaks of a rate that is not one for every age, as {table.name} takes it. Get rates by age"
            )
            return
