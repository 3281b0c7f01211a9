"""What --areas does with those who move in from the other areas."""

import re
from math import exp

import pytest

from cohortdb import InputError
from support import counted, fill, rows, sampled, total

PEOPLE = "geo,year,sex,age,n; A,2020,F,20-39,50000; A,2020,M,20-39,50000; B,2020,F,20-39,50000; B,2020,M,20-39,50000"
BALANCED = {
    "population": PEOPLE,
    "mortality": "rate; 0",
    "emigration": "rate; 0.05",
    "destination": "geo,destination,share; A,B,1; B,A,1",
}


def about_movers(run):
    return [warning for warning in run.warnings if "movers" in warning]


def test_lost_movers_are_counted_and_can_be_taken_from_a_fuller_run(db):
    (both,) = fill(db, **BALANCED).run("cohort", 2020, 2024, name="both")
    (alone,) = db.run("cohort", 2020, 2024, name="alone", areas=["A"])
    (within,) = db.run("cohort", 2020, 2024, name="within", areas=["A"], within="both")
    assert "loses about 5,000 movers a year from B" in about_movers(alone)[0]
    assert total(db, run="alone", year=2024) == pytest.approx(100_000 * exp(-0.2))
    assert within.headline[-1] == "These areas have 100,000 people in 2024 in the run both (+0.0% here)."
    assert about_movers(both) == about_movers(within) == []
    arrived = [total(db, "component", run=run, geo="A", component="immigrants") for run in ("within", "both")]
    assert arrived[0] == pytest.approx(arrived[1])
    # The step counts repeated moves within a year only to the second order of the rate, and arrivals exactly.
    assert total(db, run="within", year=2024) == pytest.approx(100_000, rel=4 * 0.05**3)
    ages = "select sum(age * n) / sum(n) from output.population where run = 'within' and year = 2024"
    assert rows(db, ages) == [(pytest.approx(29.5 + 4, abs=0.01),)]

    db.sql("update input.emigration set rate = 0.1")
    db.run("cohort", 2020, 2024, name="both", replace=True)
    assert "both" in db.runs().set_index("run").stale["within"]
    with pytest.raises(InputError, match="covers 2020 to 2024"):
        db.run("cohort", 2020, 2025, areas=["A"], within="both")
    with pytest.raises(InputError, match="unless --areas"):
        db.run("cohort", 2020, 2024, within="both")


@pytest.mark.slow
@pytest.mark.parametrize(("model", "options"), [("cohort", {}), ("micro", {"actors": 20_000})])
def test_moves_among_the_chosen_areas_are_not_taken_twice(db, model, options):
    """Three equal areas in a ring stay as they are."""
    ring = {
        "population": PEOPLE + "; C,2020,F,20-39,50000; C,2020,M,20-39,50000",
        "destination": "geo,destination,share; A,B,0.8; A,C,0.2; B,C,0.8; B,A,0.2; C,A,0.8; C,B,0.2",
        "scenario": "scenario; dying",
        "change": "scenario,table_name,condition,expression; dying,mortality,age > 90,0.5",
    }
    fill(db, **BALANCED | ring).run("cohort", 2020, 2025, name="all")
    same, other = db.run(model, 2020, 2025, name="two", areas=["A", "B"], within="all", scenario="*", **options)
    expected = sampled(0.5, 20_000, of=200_000) if options else pytest.approx(100_000, rel=1e-4)
    assert [total(db, run=same.name, geo=geo, year=2025) for geo in "AB"] == [expected] * 2
    assert about_movers(same) == []
    assert "those of scenario baseline" in about_movers(other)[0]


def test_movers_who_lose_their_birth_group_give_a_warning_and_the_difference(db):
    """Those born in A return from B and stay. Taken for foreigners, they leave again at the same rate."""
    fill(
        db,
        population="geo,year,sex,age,birthplace,n; A,2020,F,30,A,10000; B,2020,F,30,A,10000",
        mortality="rate; 0",
        emigration="birth_group,rate; native,0; foreign,0.1",
        destination="geo,destination,share; A,world,1; B,A,1",
    ).run("cohort", 2020, 2025, name="both")
    (run,) = db.run("cohort", 2020, 2025, areas=["A"], within="both")
    assert "rates of another birth group" in about_movers(run)[0]
    expected = (1 + 0.5 * exp(-0.5)) / (2 - exp(-0.5)) - 1
    assert float(re.search(r"\((.*)% here", run.headline[-1])[1]) == pytest.approx(100 * expected, abs=0.1)


@pytest.mark.slow
def test_movers_and_calibration_can_come_from_two_runs(db):
    """Deaths in A are calibrated to five times their rate. Nobody leaves it, and 4,877 come from B."""
    tables = {
        "mortality": "geo,rate; A,0.02; B,0",
        "emigration": "geo,rate; B,0.05",
        "destination": "destination,share; A,1",
    }
    fill(db, **BALANCED | tables).run("cohort", 2020, 2021, name="all")
    fill(db, calibration="geo,component,factor; A,deaths,5; A,moves_in,2").run(
        "micro", 2020, 2021, name="fit", actors=20_000
    )
    db.sql("delete from input.calibration")
    options = {"areas": ["A"], "calibration": "fit", "actors": 20_000}
    (mixed,) = db.run("micro", 2020, 2021, name="mixed", within="all", **options)
    (alike,) = db.run("micro", 2020, 2021, name="alike", within="fit", **options)
    movers = 100_000 * (1 - exp(-0.05))
    assert total(db, "component", run="mixed", component="immigrants") == pytest.approx(movers)
    assert total(db, "component", run="alike", component="immigrants") == counted(100_000 * (1 - exp(-0.1)), 10)
    deaths = 100_000 * (1 - exp(-0.1)) + movers * (1 - (1 - exp(-0.1)) / 0.1)
    assert total(db, "component", run="mixed", component="deaths") == counted(deaths, 5)
    assert [any("moves_in" in each for each in run.warnings) for run in (mixed, alike)] == [True, False]
    db.sql("update input.mortality set rate = 0.01 where geo = 'B'")
    assert {"all", "fit"} <= set(re.findall(r"the run (\w+)", str(db.runs().set_index("run").stale["mixed"])))


def test_movers_that_cannot_be_counted_are_still_named(db):
    (run,) = fill(
        db, **BALANCED | {"emigration": "geo,rate; A,0.05; B,0.05"}, net_migration="geo,sex,age,n; B,F,20,5"
    ).run("cohort", 2020, 2021, areas=["A"])
    assert "from B, who cannot be counted" in about_movers(run)[0]
