"""Whether the figures look like what the table holds. The bounds here are assumptions, and are wide on purpose."""

import csv
import math
from collections import Counter
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from cohortdb import sql
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import ages, areas, measures
from cohortdb.loaders.labels.ages import Band
from cohortdb.loaders.source import HEADING, TITLE, Statement
from cohortdb.loaders.work import Work

SAMPLE = 200_000
_SCALES = {1e-3: "per 1,000", 1e-5: "per 100,000", 1e-2: "per cent", 1e-4: "per 10,000"}
_TFR = (0.5, 10.0)
_TIMES_USUAL_MORTALITY = 50
_TIMES_USUAL_AT_OLD_AGES = 15
_MOST_AT_OLD_AGES = {Band(80, 84): (0.14, 4, 0.38), Band(70, 74): (0.06, 1.5, 0.17)}
"""A death rate is seldom above the first figure plus the second times that of infants, or above the third."""
_LARGEST_USUAL_CELL = 1e7
_FULL_SCHEDULE = 5
"""So many ages make a schedule that can be judged."""


class _Figures(NamedTuple):
    rows: int
    middle: float
    largest: float
    share_with_fractions: float
    has_three_decimals_at_most: bool


def check(work: Work) -> None:
    target, said, ground = work.target, work.said, work.ground
    if not target.value or not (target.is_declared or ground):
        return
    figures = _Figures(*_rows(work, "figures")[0])
    if not figures.largest:
        return
    if target.is_additive:
        _check_counts(work, figures, said, ground)
    elif target.value in ("rate", "share"):
        _check_rates(work, figures, said, ground)


def _rows(work: Work, name: str, **cell: sql.Parts) -> list[tuple[Any, ...]]:
    return sql.rows(work.con, f"load/levels:{name}", figure=sql.names(work.target.value or ""), most=SAMPLE, **cell)


def _sums_to(work: Work, whole: float, *over: str) -> bool:
    ((least, most, parts),) = _rows(work, "sums", cell=sql.expressions(work.cell(*over)))
    return bool(parts >= _FULL_SCHEDULE and 0.995 * whole <= least and most <= 1.005 * whole)


def _doubt(work: Work, ground: Statement) -> Refusal:
    return Refusal(
        f"{ground} speaks of other units, but the figures do not bear that out.",
        Fix("if it is about these figures", scale=work.scale),
        Fix("if they are in the table's units already", scale=1.0),
    )


def _check_counts(work: Work, figures: _Figures, said: list[Statement], ground: Statement | None) -> None:
    if ground:
        is_weak = ground.place != TITLE and not figures.share_with_fractions
        if is_weak or figures.middle * work.scale > _LARGEST_USUAL_CELL:
            raise _doubt(work, ground)
    if work.options.scale or work.scale != 1 or work.source.publisher in ("eurostat", "hmd"):
        return
    relative = next((each for each in said if measures.is_relative(each.text)), None)
    is_small = figures.largest <= 100 and figures.share_with_fractions > 0
    is_whole = figures.largest <= 100 and any(
        _sums_to(work, whole, *over) for whole in (100, 1) for over in (["age"], ["age", "sex"])
    )
    if relative and (is_whole or (is_small and _says_percent_alone(relative))):
        raise Refusal(
            f"it holds rates or shares, going by {relative} and by the figures, and {work.target.table.name} counts. "
            "Get the numbers of people."
        )
    if relative and (is_small or (figures.largest <= 100 and _says_percent_alone(relative))):
        work.warn(f"{relative} speaks of rates or shares. If the figures are persons, --scale 1 says so")
    elif work.target.table.short_name == "population":
        _warn_of_small_population(work, figures, is_whole)


def _says_percent_alone(said: Statement) -> bool:
    return said.place == TITLE and bool(measures.fraction(said.text)) and not measures.speaks_of_numbers(said.text)


def _warn_of_small_population(work: Work, figures: _Figures, is_whole: bool) -> None:
    advice = "If they are thousands, load them with --scale 1000; if persons, --scale 1 says so"
    if is_whole:
        work.warn("the figures add up to 100 or to 1, as shares do. Get the numbers of people, or give --scale 1")
    elif figures.rows >= 8 and figures.share_with_fractions > 0.5 and figures.has_three_decimals_at_most:
        work.warn(f"most figures have one to three decimals, which is rare for persons. {advice}")
    elif figures.rows < SAMPLE and figures.largest < 20_000 and len(work.found["age"]) >= 3 * _FULL_SCHEDULE:
        known = _known_populations()
        for area, total in _rows(work, "by_area")[:50]:
            if (
                area
                and 30 < total < 120_000
                and 0.8 < 1000 * total / (known.get(areas.country(area) or "") or 1) < 1.25
            ):
                work.warn(f"{area} has {total:,.0f} people, a thousandth of that country's population. {advice}")
                return


