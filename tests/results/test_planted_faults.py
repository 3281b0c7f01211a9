"""Faults planted in the steps and kernels fail a check, and sound microsimulations do not."""

import inspect
import lzma
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cohortdb
from cohortdb import CheckError, checks
from cohortdb.checks.projection import STANDARD_ERRORS
from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.methods.micro.simulation import Simulation
from cohortdb.methods.models import model
from cohortdb.methods.results import expectation
from cohortdb.sql import connections, tables
from cohortdb.udf.lifecourse import (
    affiliation,
    draws,
    education,
    engine,
    entry,
    fertility,
    hazards,
    labour,
    layout,
    lookup,
    mobility,
    origin,
    sums,
)
from support import fill, plant_in_step, rows

PEOPLE = [f"{geo},2020,{sex},0-79,{geo},{n}" for geo, n in (("A", 40000), ("B", 10000)) for sex in "FM"]
PLAIN = {
    "population": ";".join(["geo,year,sex,age,birthplace,n", *PEOPLE, "A,2020,F,20-59,X,8000"]),
    "mortality": "year,sex,age,rate;"
    + ";".join(
        f"{year},{sex},{age},{rate * level * factor}"
        for year, level in ((2020, 1), (2023, 0.7))
        for sex, factor in (("F", 1), ("M", 3))
        for age, rate in (("0-49", 0.02), ("50+", 0.1))
    ),
    "fertility": "age,rate; 20-34,0.4",
    "immigration": "geo,sex,age,birthplace,n; A,F,20-29,X,900; A,M,20-29,X,700",
    "emigration": "birth_group,rate; native,0.04; foreign,0.2",
    "destination": "geo,destination,share; A,B,0.5; A,world,0.5; B,world,1",
}
NET = {name: PLAIN[name] for name in ("population", "mortality", "fertility")} | {
    "net_migration": "geo,sex,age,n; A,F,20-29,300; A,M,0-29,-200; B,M,70-79,-900"
}
WITH_RATIOS = PLAIN | {
    "fertility_ratio": "birthplace,odds_ratio; X,4",
    "calibration": "geo,component,factor; A,deaths,2; B,moves_in,1.5",
}
# Everything that bears on the events at once. B's actors weigh far less than those who move there from A.
RICH = {name: PLAIN[name] for name in ("immigration", "destination")} | {
    "population": "geo,year,sex,age,birthplace,education,n;"
    + ";".join(
        f"{geo},{year},{sex},{age},{place},{level},{n}"
        for year in (2020, 2022)
        for sex in "FM"
        for geo, age, place, level, n in (
            ("A", "10-39", "A", "low", 30000 + 3000 * (year - 2020)),
            ("A", "20-29", "X", "high", 5000),
            ("A", "97+", "A", "medium", 2000),
            ("B", "20-24", "B", "high", 40),
        )
    ),
    "mortality": "age,education,rate; 0,,0.1; 1-89,,0.01; 90+,,0.7; 1-89,low,0.03",
    "fertility": "age,education,rate; 20-34,,0.15; 20-34,low,0.3",
    "fertility_ratio": "birthplace,duration,student,odds_ratio; X,,,1.5; X,0-1,,2; ,,true,0.3",
    "graduation": "education,age,share; low,16,1; medium,18,1; high,24,1",
    "mobility": "birth_group,rate; native,0.1; foreign,0.4",
    "sampling_rule": "above,actors,fraction; 0,5,0; 500,5,0.01",
    "calibration": "geo,component,factor; A,deaths,1.3; A,births,0.8; A,emigrants,1.2; B,moves_in,1.5",
}
CALIBRATED = PLAIN | {"observed": "geo,year,last_year,component,n; A,2020,2021,deaths,20000; A,2020,2021,births,6000"}
ARRIVALS = {
    "population": "geo,year,sex,age,n; A,2020,F,5-9,3000",
    "mortality": "age,rate; 0-29,0.01; 30+,0.5",
    "immigration": "geo,sex,age,n; A,F,40,600",
}
WORLDS = {
    "arrivals": ARRIVALS,
    "plain": PLAIN,
    "net": NET,
    "ratios": WITH_RATIOS,
    "rich": RICH,
    "calibrated": CALIBRATED,
}
RATES, INDICATORS = "events_follow_rates", "indicators_match_tables"


