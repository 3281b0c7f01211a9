"""Figures that are near to rates per year: converted where the file says what they are, and else questioned."""

import math

import pytest

from support import rows, value

STARTS = [0, 1, *range(5, 100, 5)]
WIDTHS = [1, 4, *[5] * 19]
RATES = [0.004, *(0.0002 + 0.00003 * math.exp(0.095 * (age + 2)) for age in STARTS[1:])]
WITHIN_GROUP = [1 - math.exp(-rate * width) for rate, width in zip(RATES, WIDTHS, strict=True)]
WITHIN_YEAR = [1 - math.exp(-rate) for rate in RATES]
BIRTHS = [0.008, 0.042, 0.095, 0.105, 0.055, 0.013, 0.002]  # 1.6 children


def deaths(heading, figures, title="", times=1):
    ages = [f"{age}-{age + width - 1}" for age, width in zip(STARTS, WIDTHS, strict=True)] + ["100+"]
    return f"{title}\nage;{heading}\n" + "".join(f"{a};{times * q}\n" for a, q in zip(ages, figures, strict=False))


def births(rates, title="", times=1):
    lines = (f"{age}-{age + 4},{times * rate:.6g}\n" for age, rate in zip(range(15, 50, 5), rates, strict=True))
    return f"{title}\nage,rate\n{''.join(lines)}"


def stored(load, table="mortality"):
    return [rate for (rate,) in rows(load.db, f"select rate from input.{table} order by first_age(age)")]


@pytest.mark.parametrize(
    "content",
    [
        deaths("nqx", WITHIN_GROUP),
        deaths("q(x,n) per 1000", WITHIN_GROUP, times=1000),
        deaths("value", WITHIN_GROUP, "Probability of dying between exact ages"),
        deaths("1qx", WITHIN_YEAR),
        deaths("value", WITHIN_YEAR, "One-year probabilities of dying"),
    ],
    ids=range(5),
)
def test_probabilities_of_a_stated_kind_become_rates(load, content):
    load(content, "mortality")
    assert stored(load) == pytest.approx(RATES)
    assert "-ln(1 - q)" in load.said
    assert not load.report.warnings


def test_the_oldest_have_the_rate_of_the_age_before(load):
    load(deaths("qx", [*WITHIN_GROUP, 1]), "mortality")
    assert stored(load) == pytest.approx([*RATES, RATES[-1]])
    assert "assumed" in load.said


def test_a_younger_open_group_gets_no_rate(load):
    load("age,qx,lx,dx\n83,0.25,100,25\n84,0.5,75,37\n85+,1,38,38\n", "mortality")
    assert stored(load) == pytest.approx([math.log(4 / 3), math.log(2)])
    assert "85+ gives no rate" in load.report.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        deaths("qx", WITHIN_YEAR),
        deaths("probability", WITHIN_GROUP),
        "By age reached in the year\nage,qx\n70,0.02\n71,0.022\n",
        "age,5qx\n70,0.1\n71,0.11\n",
        "age,qx\n70,20\n71,22\n",
        "sex,nqx\nF,0.02\n",
    ],
    ids=range(6),
)
def test_other_probabilities_are_refused(load, content):
    assert load.refusal(content, "mortality").endswith("must be corrected or reshaped.")


def test_probabilities_that_end_in_a_thousand_show_their_unit(load):
    assert load.refusal(deaths("nqx", [*WITHIN_GROUP, 1], times=1000), "mortality").endswith("--scale 0.001")


@pytest.mark.parametrize("ages", [21, 16])
def test_probabilities_without_a_label_get_a_warning(load, ages):
    load(deaths("value", WITHIN_GROUP[:ages]), "mortality")
    assert "probabilities of dying" in load.report.warnings[0]


def test_high_death_rates_get_no_warning(load):
    load(deaths("value", [0.12, 0.02, *(0.004 + 2 * rate for rate in RATES[2:-2])]), "mortality")
    assert not load.report.warnings


@pytest.mark.parametrize(("times", "scale"), [(100, "0.01"), (1000, "0.001"), (100_000, "1e-05")])
def test_the_unit_that_is_advised_gives_the_rates_back(load, times, scale):
    assert load.refusal(deaths("rate", RATES, times=times), "mortality").endswith(f"--scale {scale}")


def test_low_death_rates_in_per_cent_get_a_warning(load):
    load(deaths("rate", RATES[:-3], times=40), "mortality")
    assert "--scale 0.01" in load.report.warnings[0]


def test_fertility_that_is_said_to_be_summed_is_divided(load):
    load(births(BIRTHS, "Births per woman over the five years of age", 5), "fertility")
    assert stored(load, "fertility") == pytest.approx(BIRTHS)


@pytest.mark.parametrize("times", [3.5, 5, 7])
def test_fertility_that_seems_summed_gets_a_warning(load, times):
    load(births([0.002, 0.03, 0.09, 0.125, 0.06, 0.012, 0.001], times=times), "fertility")
    assert "--scale 0.2" in load.report.warnings[0]


def test_high_fertility_gets_no_warning(load):
    load(births([0.18, 0.3, 0.3, 0.27, 0.2, 0.1, 0.05], "In five-year age groups, over five years"), "fertility")
    assert (load.report.summary, load.report.warnings) == ("total fertility rate: 7.00", [])


def test_cumulative_fertility_is_refused(load):
    assert "running sum" in load.refusal("Cumulative fertility rates\nage,rate\n20,0.1\n25,0.4\n", "fertility")


def test_a_crude_rate_gets_a_warning(load):
    load('year,"Death rate, crude (per 1,000 people)"\n2020,10\n', "mortality")
    assert value(load.db, "select rate from input.mortality") == 0.01
    assert "not one for every age" in load.report.warnings[0]
