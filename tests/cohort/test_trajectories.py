"""Runs in blocks of trajectories give what an independent loop gives, whichever way their rates are prepared."""

from math import exp

import numpy as np
import pytest

import cohortdb
from cohortdb import CheckError, InputError
from cohortdb.engine import inputs
from cohortdb.engine.settings import Settings
from cohortdb.methods.cohort import MODEL, planning
from cohortdb.sql import connections
from support import fill, output, plant_in_step, rows, value

NUMBERS = (2, 3, 5, 7, 11)
PEOPLE = "geo,year,sex,age,n; A,2020,F,30,1000; A,2020,F,29,800; B,2020,M,99,500"


def listed(header, row):
    return ";".join([header, *(each for number in NUMBERS for each in row(number).split(";"))])


REGULAR = {
    "population": PEOPLE,
    "mortality": listed("trajectory,year,age,rate", lambda t: f"{t},2021,0+,{t / 100};{t},2024,0+,{t / 50}"),
    "fertility": listed("trajectory,age,rate", lambda t: f"{t},20-39,{t / 100}"),
    "net_migration": listed(
        "trajectory,geo,year,last_year,sex,age,n",
        lambda t: f"{t},A,2020,2021,F,30,{20 * t - 100};{t},A,2022,2030,F,30,{t}",
    ),
    "sex_ratio": "year,ratio; 2020,1; 2024,1.2",
}
IRREGULAR = REGULAR | {"mortality": REGULAR["mortality"] + ";,2021,0+,0.9"}


def totals_of_a(number):
    """Area A by cohort, with the formulas of docs/cohort.md."""
    women, children, totals = {29: 800.0, 30: 1000.0}, 0.0, [1800.0]
    for year in range(2020, 2025):
        death = np.interp(year, [2021, 2024], [number / 100, number / 50])
        whole = (1 - exp(-death)) / death
        net, births, reached = 20 * number - 100 if year < 2022 else number, 0.0, {}
        for age in range(29, 37):
            present = women.get(age - 1, 0)
            entered = max(net / 2 if age in (30, 31) else 0, -present * exp(-death) / whole)
            births += number / 100 * (present * whole + entered * (1 - whole) / death)
            reached[age] = present * exp(-death) + entered * whole
        women, children = reached, children * exp(-death) + births * whole
        totals.append(sum(women.values()) + children)
    return totals


@pytest.fixture
def divided(monkeypatch):
    """Even these small runs are divided, into blocks of two or three, and keep only totals and quantiles."""
    monkeypatch.setattr(planning, "_MOST_UNDIVIDED", 0)
    monkeypatch.setattr(planning, "_MOST_KEPT", 0)
    monkeypatch.setattr(planning, "_MOST_IN_BLOCK", 3)


@pytest.mark.parametrize("given", [REGULAR, IRREGULAR], ids=["regular", "irregular"])
def test_totals_and_their_intervals_are_those_of_a_plain_loop(db, divided, given):
    (run,) = fill(db, **given).run("cohort", 2020, 2025)
    expected = np.array([totals_of_a(number) for number in NUMBERS])
    found = rows(
        db, "select list(n order by year) from output.each_total where geo = 'A' group by replicate order by replicate"
    )
    assert np.array(found)[:, 0] == pytest.approx(expected)
    interval = rows(
        db, "select n, lower, median, p90, replicates from output.total_interval where geo = 'A' and year = 2025"
    )
    assert interval[0] == pytest.approx((expected[:, -1].mean(), *np.quantile(expected[:, -1], [0.025, 0.5, 0.9]), 5))

    old = np.array([500 * exp(-0.01 * number) for number in NUMBERS])
    cell = "select n, se, p10, upper from output.population_interval where geo = 'B' and year = 2021 and n > 0"
    assert rows(db, cell) == [pytest.approx((old.mean(), old.std(ddof=1) / 5**0.5, *np.quantile(old, [0.1, 0.975])))]
    each = (
        "select value from output.each_indicator where geo = 'A' and year = 2023 and indicator = ? order by replicate"
    )
    assert [row[0] for row in rows(db, each, "e0_f")] == pytest.approx([300 / (5 * number) for number in NUMBERS])
    assert [row[0] for row in rows(db, each, "tfr")] == pytest.approx([0.2 * number for number in NUMBERS])

    assert value(db, "select count(*) from output.each_population") == 0
    assert {"trajectories_follow_rates", "trajectories_add_up"} <= {check.name for check in run.checks}
    counted = dict(rows(db, "select table_name, sum(row_count) from meta.input_use group by all"))
    assert {name: counted[f"input.{name}"] for name in given} == {name: each.count(";") for name, each in given.items()}
    assert all(check.passed for check in db.check() if check.severity == "error")


MOVING = {
    "population": "geo,year,sex,age,birthplace,education,n;"
    "A,2020,F,20-39,A,low,900; A,2020,F,20-39,B,high,300; B,2020,M,95+,B,low,200",
    "mortality": "year,age,rate; 2020,0-104,0.02; 2020,105+,0.5; 2022,0-104,0.04; 2022,105+,0.6;"
    "2023,0-104,0.01; 2023,105+,0.6",
    "fertility": listed("trajectory,year,age,rate", lambda t: f"{t},2019,20-39,0.1;{t},2030,20-39,{t / 100}"),
    "emigration": "year,birth_group,rate; 2020,native,0.02; 2020,foreign,0.1; 2024,native,0.05; 2024,foreign,0.1",
    "destination": "geo,destination,share; A,B,0.5; A,world,0.5; B,A,1",
    "immigration": "geo,sex,age,birthplace,education,n; A,F,20-29,X,high,50; A,M,20-29,X,low,50",
    "participation": "age,education,rate; 20-59,low,0.6; 20-59,high,0.9",
}
ARRIVING = MOVING | {
    "immigration": listed(
        "trajectory,geo,sex,age,education,n", lambda t: f"{t},A,F,20-29,low,{t};{t},A,M,20-29,high,9"
    ),
    "fertility": "age,education,rate; 20-39,low,0.2; 20-39,high,0.05",
}