@pytest.fixture(scope="module")
def worlds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worlds")
    return lambda name: (
        db if (db := cohortdb.open(folder / f"{name}.duckdb")).path.exists() else fill(db, **WORLDS[name])
    )


@contextmanager
def projecting(db, name, end=2023, **settings):
    """Gives a function that computes a replicate and measures the model's checks of it."""
    with connections.reading(db.path) as con:
        given = inputs.current(con, model(name).tables)
    with compute.context(given, Settings(name, 2020, end, **settings), 1) as run:
        project = model(name).prepare(run)

        def measure(replicate):
            run.con.execute(";".join(f"delete from {table.name}" for table in tables.results()))
            project(replicate)
            return {
                found.check.name: found for found in checks.measured(run.con, model(name).checks(run.con, run.settings))
            }

        yield measure


def failed(db, name, **settings):
    with projecting(db, name, **settings) as measure:
        return [check for check, found in measure(1).items() if found.rows_failed or not found.rows_examined]


def plant_in_kernel(monkeypatch, module, name, sound, faulty):
    """The kernels run as plain Python, since compiling each fault would take a minute."""
    for each in (affiliation, draws, education, engine, entry, fertility, hazards, labour, lookup, mobility, origin):
        for attribute, function in vars(each).items():
            if inspect.isfunction(plain := getattr(function, "__wrapped__", None)):
                monkeypatch.setattr(each, attribute, plain)
    monkeypatch.setattr(sums, "add", sums.add.__wrapped__)
    for records in ("ACTOR", "CELL", "JOURNAL", "INDEX"):
        monkeypatch.setattr(layout, records, np.dtype((np.record, getattr(layout, records))))
    advance = engine.advance  # children come out of the journal as plain structures
    monkeypatch.setattr(engine, "advance", lambda world, some, *rest: advance(world, some.view(layout.ACTOR), *rest))
    uniform = draws.uniform  # numba widens a small integer before it adds to it, and numpy does not
    monkeypatch.setattr(draws, "uniform", lambda *keys: uniform(*keys[:-1], int(keys[-1])))
    source = inspect.getsource(getattr(module, name))
    assert sound in source
    made = {}
    exec(source[source.index("def ") :].replace(sound, faulty), vars(module), made)
    monkeypatch.setattr(module, name, made[name])