def _known_populations() -> dict[str, float]:
    """The UN's figures for the countries of the bundled example."""
    totals: Counter[str] = Counter()
    with (Path(__file__).parent / "example/data/un_population.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            totals[row["geo"]] += round(float(row["n"])) * (row["year"] == "2020")
    return dict(totals)


def _check_rates(work: Work, figures: _Figures, said: list[Statement], ground: Statement | None) -> None:
    table, limit = work.target.table, work.target.column(work.target.value or "").maximum or math.inf
    by_age = _by_age(work)
    is_too_large = figures.largest * work.scale > limit
    if table.short_name == "fertility" and by_age:
        _check_pattern(work, said, is_too_large, is_flat=len(set(by_age.values())) == 1)
        _warn_of_young_mothers(work, by_age)
    is_count = not figures.share_with_fractions and work.scale == 1 and not work.options.scale
    counted = (each for each in said if each.place in (HEADING, TITLE) and measures.measured(each.text) == {"count"})
    if is_count and (found := next(counted, None)) and not any(measures.measured(s.text) - {"count"} for s in said[1:]):
        raise Refusal(
            f"it holds counts, going by {found}, and {table.name} rates. Divide them by the years that people lived."
        )
    if ground and figures.largest <= limit and _fits(work, by_age, 1) and not _fits(work, by_age, work.scale):
        raise _doubt(work, ground)
    if ground and figures.largest <= 1 and not (by_age and table.short_name in ("fertility", "mortality")):
        raise _doubt(work, ground)
    fitting = [scale for scale in _SCALES if figures.largest * scale <= limit and _fits(work, by_age, scale)]
    if table.short_name not in ("fertility", "mortality", "emigration"):
        fitting = [scale for scale in fitting if scale == 1e-2]
    elif table.short_name != "emigration" and not _is_schedule(work, by_age):
        fitting = []
    fitting.sort(key=lambda scale: _distance(work, by_age, scale))
    is_all_too_large = figures.middle > limit / 10 or not _fits(work, by_age, 1)
    if is_too_large and is_all_too_large and fitting and work.scale == 1:
        raise Refusal(
            f"its figures reach {figures.largest:,.10g}, but {work.target.value} must be at most {limit:g}, and it "
            "states no unit. If they are numbers of events, they must be divided by the years that people lived.",
            Fix(f"if they are {_SCALES[fitting[0]]}", scale=fitting[0]),
        )
    if not is_too_large and len(by_age) >= _FULL_SCHEDULE:
        _warn_of_odd_rates(work, by_age, fitting)


def _by_age(work: Work) -> dict[Band, float]:
    found = _rows(work, "by_age") if "age" in work.target.keys else []
    return dict(sorted((band, rate) for age, rate in found if (band := ages.band(age)) and rate and rate > 0))


def _is_schedule(work: Work, by_age: dict[Band, float]) -> bool:
    """Whether the figures could be rates by age in some unit. Those of death rise towards the end of life."""
    rates = list(by_age.values())
    if work.target.table.short_name == "mortality" and len(rates) >= _FULL_SCHEDULE and max(by_age).first >= 60:
        return rates[-1] > 2 * rates[len(rates) // 2]
    return bool(rates)


def _check_pattern(work: Work, said: list[Statement], is_too_large: bool, is_flat: bool) -> None:
    is_percent = work.options.scale == 0.01 or any(measures.is_percent(each.text) for each in said)
    if (is_too_large or is_percent) and _sums_to(work, 100, "age"):
        raise Refusal(
            "its figures add up to 100 over the ages, so they are a pattern and not rates. Multiply each share by the "
            "total fertility rate, and divide by the years in its age group."
        )
    if not is_flat and _sums_to(work, 1 / work.scale, "age"):
        work.warn("the rates add up to 1 over the ages, as shares do. If they are shares, load rates in their place")


def _warn_of_young_mothers(work: Work, by_age: dict[Band, float]) -> None:
    first = min(by_age)
    if len(by_age) >= _FULL_SCHEDULE and first.first == 0 and 14 <= first.last < 25:
        meant = f"{first.last - 4}-{first.last}"
        work.warn(f"the rate at {first} holds from birth. If it is for ages {meant}, say so with --recode")


def _level(work: Work, by_age: dict[Band, float]) -> float | None:
    """The total fertility rate; or how many times higher than usual the death rates are."""
    name = work.target.table.short_name
    if name == "fertility" and by_age and min(by_age).first <= 20 and max(by_age).last >= 34:
        widths = {band: max(min(band.last, 54) - max(band.first, 10) + 1, 1) for band in by_age}
        return sum(rate * widths[band] for band, rate in by_age.items()) if sum(widths.values()) >= 15 else None
    if name == "mortality" and by_age:
        return median(rate / _usual_mortality(band) for band, rate in by_age.items())
    return None


def _usual_mortality(band: Band) -> float:
    """A round Gompertz curve with a floor, and a higher rate for infants. It only has to tell powers of ten apart."""
    age = min((band.first + min(band.last, band.first + 20)) / 2, 105)
    return 0.005 if band.last == 0 else 0.0002 + 0.00003 * math.exp(0.095 * age)


def _fits(work: Work, by_age: dict[Band, float], scale: float) -> bool:
    level = _level(work, by_age)
    if work.target.table.short_name == "fertility" and level is None and by_age:
        return 0.0001 < max(by_age.values()) * scale < 0.5
    bounds = (
        _TFR if work.target.table.short_name == "fertility" else (1 / _TIMES_USUAL_MORTALITY, _TIMES_USUAL_MORTALITY)
    )
    is_too_high = (_old_age_level(work, by_age) or 0) * scale > _TIMES_USUAL_AT_OLD_AGES
    return level is None or (bounds[0] <= level * scale <= bounds[1] and not is_too_high)


def _old_age_level(work: Work, by_age: dict[Band, float]) -> float | None:
    """Populations differ far less in the death rates of the old than in those of the young."""
    old = {band: rate for band, rate in by_age.items() if band.first >= 65}
    return _level(work, old) if work.target.table.short_name == "mortality" else None


def _distance(work: Work, by_age: dict[Band, float], scale: float) -> float:
    """How far a scale leaves the figures from the usual. Rates are seldom per cent or per 10,000."""
    level = _old_age_level(work, by_age) or _level(work, by_age)
    usual = 2 if work.target.table.short_name == "fertility" else 1
    return abs(math.log10(level * scale / usual)) + 0.2 * (scale in (1e-2, 1e-4)) if level else 0


def looks_like_probabilities(rates: dict[Band, float]) -> bool:
    """Whether the death rates of the old are higher than any that go with such a rate of infants."""
    infants = rates.get(Band(0, 0)) or 4 * rates.get(Band(0, 4), 1)
    for band, (least, slope, most) in _MOST_AT_OLD_AGES.items():
        if band in rates:
            return rates[band] > min(least + slope * infants, most) and max(rates.values()) <= 1
    return False


def looks_summed(rates: dict[Band, float]) -> bool:
    """Whether fertility in five-year groups is too high for its shape. High fertility is spread over many ages."""
    if not rates or any(band.last - band.first != 4 for band in sorted(rates)[1:-1]):
        return False
    peak, total = max(rates.values()), sum(rates.values())
    return peak > 0.45 or 5 * total > 9 or (5 * total > 4 and peak > total / 3)


def _warn_of_odd_rates(work: Work, by_age: dict[Band, float], fitting: list[float]) -> None:
    name, level = work.target.table.short_name, _level(work, by_age)
    *younger, oldest = (rate * work.scale for rate in by_age.values())
    is_settled = work.options.scale or work.probability or work.source.publisher in ("eurostat", "un", "hmd")
    rates = {} if is_settled else {band: rate * work.scale for band, rate in by_age.items()}
    if name == "mortality" and math.isclose(oldest, 1) and max(younger) < 1 and younger[-1] > 0.2:
        work.warn(
            "the figure for the last age is exactly 1, as a probability of dying is. If the file has probabilities, "
            "load the central rates (mx) in their place, or head their column nqx to have them converted"
        )
    elif name == "mortality" and _fits(work, by_age, work.scale) and looks_like_probabilities(rates):
        work.warn(
            "the rates of the old are as high as probabilities of dying within five years. If they are such, head "
            "their column nqx to have them converted; if they are rates per year, --scale 1 says so"
        )
    elif name == "fertility" and looks_summed(rates) and _fits(work, by_age, work.scale / 5):
        work.warn(
            f"the rates give a total fertility rate of {5 * sum(rates.values()):.3g}. If each is the sum over the five "
            f"ages of its group, give --scale {work.scale / 5:g}; if not, --scale {work.scale:g} says so"
        )
    elif level and not _fits(work, by_age, work.scale):
        found = level * work.scale
        words = (
            f"give a total fertility rate of {found:.3g}" if name == "fertility" else f"are {found:.2g} times the usual"
        )
        advice = f"If they are {_SCALES[fitting[0]]}, give --scale {fitting[0]:g}" if fitting else "Check their unit"
        work.warn(f"the rates {words}. {advice}")
