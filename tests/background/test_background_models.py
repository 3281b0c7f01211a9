"""The four models over three generations, against arithmetic on paper and against a separate program."""

from itertools import product

import numpy as np
import pytest
from scipy.integrate import fixed_quad
from scipy.optimize import brentq

from cohortdb.udf.schedules import quadratic_spline
from support import indicator, rows, total, value


def cells(db, run, geo):
    query = "select year, sex, age, background, n from output.background where run = ? and geo = ?"
    return {tuple(row[:4]): row[4] for row in rows(db, query, run, geo)}


def foreign(db, run, **where):
    return total(db, "background", run=run, **where) - total(db, "background", run=run, background="national", **where)


def weighted(share, foreign_tfr, national_tfr):
    return share * foreign_tfr / (share * foreign_tfr + (1 - share) * national_tfr)


# In `plain`, 200 of 1,000 women are born abroad. In 2020, 90 more arrive and 67 leave, each for half a year on average.
# Model 4 adds 50 irregular women and a second generation of 53. By 2040 fertility has gone 20/130 of the way to 1.85.
LATER_TFR = 3 + (1.85 - 3) * 20 / 130, 1.5 + (1.85 - 1.5) * 20 / 130


@pytest.mark.parametrize(
    ("run", "women", "daughters", "granddaughters"),
    [
        ("m1", 223, 211.5, 0),
        ("m2", 223, 211.5, 105.75),
        ("m3", 223, 1000 * weighted(0.2115, 3, 1.5), 500 * weighted(weighted(0.2115, 3, 1.5), *LATER_TFR)),
        ("m4", 326, 1000 * weighted(0.3145, 3, 1.5), 500 * weighted(weighted(0.3145, 3, 1.5), *LATER_TFR)),
    ],
)
def test_three_generations_on_paper(ran, run, women, daughters, granddaughters):
    found = [foreign(ran, run, geo="plain", year=2041, sex="F", age=age) for age in (40, 20, 0)]
    assert found == pytest.approx([women, daughters, granddaughters], abs=1e-5)


def test_model_1_tells_the_generations_apart(ran):
    held = {key[2:]: n for key, n in cells(ran, "m1", "plain").items() if key[:2] == (2041, "F") and n > 1e-6}
    assert held == pytest.approx(
        {
            (40, "foreign_born"): 223,
            (40, "national"): 777,
            (20, "second_generation"): 211.5,
            (20, "national"): 788.5,
            (0, "national"): 500,
        }
    )


FERTILE = range(17, 37)


def schedule(mean_age):
    def shares(peak):
        rates = quadratic_spline.evaluate(range(100), {"R": 1, "alpha": 12.7, "P": peak, "H": peak + 5.3})
        by_age_reached = np.append(rates, 0) + np.append(0, rates)
        return by_age_reached / by_age_reached.sum()

    return shares(brentq(lambda peak: shares(peak) @ np.arange(101) - mean_age, 16, 40))


def births_by_mother(variant, year, births, years_lived):
    """Each group's share of the births at each age. In `busy`, fertility converges from 2010 to 2150."""
    if variant < 3:
        return years_lived / years_lived.sum(axis=1, keepdims=True)
    gone = (year - 2010) / 140
    national, foreign = (tfr + gone * (1.85 - tfr) for tfr in (1.3, 2.4))
    shapes = np.column_stack([schedule(age + gone * (25.35 - age)) for age in (27.5, 23.2)])[FERTILE]

    def shares(level):
        weights = years_lived * shapes * [1, level]
        return weights / weights.sum(axis=1, keepdims=True)

    def tfr_ratio(level):
        tfr = births @ (shares(level) / years_lived)
        return tfr[1] / tfr[0]

    return shares(brentq(lambda level: tfr_ratio(level) - foreign / national, 0.1, 10))


def one_cohort(present, born, immigrants, emigrants, survivors):
    """Each group's survivors and years lived. The lists are by group: national, foreign and any second generation."""

    def from_entry(rate):
        return fixed_quad(lambda t: np.exp(-rate * t), 0, 1)[0]

    net = born.sum() + immigrants - emigrants
    rate = brentq(lambda rate: present.sum() * np.exp(-rate) + net * from_entry(rate) - survivors, 1e-9, 3)
    entering = born + immigrants * np.array([0.1, 0.9, 0])[: len(born)]
    leaving = min(0.67 * emigrants, present[1] * np.exp(-rate) / from_entry(rate) + entering[1])
    entering[:2] -= emigrants - leaving, leaving
    left = present * np.exp(-rate) + entering * from_entry(rate)
    return left, (present + entering - left) / rate


def first_year(country, variant, groups):
    state = {}
    for sex, share in (("F", 0.053), ("M", 0.054)):
        for age in range(101):
            native, abroad = country.native(sex, age), country.abroad(sex, age)
            irregular = 450 * abroad / sum(country.abroad(sex, other) for other in range(101))
            moved = (variant == 4) * (irregular + (15 <= age <= 64) * share * (native + abroad))
            state[2020, sex, age] = np.array([native - moved, abroad + moved, 0][: len(groups)])
    return state


