"""Warnings about results that are possible, but more often a mistake."""

# ruff: noqa: E501

import pytest

from cohortdb.checks import plausibility, residuals
from support import fill

CHECKS = {check.name: check for check in plausibility.of_results(is_sample=False) + plausibility.of_inputs()}
BALANCE = (
    "output.balance (geo, year, year_end, population_start, immigrants, emigrants) values ('A', 2020, 2021, 1e5, {})"
)
RATES = f"{BALANCE.format('0, 0')}; insert into output.indicator (geo, year, indicator, value) values "
GROWTH = "output.population (geo, year, n) select 'A', 2020 + range, 1e5 * pow({}, range) from range({})"
ARRIVALS = f"{BALANCE.format('0, 0')}; insert into output.component (geo, age, component, n) select 'A', range, 'immigrants', 500 from range({{}})"
SERIES = "output.component (geo, year, component, n) select 'A', range, '{}', if(range = 1, {}, 1000) from range(3)"
GULF = "input.population (geo, year, sex, age, n) values ('A', 2020, 'F', '0-14', 2e5), ('A', 2020, 'M', '0-14', {}), ('A', 2020, 'F', '15+', 5e5), ('A', 2020, 'M', '15+', 19e5)"


@pytest.mark.parametrize(
    ("name", "template", "sound", "doubtful"),
    [
        ("plausible_growth", GROWTH.format("{}", 3), 1.19, 1.21),
        ("plausible_growth", GROWTH.format("{}", 3), 0.91, 0.89),
        ("plausible_growth", GROWTH.format("{}", 41), 1.039, 1.08),
        ("plausible_fertility", RATES + "('A', 2020, 'tfr', {})", 0.72, 0.4),
        ("plausible_fertility", RATES + "('A', 2020, 'tfr', 7.5), ('A', 2020, 'e0_f', {})", 63, 84),
        ("plausible_life_expectancy", RATES + "('A', 2020, 'e0_m', {})", 98, 120),
        ("plausible_life_expectancy", RATES + "('A', 2020, 'e0_m', {})", 52, 20),
        ("plausible_migration", BALANCE, "16000, 1000", "55000, 0"),
        ("plausible_migration", BALANCE, "0, 6000", "0, 12000"),
        ("plausible_migrant_ages", ARRIVALS, 60, 101),
        ("one_year_spike", SERIES.format("deaths", "{}"), 1800, 2100),
        ("one_year_spike", SERIES.format("births", "{}"), 800, 100),
        ("one_year_spike", SERIES.format("immigrants", "{}"), 3000, 10000),
        ("population_sex_ratio", GULF, 2.1e5, 4.1e5),
        ("persons_not_thousands", "input.population (geo, n) select 'A', {} + range from range(8)", "pi()", 8.1),
    ],
)
def test_a_real_extreme_passes_and_a_slip_is_warned_of(work, name, template, sound, doubtful):
    def failed(figure):
        (con := work()).begin()
        try:
            con.execute(f"insert into {template.format(figure)}")
            found = residuals.measure(con, CHECKS[name])
        finally:
            con.rollback()
        return found.rows_examined, found.rows_failed

    assert (failed(sound), failed(doubtful)) == ((1, 0), (1, 1))


def judged(work, name, rows, **kind):
    (check,) = (each for each in plausibility.of_results(**{"is_sample": False} | kind) if each.name == name)
    (con := work()).begin()
    try:
        con.execute(f"insert into {rows}")
        return residuals.measure(con, check).rows_failed
    finally:
        con.rollback()


@pytest.mark.parametrize(
    ("name", "rows", "in_a_sample"),
    [
        ("plausible_growth", GROWTH.format(1.3, 2), 0),  # a sample of 100 may stray by a further 33%
        ("plausible_growth", GROWTH.format(1.6, 2), 1),
        ("plausible_migration", BALANCE.format("30, 0"), 0),
        ("plausible_migration", BALANCE.format("300, 0"), 1),
        ("plausible_life_expectancy", RATES + "('A', 2020, 'e0_m', 20)", 1),
        ("plausible_fertility", RATES + "('A', 2020, 'tfr', 9.5); update output.balance set births = 9", 0),
        ("plausible_migrant_ages", ARRIVALS.format(101).replace("500", "0.05"), 0),
        ("one_year_spike", SERIES.format("deaths", 2.1).replace("1000", "1"), 0),
    ],
)
def test_an_area_of_100_is_judged_as_far_as_chance_allows(work, name, rows, in_a_sample):
    rows = rows.replace("1e5", "100")
    assert (judged(work, name, rows, is_exact=True), judged(work, name, rows, is_sample=True)) == (1, in_a_sample)


def test_a_new_town_may_grow_at_any_rate(work):
    rows = "output.population (geo, year, n) select 'A', 2020 + range, 600 * range from range(4)"
    assert judged(work, "plausible_growth", rows, is_exact=True) == 0


@pytest.mark.parametrize(("cut", "failed"), [(40, 0), (60, 1)])
def test_a_twentieth_of_the_net_emigrants_may_be_missing(work, cut, failed):
    capped = f"; insert into output.capped (geo, wanted, taken) values ('A', {cut}, 0)"
    assert judged(work, "plausible_migration", BALANCE.format(f"0, {1000 - cut}") + capped) == failed


def test_a_shock_is_no_spike_but_a_slip_beside_it_is(db):
    fill(
        db,
        population="geo,year,sex,age,n; A,2025,F,0-79,40000; A,2025,M,0-79,40000",
        mortality="rate; 0.012",
        fertility="year,age,rate; 2025,20-39,0.075; 2026,20-39,0.02; 2027,20-39,0.075",
        scenario="scenario; s",
    )
    db.sql("insert into input.change by name from shock('s', 'mortality', 2026, 2.5)")
    (run,) = db.run("cohort", 2025, 2028, scenario="s")
    (spike,) = (check for check in run.checks if check.name == "one_year_spike")
    assert spike.rows_failed == 1
    assert "year=2026: births" in spike.worst_cells[0].cell


def test_a_population_in_thousands_is_named(db):
    people = "geo,year,sex,age,n;Isle,2025,F,0-39,23.3;Isle,2025,F,40+,27.2;Isle,2025,M,0-39,24.3;Isle,2025,M,40+,25.1"
    fill(db, population=people, mortality="rate;0.012", fertility="age,rate;20-39,0.075")
    (warning,) = db.run("cohort", 2025, 2026)[0].warnings
    assert "--scale 1000" in warning


def test_fertility_summed_over_five_ages_is_shown_and_warned_of(db, cli):
    people = "geo,year,sex,age,n;Isle,2025,F,0-79,40000;Isle,2025,M,0-79,40000"
    fill(db, population=people, mortality="age,rate;0-79,0.001;80+,0.15", fertility="age,rate;20-39,0.375")
    status, printed, warned = cli("run", db.path, "--model", "cohort", "--start", 2025, "--end", 2026, "--verbose")
    assert status == 0
    assert "Total fertility: 7.50 in 2025" in printed
    assert "1.05 boys per girl" in printed
    assert "7.50 children per woman" in warned