RISKS = "cohort/risks:of_strata"
IN_STEPS = {
    "half the mortality": (
        RISKS,
        "rates_reached(mortality.at_first)",
        "list_transform(rates_reached(mortality.at_first), lambda m: m / 2)",
        RATES,
    ),
    "a thousandth more mortality": (
        RISKS,
        "rates_reached(mortality.at_first)",
        "list_transform(rates_reached(mortality.at_first), lambda m: m * 1.001)",
        RATES,
    ),
    "rates a year of age late": ("cohort/risks:schedules", "list(age)", "list(age + 1)", RATES),
    "next year's rates": (
        RISKS,
        "period.first_year = mortality.first_year",
        "period.first_year + 1 = mortality.first_year",
        RATES,
    ),
    "fathers in place of mothers": (RISKS, "'F' as sex", "'M' as sex", RATES),
    "sexes swapped": (
        "cohort/kinds",
        "distinct stratum, trajectory, geo, sex,",
        "distinct stratum, trajectory, geo, if(sex = 'F', 'M', 'F') as sex,",
        RATES,
    ),
    "everyone leaves as natives do": (
        RISKS,
        "from cohort.stratum as",
        "from (select * replace ('native' as birth_group) from cohort.stratum) as",
        RATES,
    ),
    "births to the wrong ages": ("cohort/results", "child.sex, age, 'births'", "child.sex, age + 10, 'births'", RATES),
    "entrants exposed all year": ("cohort/formulas_macros", "(1 - whole_year) / hazard", "whole_year", RATES),
    "survivors that are not those of the events": (
        "cohort/year",
        "(n, entered[i],",
        "(n, entered[i] / 2,",
        "cohorts_close",
    ),
    "immigrants dropped": ("cohort/people", "where n > 0", "where n > 0 and sex = 'F'", "control_totals_met"),
    "immigrants too old": ("cohort/people", "select year, member, age,", "select year, member, age + 5 as age,", RATES),
    "net: migrants halved": ("cohort/risks:net_migrants", "exact_sum(n)", "exact_sum(n) / 2", RATES),
    "net: emigrants dropped": ("cohort/risks:net_migrants", "exact_sum(n)", "greatest(exact_sum(n), 0)", RATES),
    "life table without its open age": (
        "results/period_indicators:life_expectancy",
        "1 / oldest_first[1]",
        "0::double",
        INDICATORS,
    ),
    "total fertility of ages under 30": (
        "results/period_indicators:total_fertility",
        "sum(rate order",
        "sum(rate * (age < 30)::int order",
        INDICATORS,
    ),
    "dependants from 60": ("results/age_dependency", "15 and 64", "15 and 59", INDICATORS),
    "balance with migrants swapped": ("results/balance", "component = 'immigrants'", "component = 'emigrants'", RATES),
}
IN_KERNELS = {
    "half of every hazard": (hazards, "lines", "* (age >= 0)", "* (age >= 0) / 2"),
    "rates ten years of age late": (hazards, "lines", "np.clip(age, 0", "np.clip(age - 10, 0"),
    "sexes swapped": (engine, "_describe", "actor.geo, actor.sex", "actor.geo, 1 - actor.sex"),
    "only boys": (fertility, "_give_birth", "at.MALE if is_boy else at.FEMALE", "at.MALE"),
    "births to the wrong ages": (
        lookup,
        "note",
        "- birth_year(actor),",
        "- birth_year(actor) + 15 * (kind == at.BIRTH),",
    ),
    "arrivals: at the end of the year": (entry, "from_cell", "(tick + 0.5) / _TICKS", "0.999"),
    "ratios: upside down": (fertility, "bear", "RATIO, codes)", "RATIO, codes) ** -1 / 2"),
}


def world_of(fault):
    return fault.partition(":")[0] if ":" in fault else "plain"


@pytest.mark.parametrize(
    ("name", "world"), [("cohort", "plain"), ("cohort", "net"), ("micro", "ratios"), ("micro", "arrivals")]
)
def test_without_a_fault_nothing_fails(worlds, name, world):
    assert failed(worlds(world), name, actors=3000) == []


@pytest.mark.parametrize("fault", IN_STEPS)
def test_a_fault_in_a_step_fails_a_check(worlds, monkeypatch, fault):
    *change, check = IN_STEPS[fault]
    plant_in_step(monkeypatch, *change)
    assert check in failed(worlds(world_of(fault)), "cohort")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("fault", [None, *IN_KERNELS])
def test_a_fault_in_a_kernel_fails_the_check_of_rates(worlds, monkeypatch, fault):
    plant_in_kernel(monkeypatch, *IN_KERNELS.get(fault, (hazards, "lines", "", "")))
    found = failed(worlds(world_of(fault or "")), "micro", actors=3000)
    assert RATES in found if fault else found == []