def separately(country, variant):
    groups = ["national", "foreign_born", "second_generation"] if variant == 1 else ["national", "foreign"]
    parent, state, nobody = country.parent(), first_year(country, variant, groups), np.zeros(len(groups))
    years_lived = {}

    def advance(year, sex, age, present, born):
        flows = (parent[name, year, sex, age] for name in ("immigrants", "emigrants"))
        survivors = parent["population", year + 1, sex, age]
        state[year + 1, sex, age], years_lived[sex, age] = one_cohort(present, born, *flows, survivors)

    for year in range(2020, 2042):
        for sex, age in product("FM", range(1, 101)):
            advance(year, sex, age, state[year, sex, age - 1] + (age == 100) * state[year, sex, 100], nobody)
        births = {sex: np.array([parent["births", year, sex, age] for age in FERTILE]) for sex in "FM"}
        women = np.array([years_lived["F", age] for age in FERTILE])
        shares = births_by_mother(variant, year, births["F"] + births["M"], women)
        for sex in "FM":
            born = births[sex] @ shares
            advance(year, sex, 0, nobody, np.array([born[0] + born[2], 0, born[1]]) if variant == 1 else born)
    return {(*key, group): n for key, counts in state.items() for group, n in zip(groups, counts, strict=True)}


# Models 3 and 4 read a schedule's peak from a table, which is good to a thousandth of a year.
@pytest.mark.parametrize(("variant", "persons"), [(1, 1e-5), (2, 1e-5), (3, 0.01), (4, 0.01)])
def test_every_cell_agrees_with_a_separate_program(ran, countries, variant, persons):
    ours, expected = cells(ran, f"m{variant}", "busy"), separately(countries["busy"], variant)
    assert ours.keys() == expected.keys()
    assert max(abs(ours[key] - n) for key, n in expected.items()) < persons


def test_the_cells_in_which_the_cap_binds_are_reported(ran):
    assert rows(ran, "select distinct geo, background from output.background_capped where run = 'm1'") == [
        ("busy", "foreign_born")
    ]
    # Of the newborn, only 0.9 x 2 immigrants are born abroad, and 0.67 x 12 should leave.
    newborn = "select wanted, taken from output.background_capped where (run, year, sex, age) = ('m1', 2020, 'F', 0)"
    assert rows(ran, newborn) == [pytest.approx((8.04, 1.8))]
    assert "output.background_capped" in value(ran, "select notes::varchar from meta.run where run = 'm1'")


def test_the_second_generation_does_not_migrate(ran):
    query = "select distinct component from output.background_component where background = 'second_generation'"
    assert sorted(rows(ran, query)) == [("births",), ("deaths",)]


def test_models_1_and_2_agree_until_the_second_generation_has_children(ran):
    first, second = cells(ran, "m1", "alike"), cells(ran, "m2", "alike")
    # Those born in 2020 reach 17 in 2037, so the third generation is born from then on.
    for (year, sex, age, group), n in second.items():
        if group == "foreign":
            more = n - first[year, sex, age, "foreign_born"] - first[year, sex, age, "second_generation"]
            assert more > 1 if year - age - 1 >= 2037 else abs(more) < 1e-6


def test_model_3_equals_model_2_with_equal_fertility(ran):
    assert cells(ran, "m3", "alike") == pytest.approx(cells(ran, "m2", "alike"), abs=1e-7)


def test_the_groups_own_fertility_is_reported(ran):
    tfr = [indicator(ran, f"tfr_{group}", run="m3", geo="plain", year=2020) for group in ("foreign", "national")]
    assert tfr[0] / tfr[1] == pytest.approx(2)
    assert 211.5 * tfr[0] + 788.5 * tfr[1] == pytest.approx(2000)


def test_total_fertility_keeps_its_proportions_whatever_the_mean_ages(ran):
    tfr = [indicator(ran, f"tfr_{group}", run="m3", geo="busy", year=2038) for group in ("foreign", "national")]
    assert tfr[0] / tfr[1] == pytest.approx((0.8 * 2.4 + 0.2 * 1.85) / (0.8 * 1.3 + 0.2 * 1.85))


def test_a_country_without_figures_is_not_available_in_model_3(ran):
    assert total(ran, "background", run="m3", geo="unknown") == 0
    assert rows(ran, "from output.background_unavailable") == [("m3", "unknown")]
    for view, figure in (("share", "share"), ("balance", "population_end")):
        query = f"select distinct run, geo from output.background_{view} where {figure} is null and geo != 'plain'"
        assert sorted(rows(ran, query)) == [("m3", "total"), ("m3", "unknown")]


def test_model_4_has_equal_fertility_without_figures(ran):
    assert cells(ran, "m4", "unknown") == pytest.approx(cells(ran, "m4", "alike"), abs=1e-7)


def test_the_views_have_the_form_of_tables_5_and_6(ran):
    shares = "select age_group, share from output.background_share where (run, geo, year) = ('m2', 'plain', 2041)"
    assert dict(rows(ran, shares)) == pytest.approx(
        {"0-14": 0.2115, "15-39": 0.2115, "40-64": 0.223, "65+": None, "total": (223 + 423 + 211.5) / 4000}
    )
    balance = "select * exclude (run, geo) from output.background_balance where run = 'm1' and geo = ?"
    assert rows(ran, balance, "plain") == [pytest.approx((1, 2020, 2042, 200, 23, 423, 446, 646))]
    *_, start, _, _, change, end = rows(ran, balance, "total")[0]
    assert start + change == pytest.approx(end)
    assert end == pytest.approx(foreign(ran, "m1", year=2042))
