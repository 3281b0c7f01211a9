"""The cohort model against closed forms."""

from math import exp

import numpy as np
import pytest
from scipy.linalg import expm

from support import fill, indicator, output, rows, total, value

WOMEN_OF_30 = "geo,year,sex,age,n; A,2020,F,30,1000"


def test_a_cohort_survives_the_mean_hazard_of_its_two_ages(db):
    fill(db, population=WOMEN_OF_30, mortality="age,rate; 30,0.1; 31,0.2; 32,0.4").run("cohort", 2020, 2022)
    assert total(db, year=2021, age=31) == pytest.approx(1000 * exp(-0.15))
    assert total(db, year=2022, age=32) == total(db, year=2022) == pytest.approx(1000 * exp(-0.45))
    assert total(db, "component", year=2020, age=31, component="deaths") == pytest.approx(1000 * (1 - exp(-0.15)))


def test_the_open_age_group_gathers_survivors(db):
    population = "geo,year,sex,age,n; A,2020,M,99,100; A,2020,M,100+,50"
    fill(db, population=population, mortality="age,rate; 0-99,0.2; 100+,0.6").run("cohort", 2020, 2022)
    assert total(db, year=2022, age=100) == pytest.approx(100 * exp(-0.4 - 0.6) + 50 * exp(-1.2))


def test_rates_above_age_100_are_used_although_output_ends_there(db):
    fill(db, population="geo,year,sex,age,n; A,2020,M,104,100", mortality="age,rate; 0-104,0.2; 105+,1")
    db.run("cohort", 2020, 2021)
    assert total(db, year=2021, age=100) == pytest.approx(100 * exp(-0.6))


def test_births_by_sex_and_infant_deaths(db):
    fill(
        db,
        population=WOMEN_OF_30,
        mortality="age,rate; 0,0.2; 1+,0.05",
        fertility="age,rate; 20-39,0.1",
        sex_ratio="ratio; 1.5",
    )
    db.run("cohort", 2020, 2021)
    births = 0.1 * 1000 * (1 - exp(-0.05)) / 0.05
    assert total(db, "component", component="births", age=31, sex="M") == pytest.approx(0.6 * births)
    assert total(db, year=2021, age=0) == pytest.approx(births * (1 - exp(-0.2)) / 0.2)
    assert indicator(db, "tfr", year=2020) == pytest.approx(2)


def test_life_expectancy_and_age_dependency(db):
    population = "geo,year,sex,age,n; A,2020,F,14,30; A,2020,F,15,60; A,2020,M,64,40; A,2020,M,65,20"
    fill(db, population=population, mortality="sex,age,rate; F,0+,0.02; M,0-49,0.01; M,50+,0.1").run(
        "cohort", 2020, 2021
    )
    assert indicator(db, "e0_f", year=2020) == pytest.approx(50)
    assert indicator(db, "e0_m", year=2020) == pytest.approx((1 - exp(-0.5)) / 0.01 + exp(-0.5) / 0.1)
    assert indicator(db, "adr", year=2020) == pytest.approx(0.5)


def test_immigration_and_emigration_approach_their_equilibrium(db):
    fill(
        db,
        population=WOMEN_OF_30,
        mortality="rate; 0.02",
        emigration="rate; 0.08",
        immigration="geo,sex,age,n; A,F,20,50",
    )
    db.run("cohort", 2020, 2025)
    assert total(db, year=2025) == pytest.approx(500 + 500 * exp(-0.5))
    assert total(db, "component", component="emigrants") == pytest.approx(
        4 * total(db, "component", component="deaths")
    )
    assert rows(db, "select age, n from output.component where component = 'immigrants' and year = 2020") == [
        (20, 25),
        (21, 25),
    ]


