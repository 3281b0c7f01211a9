"""Scenarios share their random draws, so they differ only by what was changed."""

from math import exp

import duckdb
import numpy as np
import pytest
from scipy import stats

import cohortdb
from cohortdb.methods.micro import population
from support import fill, output, rows, total, value

LIFE = {
    "population": "geo,year,sex,age,n" + "".join(f"; {geo},2020,{sex},0+,1e5" for geo in "AB" for sex in "FM"),
    "mortality": "age,rate; 0-59,0.004; 60+,0.08",
    "fertility": "age,rate; 20-39,0.08",
}
OPEN = LIFE | {
    "immigration": "geo,sex,age,birthplace,n; A,F,20-34,X,600; A,M,20-34,X,700; B,F,20-34,Y,300",
    "mobility": "birth_group,rate; native,0.02; foreign,0.1",
    "destination": "geo,destination,share; A,B,0.5; A,world,0.5; B,A,1",
    "participation": "age,rate; 20-64,0.8",
    "scenario": "scenario; same; later",
    "change": (
        "scenario,table_name,condition,expression; later,immigration,year >= 2027,n * 2;"
        " later,mortality,year >= 2027,rate * 2"
    ),
}


@pytest.mark.parametrize("model", ["cohort", "micro"])
def test_no_change_gives_the_parent_and_a_later_one_the_same_past(db, model):
    settings = {"model": model, "start": 2020, "end": 2030} | ({"actors": 20_000} if model == "micro" else {})
    fill(db, **OPEN)
    for scenario in ("baseline", "same", "later"):
        db.run(**settings, scenario=scenario, name=scenario)
    assert output(db, "same") == output(db, "baseline")
    past = {"population": "year <= 2027", "component": "year < 2027"}
    for table, where in past.items():
        assert output(db, "later", where, [table]) == output(db, "baseline", where, [table])
    assert total(db, run="later", year=2028) != total(db, run="baseline", year=2028)


def test_shared_steps_are_simulated_once_and_change_nothing(db, monkeypatch):
    settings = {"model": "micro", "start": 2020, "end": 2035, "actors": 20_000}
    fill(db, **OPEN).run(**settings, scenario="later", name="alone")
    steps, advance = [], population.advance
    monkeypatch.setattr(
        population, "advance", lambda world, *rest: steps.append(world.first + world.years) or advance(world, *rest)
    )
    db.run(**settings, scenario="*")
    assert sorted(steps) == [0, 5, 10, 10, 15, 15]
    assert output(db, "micro_later") == output(db, "alone")
    assert output(db, "micro_same") == output(db, "micro")


@pytest.mark.slow
def test_scenarios_share_no_prepared_table_in_which_they_differ(db):
    fill(
        db,
        **LIFE,
        immigration="geo,sex,age,birthplace,n,scenario; A,F,20-34,X,600,; A,F,20-34,W,300,newcomers",
        emigration="birth_group,rate; native,0.01; foreign,0.1",
        education_logit="at_least,coefficient,scenario; medium,1,; high,-1,; medium,2,learned; high,1,learned",
        scenario="scenario,parent; more,; newcomers,; larger,; learned,; heir,learned",
        change="scenario,table_name,expression; more,immigration,n * 3; larger,population,n * 2",
    )
    settings = {"model": "micro", "start": 2020, "end": 2025, "actors": 3000}
    db.run(**settings, scenario="*")
    for scenario in ("more", "newcomers", "larger", "heir"):
        db.run(**settings, scenario=scenario, name=scenario)
        together, alone, baseline = (
            output(db, run, tables=("population", "breakdown")) for run in (f"micro_{scenario}", scenario, "micro")
        )
        assert together == alone != baseline


def test_doubling_fertility_leaves_the_deaths_of_the_base_unchanged(db):
    fill(db, **LIFE, scenario="scenario; fertile", change="scenario,table_name,expression; fertile,fertility,rate * 2")
    db.run("micro", 2020, 2040, actors=20_000, scenario="*", histories=1, actors_at=[2020])
    deaths = (
        "select id, moment from output.history semi join output.actor using (run, id)"
        " where run = ? and kind = 'death' order by id"
    )
    assert len(rows(db, deaths, "micro")) > 3000
    assert rows(db, deaths, "micro") == rows(db, deaths, "micro_fertile")
    births = [total(db, "component", run=run, component="births") for run in ("micro", "micro_fertile")]
    assert births[1] > 1.9 * births[0]