@pytest.mark.parametrize("given", [MOVING, ARRIVING], ids=["regular", "irregular"])
def test_blocks_give_the_tables_of_an_undivided_run(db, request, given):
    fill(db, **given).run("cohort", 2020, 2025, name="whole")
    request.getfixturevalue("divided")
    db.run("cohort", 2020, 2025, name="blocks", all_trajectories=True)
    for table, keys, figure in (
        ("population", "geo, year, sex, age", "n"),
        ("component", "geo, year, sex, age, component", "n"),
        ("move", "geo, year, sex", "moves_in"),
        ("control_total", "geo, year, sex, total", "n"),
        ("indicator", "geo, year, indicator", "value"),
        ("replicate_indicator", "replicate, geo, year, indicator", "value"),
        ("replicate_population", "replicate, geo, year, sex, age", "n"),
    ):
        gap = f"abs(sum(if(run = 'whole', {figure}, - {figure})))"
        assert value(db, f"select max(gap) from (select {gap} as gap from output.{table} group by {keys})") < 1e-5, (
            table
        )


@pytest.mark.parametrize(
    ("given", "is_regular"), [(REGULAR, True), (IRREGULAR, False), (MOVING, True), (ARRIVING, False)]
)
def test_the_examples_above_take_both_ways(db, divided, given, is_regular):
    with connections.reading(fill(db, **given).path) as con:
        blocks = planning.blocks(inputs.current(con, MODEL.tables), Settings("cohort", 2020, 2025))
    assert [(block.trajectories, block.is_regular) for block in blocks] == [
        ((2, 3), is_regular),
        ((5, 7, 11), is_regular),
    ]


def test_blocks_are_the_same_for_any_threads_and_order_of_rows(db, divided, tmp_path):
    fill(db, **REGULAR).run("cohort", 2020, 2023, threads=1)
    backwards = {name: ";".join([(lines := each.split(";"))[0], *lines[:0:-1]]) for name, each in REGULAR.items()}
    other = fill(cohortdb.open(tmp_path / "other.duckdb"), **backwards)
    other.run("cohort", 2020, 2023, threads=2)
    tables = ("population", "component", "indicator", "replicate_total", "population_quantile")
    assert output(db, "cohort", tables=tables) == output(other, "cohort", tables=tables)


def test_an_area_whose_migrants_are_only_in_another_block_is_refused(db, divided):
    net = REGULAR["net_migration"] + ";2,B,2020,2030,M,30,5;3,B,2020,2030,M,30,5"
    with pytest.raises(InputError, match=r"geo=B, trajectory=\d+\): this area has rows for other trajectories only"):
        fill(db, **REGULAR | {"net_migration": net}).run("cohort", 2020, 2022)


def test_a_change_to_one_trajectory_reaches_it_alone_without_a_warning(db, divided):
    given = {name: REGULAR[name] for name in ("population", "mortality")}
    fill(
        db,
        **given,
        scenario="scenario; worse",
        change="scenario,table_name,condition,expression; worse,mortality,trajectory = 11,rate * 2",
    )
    (run,) = db.run("cohort", 2020, 2021, scenario="worse")
    assert not [warning for warning in run.warnings if "change" in warning]
    found = rows(db, "select n from output.each_total where geo = 'B' and year = 2021 order by replicate")
    assert [row[0] for row in found] == pytest.approx([500 * exp(-rate / 100) for rate in (2, 3, 5, 7, 22)])


@pytest.mark.slow
def test_two_trajectories_of_fertility_for_all_of_31_areas(db):
    """With rates that name so few keys, the planner once chose an order of joins that never ended."""
    people = "".join(f";G{number},2020,{sex},0-84,4250000" for number in range(31) for sex in "FM")
    fertility = "trajectory,age,rate; 1,20-39,0.08; 2,20-39,0.09"
    fill(db, population="geo,year,sex,age,n" + people, mortality="rate; 0", fertility=fertility)
    db.run("cohort", 2020, 2060)
    grown = rows(db, "select n - 8500000 from output.each_total where geo = 'G30' and year = 2021 order by replicate")
    assert [row[0] for row in grown] == pytest.approx([20 * 50_000 * 0.08, 20 * 50_000 * 0.09])


FAULTS = {
    "paths twice as steep": ("cohort/given_schedules:listed", "weighted.change * (", "2 * weighted.change * ("),
    "life expectancy of the wrong year": ("cohort/each_trajectory:death_rates", "(year - first_year) /", "0 /"),
    "working ages from 30": ("cohort/each_trajectory:keep", "present[17:66]", "present[32:66]"),
    "quantiles of the wrong year": ("cohort/each_trajectory:cells", "year = $year", "year = 2020 + 0 * $year"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_steps_of_blocks_fails_a_check(db, divided, monkeypatch, fault):
    fill(db, **REGULAR)
    plant_in_step(monkeypatch, *FAULTS[fault])
    with pytest.raises(CheckError, match="trajectories_"):
        db.run("cohort", 2020, 2025)
