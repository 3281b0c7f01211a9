"""Figures that are no rates per year, but give them: probabilities of dying, and fertility summed over five ages."""

import math

from cohortdb import sql
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import ages, measures
from cohortdb.loaders.labels.ages import END, Band
from cohortdb.loaders.source import NAME, Statement
from cohortdb.loaders.work import Work

OF_UNKNOWN_KIND = (
    "probabilities. Use the central rates (mx) of the same source. Probabilities of dying by completed age are "
    "converted if their heading says what they cover: 1qx for one year, or nqx for the whole age group"
)
_FEW_LEFT = 95
"""From this age, the rate of the open group hardly bears on a projection."""


def to_yearly_rates(work: Work) -> None:
    bands = sorted(filter(None, map(ages.band, work.found.get("age", ()))))
    if work.probability:
        _from_probabilities(work, work.probability, bands)
    elif work.target.table.short_name == "fertility" and work.target.is_declared and not work.options.scale:
        _from_sums(work, bands)


def _from_sums(work: Work, bands: list[Band]) -> None:
    ground = next((each for each in work.said if measures.is_summed_over_ages(each.text)), None)
    if ground and bands and all(band.last - band.first == 4 for band in bands):
        work.scale /= 5
        work.note(f"the figures were divided by the five ages of each group, because of {ground}; --scale overrides")
    elif ground and any(band.last > band.first for band in bands):
        work.warn(f"{ground} speaks of sums over ages. If the figures are such, divide each by the ages in its group")


def _from_probabilities(work: Work, ground: Statement, bands: list[Band]) -> None:
    ((least, most),) = work.run("load/probabilities:range")
    is_yearly = _covers_one_year(work, ground, bands, ends_in_one=math.isclose(most * work.scale, 1))
    if least < 0 or most * work.scale > 1 + 1e-9:
        # Only a table that ends in certain death shows its unit.
        ways = [Fix(f"if they are per {most:,.0f}", scale=1 / most)] * (least >= 0 and most in (100, 1e3, 1e4, 1e5))
        raise Refusal(f"its probabilities go from {least:g} to {most:g}, but must be from 0 to 1.", *ways)
    years = "1" if is_yearly else "last_age(age) - first_age(age) + 1"
    for rows in ("cells", "totals"):
        work.run("load/probabilities:convert", rows=rows, scale=repr(work.scale), years=years)
    work.scale, work.ground = 1.0, None
    formula = "-ln(1 - q)" if is_yearly else "-ln(1 - q) / n, for a group of n ages,"
    work.note(
        f"the figures are probabilities of dying q, going by {ground}. They were stored as the rates {formula} "
        "which assumes a constant hazard"
    )
    _settle_certain_death(work, bands)


def _covers_one_year(work: Work, ground: Statement, bands: list[Band], *, ends_in_one: bool) -> bool:
    """Whether each probability is for one year, and not for its whole group. Refused unless the file tells."""
    texts = [each.text for each in work.said if each.place != NAME]
    spans = [span for text in texts if (span := measures.span_of_probability(text))]
    stated = next((span for span in spans if span != "symbol"), None)
    is_single = all(band.last in (band.first, END) for band in bands)
    # A life table that is abridged ends in 1. Yearly probabilities at every fifth age are headed qx too.
    is_plain = bool(spans) and (is_single or ends_in_one or work.source.publisher in ("un", "hmd"))
    has_five = any("5q" in text.replace(" ", "") or "five" in text.lower() for text in texts) and stated == "group"
    texts += [work.target.fields.get("age", ""), *(t for sheet in work.source.sheets for t in sheet.constants.values())]
    if not bands or not (stated or is_plain) or (has_five and is_single) or any(map(measures.is_by_cohort, texts)):
        raise Refusal(
            f"what it holds is not a rate per year, which {work.target.table.name} needs. Going by {ground}, it is "
            f"{OF_UNKNOWN_KIND}."
        )
    return stated == "year" or is_single


def _settle_certain_death(work: Work, bands: list[Band]) -> None:
    """Everybody in the open group dies in it, so its probability says nothing of its rate."""
    if bands[-1].first >= _FEW_LEFT and work.run("load/probabilities:carry_on", "age", first=str(_FEW_LEFT))[0][0]:
        work.note("a probability of 1 gives no rate, so the oldest are assumed to have that of the age before")
    if lacking := sql.distinct(work.con, "(from cells where rate is null)", "age"):
        work.drop("rate is null", "a probability that gives no rate")
        if not sql.has_rows(work.con, "cells"):
            raise Refusal("none of its probabilities gives a rate.")
        work.warn(
            f"the probability at {lacking[-1]} gives no rate, and was left out. Load that age's rate from another "
            "file: for an open group it is 1 divided by the life expectancy at its first age"
        )