@pytest.fixture(scope="module")
def replicated(tmp_path_factory):
    """300 independent areas in which a known share survives, with mortality 1% higher in a scenario."""
    db = cohortdb.open(tmp_path_factory.mktemp("replicates") / "test.duckdb")
    fill(
        db,
        population="geo,year,sex,age,n" + "".join(f"; G{number},2020,M,50,2000" for number in range(300)),
        mortality="rate; 0.2",
        scenario="scenario; frail",
        change="scenario,table_name,expression; frail,mortality,rate * 1.01",
    )
    settings = {"model": "micro", "start": 2020, "end": 2022, "actors": 600_000, "replicates": 4}
    db.run(**settings, scenario="*")
    db.run(**settings, scenario="frail", seed=2, name="independent")
    return db


def test_the_output_is_the_mean_of_the_replicates(replicated):
    each = [
        n
        for (n,) in rows(
            replicated,
            "select n from output.replicate_population where run = 'micro' and geo = 'G7' and year = 2022 and n > 0",
        )
    ]
    ((mean, se, lower, upper),) = rows(
        replicated,
        "select n, se, lower, upper from output.total_interval where run = 'micro' and geo = 'G7' and year = 2022",
    )
    assert len(set(each)) > 1
    assert total(replicated, run="micro", geo="G7", year=2022) == mean == np.mean(each)
    assert se == pytest.approx(stats.sem(each))
    assert (lower, upper) == pytest.approx(stats.t.interval(0.95, 3, mean, se))


def test_intervals_cover_the_expectation_95_times_in_100(replicated):
    covered = value(
        replicated,
        (
            "select avg((? between lower and upper)::integer) from output.total_interval"
            " where run != 'micro' and year = 2022"
        ),
        2000 * exp(-0.404),
    )
    print(f"coverage {covered:.1%}")
    assert covered == pytest.approx(0.95, abs=3 * (0.95 * 0.05 / 600) ** 0.5)


def test_pairing_shrinks_the_error_of_a_difference(replicated):
    query = (
        "select sqrt(avg(se * se)), avg(difference) from compare('micro', ?)"
        " where measure = 'population' and year = 2022"
    )
    ((paired, difference),), ((independent, _),) = (
        rows(replicated, query, run) for run in ("micro_frail", "independent")
    )
    survives, survives_frail = exp(-0.4), exp(-0.404)
    assert difference == pytest.approx(2000 * (survives_frail - survives), abs=4 * paired / 300**0.5)
    assert paired / independent == pytest.approx(
        ((survives - survives_frail) / (2 * survives * (1 - survives))) ** 0.5, rel=0.15
    )
    with pytest.raises(duckdb.Error, match="no finished run named nothing"):
        rows(replicated, query, "nothing")


def test_the_t_quantile(db):
    degrees = [1, 2, 3, 4, 5, 9, 29, 1000]
    found = [t for (t,) in rows(fill(db), "select student_t975(unnest(?))", degrees)]
    assert found == pytest.approx(stats.t.ppf(0.975, degrees), rel=1e-3)


def test_trajectories_give_quantiles_in_one_run(db):
    rates = np.linspace(0.01, 0.09, 41)
    fill(
        db,
        population="geo,year,sex,age,n; A,2020,M,50,1000; B,2020,M,50,1000",
        mortality="geo,trajectory,rate; B,,0"
        + "".join(f"; A,{number},{rate}" for number, rate in enumerate(rates, start=101)),
        net_migration="geo,sex,age,trajectory,n; B,M,20,,10; B,M,20,141,51",
    ).run("cohort", 2020, 2023)
    query = (
        "select n, lower, p10, median, p90, upper, replicates from output.total_interval where year = 2023 and geo = ?"
    )
    survivors = 1000 * np.exp(-3 * rates)
    assert rows(db, query, "A") == [
        pytest.approx((survivors.mean(), *np.quantile(survivors, [0.025, 0.1, 0.5, 0.9, 0.975]), 41))
    ]
    assert total(db, geo="B", year=2023) == pytest.approx(1033)
    assert value(
        db, "select median from output.indicator_interval where geo = 'A' and year = 2020 and indicator = 'e0_m'"
    ) == pytest.approx(20)
