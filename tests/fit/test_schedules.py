import math

import numpy as np
import pytest
from scipy import integrate
from scipy.optimize import minimize

from cohortdb import ConvergenceError, InputError
from cohortdb.udf.schedules import heligman_pollard, life_tables, optimiser, quadratic_spline, rogers_castro, splines

AGES = np.arange(101.0)
MORTALITY = {"A": 5e-4, "B": 0.02, "C": 0.1, "D": 6e-4, "E": 10, "F": 21, "G": 3e-5, "H": 1.1}
BASIC = {"a1": 0.02, "alpha1": 0.1, "a2": 0.06, "alpha2": 0.1, "mu2": 22, "lambda2": 0.4, "c": 0.003}
EXTRAS = {
    "retirement": {"a3": 0.01, "alpha3": 0.2, "mu3": 62, "lambda3": 0.5},
    "elderly": {"a4": 1e-5, "lambda4": 0.07},
    "student": {"a5": 0.05, "alpha5": 1, "mu5": 18.5, "lambda5": 2},
}


def mortality(x, p=MORTALITY):
    hump = p["D"] * math.exp(-p["E"] * math.log(x / p["F"]) ** 2) if x else 0
    odds = p["A"] ** ((x + p["B"]) ** p["C"]) + hump + p["G"] * p["H"] ** x
    return odds / (1 + odds)


def migration(p):
    rates = p["c"] + p["a1"] * np.exp(-p["alpha1"] * AGES) + p.get("a4", 0) * np.exp(p.get("lambda4", 0) * AGES)
    for k in "235":
        if f"a{k}" in p:
            since = AGES - p[f"mu{k}"]
            rates += p[f"a{k}"] * np.exp(-p[f"alpha{k}"] * since - np.exp(-p[f"lambda{k}"] * since))
    return rates


def test_a_constant_rate_gives_its_inverse_as_the_expectancy_at_every_age():
    table = life_tables.period([20, 25, 30, 40], [0.05] * 4, "F")
    assert table.expectancy == pytest.approx(20)
    assert table.survivors == pytest.approx(np.exp(-0.05 * np.array([0, 5, 10, 20])))
    assert table.deaths.sum() == pytest.approx(1)


def test_extreme_rates_give_a_sound_table():
    table = life_tables.period([0, 1, 5, 10, 15, 20], [5, 0, 0, 1e-9, 3, 2], "M")
    assert table.deaths == pytest.approx(table.rate * table.person_years)
    assert ((table.probability >= 0) & (table.probability <= 1)).all()


def test_a_period_cohort_table_sums_a_geometric_series():
    table = life_tables.period_cohort([0, 1, 2], [0.05, 0.1, 0.1])
    assert table.person_years == pytest.approx([0.95, 0.855, 0.855 * 9])
    assert table.expectancy[0] == pytest.approx(0.95 / 0.1)


def test_events_move_to_age_reached_and_keep_their_total():
    assert life_tables.age_reached([2, 0, 1], [8, 10, 4], 0.9)[1] == pytest.approx([9, 3, 10])


@pytest.mark.parametrize("at_risk", [None, np.full(101, 1e4)])
def test_heligman_pollard_recovers_its_parameters(at_risk):
    q = [mortality(age) for age in AGES]
    assert heligman_pollard.evaluate(AGES, MORTALITY) == pytest.approx(q)
    assert heligman_pollard.fit(AGES, q, at_risk).parameters == pytest.approx(MORTALITY, rel=1e-4)


@pytest.mark.parametrize(
    "extras", [[], ["elderly"], ["retirement"], ["student"], ["retirement", "elderly"], ["student", "elderly"]]
)
def test_rogers_castro_recovers_its_parameters(extras):
    p = BASIC | {name: value for extra in extras for name, value in EXTRAS[extra].items()}
    assert rogers_castro.evaluate(AGES, p) == pytest.approx(migration(p))
    assert rogers_castro.fit(AGES, migration(p), extras=extras).parameters == pytest.approx(p, rel=1e-4)


def test_a_small_region_with_ages_without_events_is_fitted_without_bias():
    truth, exposure = migration(BASIC), np.r_[np.full(99, 200.0), 0, 0]
    moves = np.random.default_rng(1).poisson(truth * exposure)
    rates = np.divide(moves, exposure, out=np.full(101, np.nan), where=exposure > 0)
    fitted = rogers_castro.fit(AGES, rates, exposure, ["student", "elderly"]).fitted
    assert fitted @ exposure == pytest.approx(moves.sum(), rel=0.005)
    assert abs(fitted - truth)[:99].mean() < abs(rates - truth)[:99].mean() / 2


def test_a_fit_that_runs_out_of_evaluations_says_so(monkeypatch):
    monkeypatch.setattr(optimiser, "_EVALUATIONS", 2)
    with pytest.raises(ConvergenceError, match="Rogers-Castro fit did not converge"):
        rogers_castro.fit(AGES, migration(BASIC))


