"""The engine against closed forms and the cohort model, and its guarantees about random draws."""

from math import exp, sqrt

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import cohortdb
from cohortdb import InputError
from cohortdb.methods.micro import population
from support import counted, fill, indicator, output, rows, sampled, total, value

EACH = 100_000


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    """An area for each closed form, each with 100,000 persons and as many actors."""
    db = cohortdb.open(tmp_path_factory.mktemp("micro") / "worked.duckdb")
    areas = {"dying": "M", "competing": "M", "bearing": "F", "ageing": "M", "trending": "M", "A": "M", "receiving": "M"}
    fill(
        db,
        population="geo,year,sex,age,n; B,2020,M,30,0"
        + "".join(f"; {geo},2020,{sex},30,{EACH}" for geo, sex in areas.items()),
        mortality="""geo,year,age,rate; ,,,0; dying,,,0.1; competing,,,0.05; bearing,,0,0.3; bearing,,1+,0.02
            ageing,,0-31,0; ageing,,32,0.8; ageing,,33+,0.1; trending,2020,,0; trending,2024,,0.2; receiving,,,0.1""",
        fertility="geo,age,rate; ,0+,0; bearing,20-49,0.15",
        sex_ratio="ratio; 1.5",
        immigration="geo,sex,age,n; receiving,F,20,8000",
        emigration="geo,birth_group,rate; competing,,0.15; A,native,0.2; A,foreign,0; B,,0.3",
        destination="geo,destination,share; ,world,1; A,B,0.75; A,world,0.25; B,A,1",
    ).run("micro", 2020, 2027, actors=len(areas) * EACH, histories=0.02, actors_at=[2020, 2027])
    return db


def test_a_constant_hazard(worked):
    for years in (2, 5, 7):
        assert total(worked, geo="dying", year=2020 + years, age=30 + years) == sampled(
            exp(-0.1 * years), EACH, of=EACH
        )
    assert indicator(worked, "e0_m", geo="dying", year=2020) == pytest.approx(10)


def test_competing_risks(worked):
    left = 1 - exp(-0.2 * 7)
    assert total(worked, "component", geo="competing", component="deaths") == sampled(left / 4, EACH, of=EACH)
    assert total(worked, "component", geo="competing", component="emigrants") == sampled(left * 3 / 4, EACH, of=EACH)


def test_hazards_change_at_birthdays(worked):
    # By 2022 those born at the start of their year have lived all of age 32's first year, and the last none of it.
    assert total(worked, geo="ageing", year=2022) == sampled((1 - exp(-0.8)) / 0.8, EACH, of=EACH)
    assert total(worked, geo="ageing", year=2027) == sampled(exp(-0.8 - 0.4) * (1 - exp(-0.1)) / 0.1, EACH, of=EACH)


def test_hazards_change_with_the_year(worked):
    assert total(worked, geo="trending", year=2021) == EACH
    assert total(worked, geo="trending", year=2027) == sampled(exp(-0.05 - 0.1 - 0.15 - 0.6), EACH, of=EACH)


def test_expected_births_and_the_lives_of_children(worked):
    births = 0.15 * EACH * (1 - exp(-0.02 * 7)) / 0.02
    assert total(worked, "component", geo="bearing", component="births", sex="M") == counted(0.6 * births, 1.2)
    assert total(worked, "component", geo="bearing", component="births", sex="F") == counted(0.4 * births, 1.2)
    first_year = total(worked, "component", geo="bearing", component="births", year=2020)
    assert total(worked, geo="bearing", year=2021, age=0) == sampled((1 - exp(-0.3)) / 0.3, first_year, of=first_year)


def test_moves_and_returns(worked):
    shares = expm(7 * np.array([[-0.2, 0.3], [0.15, -0.3]])) @ [1, 0]
    for geo, share in zip("AB", shares, strict=True):
        assert total(worked, geo=geo, year=2027) == sampled(share, EACH, of=EACH)


def test_arrivals_are_exact_and_then_at_risk(worked):
    assert total(worked, "component", geo="receiving", component="immigrants", year=2023) == 8000
    assert total(worked, "component", geo="receiving", component="immigrants", age=20) == sampled(
        0.5, 56_000, of=56_000
    )
    assert total(worked, geo="receiving", year=2027, sex="F") == sampled((1 - exp(-0.7)) / 0.7, 56_000, of=56_000)


def test_kept_actors_add_up_and_children_know_their_mothers(worked):
    assert value(worked, "select sum(weight) from output.actor where year = 2027") == total(worked, year=2027)
    mothers = "select id from output.actor where year = 2020 and geo = 'bearing'"
    children = rows(worked, f"select mother in ({mothers}), count(*) from output.actor where born >= 2020 group by all")
    assert children == [
        (True, value(worked, "select sum(n) from output.population where geo = 'bearing' and year = 2027 and age < 7"))
    ]


def test_the_sql_functions_give_the_engines_own_lives(worked):
    deaths = worked.sql("""
        select moment - born as simulated,
            age_at_event(list_resize([0.0], 32, 0.0) || [0.8, 0.1], 2020 - born,
                random_exponential(1, 1, id, 'death', 0)) as redone
        from output.history join output.actor using (id) where kind = 'death' and year = 2020 and history.geo = 'ageing'
    """)
    assert len(deaths) > 1000
    assert deaths.simulated.to_numpy() == pytest.approx(deaths.redone.to_numpy(), abs=1e-4)
    births = worked.sql("""
        select detail::ubigint = child_id(id, row_number() over (partition by id order by moment)) as is_child
        from output.history where kind = 'birth'
    """)
    assert len(births) > 1000
    assert births.is_child.all()
    moves = worked.sql("""
        select arg_min(kind, moment) = ['departure', 'move_out'][
            draw_category([0.25, 0.75], random_uniform(1, 1, id, 'destination', 0))] as agrees
        from output.history where geo = 'A' and kind in ('departure', 'move_out') group by id
    """)
    assert len(moves) > 1000
    assert moves.agrees.all()


