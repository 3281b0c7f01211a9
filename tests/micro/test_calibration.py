"""A pre-simulation calibrated to observed totals, and reweighted at the jump-off."""

import pytest

import cohortdb
from cohortdb import InputError
from support import counted, fill, output, rows, total, value

SETTINGS = {"model": "micro", "start": 2011, "end": 2025, "actors": 120_000}
TABLES = {
    "population": "geo,year,sex,age,n"
    + "".join(
        f"; {geo},{year},{sex},0-59,{n}" for geo in "AB" for sex in "FM" for year, n in ((2011, 30_000), (2020, 36_000))
    ),
    "mortality": "rate; 0.002",
    "fertility": "age,rate; 20-39,0.05",
    "emigration": "rate; 0.01",
    "destination": "geo,destination,share; A,B,0.5; A,world,0.5; B,A,0.5; B,world,0.5",
    "observed": """geo,year,last_year,component,n; A,2011,2014,births,1000; A,2015,2019,births,250
        A,2011,2019,emigrants,1200; B,2011,2019,moves_in,900; B,2011,2019,deaths,60""",
    "scenario": "scenario; fertile",
    "change": "scenario,table_name,expression; fertile,fertility,rate * 2",
}


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    db = fill(cohortdb.open(tmp_path_factory.mktemp("calibration") / "test.duckdb"), **TABLES)
    db.run(**SETTINGS, jump_off=2020, name="calibrated")
    return db


def events(db, run, geo, kinds, first, last):
    query = "select sum(n) from output.event where run = ? and geo = ? and kind in ? and year between ? and ?"
    return value(db, query, run, geo, kinds, first, last)


def test_observed_totals_are_met_within_one_standard_error(calibrated):
    for geo, kinds, first, last, observed in (
        ("A", ["birth"], 2011, 2014, 4000),
        ("A", ["birth"], 2015, 2019, 1250),
        ("A", ["departure", "move_out"], 2011, 2019, 10_800),
        ("B", ["move_in"], 2011, 2019, 8100),
        ("B", ["death"], 2011, 2019, 540),
    ):
        assert events(calibrated, "calibrated", geo, kinds, first, last) == pytest.approx(observed, abs=observed**0.5)


def test_factors_are_carried_forward_as_their_weighted_mean(calibrated):
    factor = dict(
        rows(
            calibrated,
            (
                "select year, factor from output.calibration where run = 'calibrated'"
                " and geo = 'A' and component = 'births'"
            ),
        )
    )
    assert factor[2011] == pytest.approx(2, rel=0.1)
    assert factor[2024] == pytest.approx((4 * factor[2011] + 5 * factor[2015]) / 9)


def test_the_jump_off_meets_the_known_population_and_is_booked(calibrated):
    known = rows(calibrated, "select n from output.population where run = 'calibrated' and year = 2020 and age < 60")
    assert [n for (n,) in known] == pytest.approx([600] * 240, abs=1e-5)
    assert total(calibrated, run="calibrated", year=2020) == pytest.approx(144_000)
    assert total(calibrated, "event", run="calibrated", kind="reweighted_up", year=2019) > 0
    steps = rows(calibrated, "select distinct year, year_end from output.balance where run = 'calibrated' order by 1")
    assert steps == [(2011, 2016), (2016, 2020), (2020, 2025)]


def test_another_run_can_reuse_the_factors(calibrated):
    calibrated.run(**SETTINGS, jump_off=2020, name="reused", calibration="calibrated")
    assert output(calibrated, "reused") == output(calibrated, "calibrated")
    with pytest.raises(InputError, match="no run named nothing"):
        calibrated.run(**SETTINGS, calibration="nothing")


def test_a_scenario_keeps_its_parents_calibration_and_so_its_effect(calibrated):
    calibrated.run(**SETTINGS | {"end": 2020}, scenario="fertile", name="fertile")
    assert events(calibrated, "fertile", "A", ["birth"], 2011, 2014) == counted(8000, 1)


def test_a_scenarios_own_factor_leaves_the_fitted_ones(calibrated):
    fill(calibrated, scenario="scenario; frail", calibration="scenario,geo,component,factor; frail,A,deaths,3")
    calibrated.run(**SETTINGS | {"end": 2020}, scenario="frail", name="frail")
    factors = (
        "select factor from output.calibration where run = ? and year = 2012 and component = 'deaths' order by geo"
    )
    assert rows(calibrated, factors, "frail") == [(3,), rows(calibrated, factors, "calibrated")[1]]


def test_a_total_that_no_rate_can_give_is_named(db):
    fill(db, **TABLES | {"fertility": "age,rate; 20-39,0"})
    with pytest.raises(InputError, match="geo=A, year=2011, component=births"):
        db.run(**SETTINGS | {"actors": 1000})