def test_moves_with_returns_follow_the_matrix_exponential(db):
    fill(
        db,
        population="geo,year,sex,age,n; A,2020,M,30,1000; B,2020,M,30,400",
        mortality="geo,rate; A,0.01; B,0.03",
        emigration="geo,birth_group,rate; A,native,0.1; A,foreign,0.3; B,native,0.05; B,foreign,0.2",
        destination="geo,destination,share; A,B,0.75; A,world,0.25; B,A,1",
    ).run("cohort", 2020, 2025)
    born_in_a = expm(5 * np.array([[-0.11, 0.2], [0.075, -0.23]])) @ [1000, 0]
    born_in_b = expm(5 * np.array([[-0.31, 0.05], [0.225, -0.08]])) @ [0, 400]
    assert [total(db, year=2025, geo=geo) for geo in "AB"] == pytest.approx(born_in_a + born_in_b, rel=1e-3)


def test_rates_by_education(db):
    population = "geo,year,sex,age,education,n; A,2020,F,30,low,600; A,2020,F,30,high,400"
    fill(db, population=population, mortality="education,rate; ,0.01; low,0.1").run("cohort", 2020, 2023)
    assert total(db, year=2023) == pytest.approx(600 * exp(-0.3) + 400 * exp(-0.03))


def test_net_migration_of_both_signs(db):
    population = WOMEN_OF_30 + "; A,2020,F,29,1000"
    fill(db, population=population, mortality="rate; 0", net_migration="geo,sex,age,n; A,F,30,-100; A,M,0,40")
    db.run("cohort", 2020, 2021)
    assert rows(db, "select sex, age, n from output.population where year = 2021 and n > 0 order by all") == [
        ("F", 30, 950), ("F", 31, 950), ("M", 0, 20), ("M", 1, 20),
    ]  # fmt: skip
    assert value(db, "select count(*) from output.capped") == 0


def test_out_migration_larger_than_its_cell_is_capped_recorded_and_reported(db, cli):
    fill(
        db,
        population=WOMEN_OF_30,
        mortality="rate; 0",
        fertility="age,rate; 30-31,0.1",
        sex_ratio="ratio; 1",
        net_migration="geo,sex,age,n; A,F,30,-3000; A,M,0,-400",
    )
    status, printed, _ = cli("run", db.path, "--model", "cohort", "--start", 2020, "--end", 2021)
    assert (status, "capped" in printed) == (0, True)
    # The women leave evenly over the year, so they live 500 years and have 25 boys.
    assert rows(db, "select sex, age, wanted, taken from output.capped order by all") == [
        ("F", 30, 1500, 0), ("F", 31, 1500, 1000), ("M", 0, 200, 25), ("M", 1, 200, 0),
    ]  # fmt: skip
    assert total(db, year=2021) == 25


def test_a_region_inside_a_projected_area_is_not_counted_twice(db):
    population = WOMEN_OF_30 + "; north,2020,F,30,400; B,2020,F,30,7"
    fill(db, population=population, region="geo,parent; north,A", mortality="rate; 0")
    (run,) = db.run("cohort", 2020, 2021)
    assert total(db, year=2021) == 1007
    assert any("north" in note for note in run.notes)
    db.run("cohort", 2020, 2021, areas=["north"], name="north")
    assert total(db, year=2021, run="north") == 400


def test_results_are_identical_for_any_threads(db):
    population = "geo,year,sex,age,n" + "".join(
        f"; G{i},2020,{sex},0+,{1e6 / (i + 3)}" for i in range(40) for sex in "FM"
    )
    destination = "geo,destination,share" + "".join(
        f"; G{i},G{(i + k) % 40},0.2" for i in range(40) for k in range(1, 6)
    )
    fill(
        db,
        population=population,
        mortality="rate; 0.03",
        fertility="age,rate; 20-39,0.1",
        emigration="rate; 0.1",
        destination=destination,
    )
    for threads in (1, 2):
        db.run("cohort", 2020, 2023, name=f"with_{threads}", threads=threads)
    assert output(db, "with_1") == output(db, "with_2")