def test_the_quadratic_spline_passes_through_its_index_ages():
    p = {"R": 0.2, "alpha": 15, "P": 28, "H": 35}
    assert quadratic_spline.evaluate([10, 15, 28, 35, 50, 60], p, 0) == pytest.approx([0, 0, 0.2, 0.1, 0, 0])
    groups = np.arange(15, 50, 5)
    means = quadratic_spline.evaluate(np.arange(15.0005, 50, 0.001), p, 0).reshape(7, -1).mean(axis=1)
    assert quadratic_spline.fit(groups, means, 5).parameters == pytest.approx(p, rel=1e-4)


def test_splines_keep_their_shape_through_noise():
    noise = np.random.default_rng(2).normal(0, 0.5, 101)
    assert np.diff(splines.monotone(AGES, AGES / 50 + noise)).min() >= -1e-12
    assert np.diff(splines.concave(AGES, noise - (AGES - 40) ** 2 / 900), 2).max() <= 1e-12
    slopes = np.diff(splines.monotone(AGES, abs(AGES - 30) / 10 + noise, turn=30))
    assert slopes[:25].max() <= 1e-12
    assert slopes[35:].min() >= -1e-12


def test_splines_reproduce_a_curve_of_their_shape_and_flatten_the_opposite():
    assert splines.monotone(AGES, AGES**3, smoothing=0) == pytest.approx(AGES**3, abs=1e-5)
    assert splines.concave(AGES, -(AGES**2), smoothing=0) == pytest.approx(-(AGES**2), abs=1e-6)
    assert splines.monotone(AGES, -AGES, AGES) == pytest.approx(-np.average(AGES, weights=AGES))
    assert splines.concave(AGES, AGES**2) == pytest.approx(np.polyval(np.polyfit(AGES, AGES**2, 1), AGES))


def test_a_stiff_log_concave_spline_is_the_poisson_regression_line():
    ages, events, exposure = np.arange(6.0), np.array([0, 2, 1, 5, 9, 11]), np.array([9, 8, 7, 9, 9, 6])
    line = minimize(lambda b: exposure @ np.exp(b[0] + b[1] * ages) - events @ (b[0] + b[1] * ages), [0, 0]).x
    fitted = splines.log_concave(ages, events / exposure, exposure, smoothing=1e8)
    assert fitted == pytest.approx(np.exp(line[0] + line[1] * ages), rel=1e-4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: life_tables.period([0, 1], [0.1, 0], "F"), "open group 1\\+ is 0"),
        (lambda: life_tables.period([0, 0], [0.1, 0.1], "F"), "one value for each age"),
        (lambda: life_tables.period([0, 1], [None, 0.1], "F"), "number 1 is nan"),
        (lambda: life_tables.age_reached([0, 5], [1, 1]), "single years"),
        (lambda: heligman_pollard.fit(AGES, AGES), "above 1"),
        (lambda: heligman_pollard.fit(AGES, [0.1]), "101 ages but 1 values"),
        (lambda: rogers_castro.evaluate(1, BASIC | {"a3": 1}), "needs the parameters .*mu3"),
        (lambda: rogers_castro.fit(AGES, AGES, extras=["school"]), "no component school"),
        (lambda: quadratic_spline.fit([20, 25], [0.1, 0.1]), "4 ages or more"),
    ],
)
def test_bad_data_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_the_probability_of_dying_never_falls_as_the_rate_rises():
    ages, rates = [0, 1, 5, 80, 85, 90, 95, 100], np.array([0.01, 0.001, 0.01, 0.1, 0.3, 0.6, 0.9, 1.2])
    q = life_tables.period(ages, rates, "F").probability
    assert 1 - math.exp(-3) < q[5] < q[6] < 1
    for place, values in [(5, np.geomspace(1e-6, 50, 150)), (0, np.linspace(0.1065, 0.1075, 51))]:
        swept = [life_tables.period(ages, np.where(np.arange(8) == place, m, rates), "F").probability for m in values]
        assert (np.diff(np.array(swept)[:, place]) > -1e-12).all()
    random = np.random.default_rng(0)
    for _ in range(30):
        table = life_tables.period(range(15, 105, 5), 0.001 * np.exp(random.exponential(0.45, 18).cumsum()), "M")
        assert (np.diff(table.probability) > -1e-12).all()


def test_an_abridged_table_follows_a_gompertz_law():
    def alive(age):
        return np.exp(-3e-5 / 0.1 * np.expm1(0.1 * age))

    ages = np.arange(40, 110, 5)
    rates = [(alive(age) - alive(age + 5)) / integrate.quad(alive, age, age + 5)[0] for age in ages]
    exact = 1 - alive(ages + 5) / alive(ages)
    assert life_tables.period(ages, rates, "F").probability[1:-1] == pytest.approx(exact[1:-1], rel=0.003)