def test_draws_are_uniform_and_independent(worked):
    draws = worked.sql("""
        select random_uniform(1, 1, i, 'death', 0) as first, random_uniform(2, 1, i, 'death', 0) as seed,
            random_uniform(1, 2, i, 'death', 0) as replicate, random_uniform(1, 1, j, 'death', 0) as person,
            random_uniform(1, 1, i, 'birth', 0) as process, random_uniform(1, 1, i, 'death', 1) as draw
        from (select range::ubigint as i, (range + 1)::ubigint as j from range(100000))
    """)
    assert stats.kstest(draws["first"], "uniform").pvalue > 0.001
    assert np.abs(draws.corr().to_numpy() - np.eye(6)).max() < 4 / sqrt(len(draws))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("random_uniform(1, 1, 1, 'luck', 0)", "one of: death"),
        ("age_at_event([-1], 0, 1)", "not negative"),
        ("draw_category([], 0.5)", "empty"),
    ],
)
def test_the_sql_functions_refuse_bad_arguments(worked, call, words):
    with pytest.raises(InputError, match=words):
        worked.sql(f"select {call}")


SYSTEM = {
    "population": "geo,year,sex,age,n"
    + "".join(f"; {geo},2020,{sex},0+,{n}" for geo, n in (("A", 3e5), ("B", 2e5), ("C", 1e5)) for sex in "FM"),
    "mortality": (
        "year,age,rate; 2020,0,0.02; 2020,1-59,0.003; 2020,60-84,0.04; 2020,85+,0.25; 2040,0-59,0.002; 2040,60+,0.06"
    ),
    "fertility": "geo,age,rate; A,20-39,0.07; B,20-39,0.12; C,18-29,0.2",
    "immigration": "geo,year,last_year,sex,age,n; A,2020,2024,F,20-34,2000; A,2020,2024,M,0-39,3000; C,2030,,M,25,500",
    "emigration": "age,birth_group,rate; ,,0.004; 20-34,native,0.03; 20-34,foreign,0.2",
    "destination": "geo,destination,share; A,B,0.5; A,world,0.5; B,A,0.7; B,C,0.3; C,A,0.9; C,world,0.1",
}


def test_the_microsimulation_agrees_with_the_cohort_model(db):
    fill(db, **SYSTEM).run("cohort", 2020, 2040)
    db.run("micro", 2020, 2040, actors=1_200_000)
    cells = {
        "population": "geo, sex, least(age // 10, 9) from output.population where year = 2040",
        "component": "geo, component, year // 5 from output.component",
    }
    for cell in cells.values():
        pairs = np.array(
            rows(db, f"select sum(n) filter (run = 'cohort'), sum(n) filter (run = 'micro'), {cell} group by all")
        )
        expected, simulated = pairs[:, :2].astype(float).T
        errors = (simulated - expected) / np.sqrt(expected)
        assert np.abs(errors).max() < 4
        assert np.mean(errors**2) < 1.6


def test_results_depend_on_the_seed_but_not_on_threads_blocks_or_row_order(db, monkeypatch):
    settings = {"model": "micro", "start": 2020, "end": 2030, "actors": 20_000}
    fill(db, **SYSTEM).run(**settings, name="one", threads=1)
    for name in SYSTEM:
        db.sql(
            f"create temp table mixed as from input.{name} t order by md5(t::varchar);"
            f" truncate input.{name}; insert into input.{name} from mixed"
        )
    monkeypatch.setattr(population, "BLOCK", 150)
    db.run(**settings, name="two", threads=2)
    db.run(**settings, name="other", seed=2)
    assert output(db, "one") == output(db, "two")
    assert output(db, "one") != output(db, "other")
    assert value(db, "select count(distinct input_digest) from meta.run") == 1


def test_net_migration_is_refused(db):
    fill(db, population=SYSTEM["population"], mortality="rate; 0.01", net_migration="geo,sex,age,n; B,F,20,5")
    with pytest.raises(InputError, match=r"geo=B.*gross flows"):
        db.run("micro", 2020, 2025, actors=100)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            ["--actors", 80_000_000, "--memory-limit", "4GB"],
            "needs about 7.9 GB of memory, and --memory-limit allows 4.0 GB",
        ),
        (["--actors", 10**13], "and this machine has"),
        (["--memory-limit", "plenty"], "a size such as 8GB"),
    ],
)
def test_a_request_that_cannot_fit_is_refused_with_an_estimate(db, cli, options, words):
    status, _, message = cli(
        "run", fill(db, **SYSTEM).path, "--model", "micro", "--start", 2020, "--end", 2025, *options
    )
    assert (status, words in message) == (2, True)


def test_a_population_that_outgrows_the_memory_is_stopped(db, monkeypatch):
    monkeypatch.setattr(population, "bytes_for", lambda actors, years_kept=0: actors * 500_000)
    fill(db, population="geo,year,sex,age,n; A,2020,F,20,1000", mortality="rate; 0", fertility="age,rate; 20-39,0.5")
    with pytest.raises(InputError, match=r"By 2025 there are 3,\d+ actors"):
        db.run("micro", 2020, 2030, actors=1000, memory_limit="2GB")