def test_arrivals_of_one_age_are_exposed_for_a_third_to_two_thirds_of_their_year(db):
    """At a small hazard, 600 arrivals give 200 to 400 years times the rate."""
    fill(db, **ARRIVALS | {"mortality": "rate; 0.001"}).run("micro", 2020, 2021, actors=300)
    found = "select lowest, highest from output.expected_event where component = 'deaths' and age = 35"
    ((lowest, highest),) = rows(db, found)
    assert lowest == pytest.approx(0.2, rel=1e-3)
    # The 60 actors fall into two cohorts by chance, and those over half count as movers, for a further third.
    assert 0.399 < highest < 0.4 + 0.001 / 3 * 4 * 10 * 15**0.5


def test_calibration_that_is_not_applied_fails(worlds, monkeypatch):
    world = Simulation._world
    monkeypatch.setattr(
        Simulation,
        "_world",
        lambda self, number, fitted, *step: world(self, number, replace(fitted, factors={}), *step),
    )
    assert failed(worlds("ratios"), "micro", actors=3000) == [RATES]


def test_a_run_with_a_fault_is_not_published(db, monkeypatch):
    plant_in_step(monkeypatch, *IN_STEPS["half the mortality"][:3])
    with pytest.raises(CheckError, match=r"events_follow_rates failed.*deaths"):
        fill(db, **PLAIN).run("cohort", 2020, 2021)
    assert rows(db, "select status, (select count(*) from output.population) from meta.run") == [("failed", 0)]


def test_a_run_of_format_1_says_that_its_events_are_not_checked(db):
    db.path.write_bytes(lzma.decompress((Path(__file__).parents[1] / "formats/1.duckdb.xz").read_bytes()))
    results = {result.name: result for result in db.check("micro")}
    assert RATES not in results
    assert results[INDICATORS].passed
    assert "format 1" in results["rates_were_kept"].worst_cells[0].cell
    assert not results["rates_were_kept"].blocks


@pytest.mark.parametrize("world", ["plain", "net"])
def test_expected_events_do_not_depend_on_the_blocks_of_years(db, monkeypatch, without_gx, world):
    fill(db, **WORLDS[world]).run("cohort", 2020, 2023, name="whole")
    monkeypatch.setattr(expectation, "_COHORTS_AT_ONCE", 1)
    db.run("cohort", 2020, 2023, name="yearly")
    whole, yearly = (
        rows(db, f"select * exclude (run) from output.expected_event where run = '{name}' order by all")
        for name in ("whole", "yearly")
    )
    assert whole
    assert yearly == whole


@pytest.mark.slow
def test_replicates_show_a_fault_that_one_of_them_hides(db, worlds, monkeypatch):
    lines = hazards.lines
    monkeypatch.setattr(hazards, "lines", lambda rates, years: lines(rates * 0.75, years))
    assert failed(worlds("plain"), "micro", actors=700) == []
    with pytest.raises(CheckError, match="events_follow_rates failed"):
        fill(db, **PLAIN).run("micro", 2020, 2023, actors=700, replicates=12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("world", "settings"),
    [
        ("plain", {"actors": 1}),
        ("plain", {"actors": 30_000}),
        ("ratios", {"actors": 500, "step": 1}),
        ("calibrated", {"actors": 2000}),
        ("rich", {"actors": 10}),
        ("rich", {"actors": 300, "jump_off": 2022}),
        ("rich", {"actors": 3000, "end": 2026}),
        ("rich", {"actors": 50_000}),
    ],
    ids=str,
)
def test_none_of_200_sound_microsimulations_fails(worlds, world, settings):
    """With -s it shows the largest residual of each 25."""
    with projecting(worlds(world), "micro", **settings) as measure:
        measured = [measure(replicate) for replicate in range(1, 26)]
    assert [(name, found.worst[0]) for run in measured for name, found in run.items() if found.rows_failed] == []
    largest = max(abs(run[RATES].worst[0].residual) for run in measured)
    print(f"\n{world} {settings}: {largest:.2f} in {sum(run[RATES].rows_examined for run in measured):,} cells")
    assert 0 < largest < STANDARD_ERRORS
