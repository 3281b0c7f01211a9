import numpy as np
import pandas as pd
import pytest

from cohortdb import InputError
from support import contents, fill, rows, value

FLOWS = {("A", "B"): 600, ("A", "C"): 100, ("B", "A"): 300, ("B", "C"): 50, ("C", "A"): 200, ("C", "B"): 0}
FLOWS |= {
    ("A", "world"): 300,
    ("B", "world"): 150,
    ("C", "world"): 0,
    ("world", "A"): 900,
    ("world", "B"): 80,
    ("world", "C"): 40,
}
MATRIX = "origin,destination,year,n;" + ";".join(f"{o},{d},2020,{n}" for (o, d), n in FLOWS.items())
PROFILE = (
    "direction,geo,year,sex,age,n; emigration,A,2020,F,0-39,3; emigration,A,2020,M,0-39,5; "
    "emigration,A,2020,F,40+,1; emigration,A,2020,M,40+,1"
)


def population(year=2020, n=1000.0):
    cells = pd.MultiIndex.from_product(
        [list("ABC"), list("FM"), [*map(str, range(100)), "100+"]], names=["geo", "sex", "age"]
    )
    return cells.to_frame(index=False).assign(year=year, n=n)


def test_a_split_matrix_gives_rates_on_the_mean_population(bench):
    bench.fill(known_flow=MATRIX, flow_profile=PROFILE, population=pd.concat([population(), population(2021, 1500)]))
    bench.run("complete")
    bench.run("disaggregate")
    assert bench.run("rates") == ""
    assert bench.get("select sex, age, rate from input.emigration where geo = 'A'") == pytest.approx(
        {
            ("F", "0-39"): 300 / 40 / 1250,
            ("M", "0-39"): 500 / 40 / 1250,
            ("F", "40+"): 100 / 61 / 1250,
            ("M", "40+"): 100 / 61 / 1250,
        }
    )
    assert bench.get("select destination, share from input.destination where geo = 'A'") == {
        "B": 0.6,
        "C": 0.1,
        "world": 0.3,
    }
    assert bench.get("select geo, n from input.immigration where sex = 'M' and age = '0-39'") == pytest.approx(
        {"A": 450, "B": 40, "C": 20}
    )


def test_a_matrix_without_ages_gets_the_standard_schedule_as_an_assumption(bench):
    bench.fill(known_flow=MATRIX, population=population()).run("complete")
    assert "Assumed the standard Rogers-Castro age schedule and no difference by sex" in bench.run("rates")
    age = np.arange(101)
    standard = 0.02 * np.exp(-0.1 * age) + 0.06 * np.exp(-0.1 * (age - 20) - np.exp(-0.4 * (age - 20))) + 0.003
    found = bench.get(
        "select first_age(age), rate from input.emigration where geo = 'A' and source like 'assumed%' order by 1"
    )
    assert list(found.values()) == pytest.approx(standard / standard.sum() * 1000 / 2000)


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({"population": population().query("geo != 'C'")}, {}, r"geo=C\): there is no population"),
        ({"population": population(2010)}, {}, "there is no population"),
        ({"population": population(n=0)}, {}, "too few people live here"),
        ({"population": population().query("age == '0'").assign(age="0+")}, {}, "hides the matrix's older age groups"),
        (
            {"flow_profile": "direction,geo,year,age,n; emigration,A,2020,0-64,1"},
            {},
            r"age=65\): the matrix has no age group",
        ),
        ({}, {"year": 2019}, "no year 2019. It has 2020"),
    ],
)
def test_rates_that_cannot_be_made_are_refused(bench, tables, options, message):
    bench.fill(**{"known_flow": MATRIX, "flow_profile": PROFILE, "population": population()} | tables).run("complete")
    bench.run("disaggregate")
    with pytest.raises(InputError, match=message):
        bench.run("rates", **options)


def load_population(db, table):
    fill(db, population=table.to_csv(index=False))


def test_the_users_own_rates_are_overwritten_only_when_asked(db):
    load_population(db, population())
    fill(db, known_flow=MATRIX, emigration="geo,rate; A,0.5; elsewhere,0.5")
    before = contents(db)
    with pytest.raises(InputError, match=r"input\.emigration has rows of your own for A\. .*--replace"):
        db.flows("rates")
    assert contents(db) == before
    assert db.flows("rates", replace=True).steps == ("complete", "rates")
    assert db.flows("rates").steps == ("rates",)
    assert rows(db, "select geo from input.emigration where rate = 0.5") == [("elsewhere",)]
    assert value(db, "select count(*) from input.emigration") == 3 * 101 + 1


@pytest.mark.parametrize("by_age", [False, True])
def test_a_cohort_run_gives_the_flows_back(db, by_age):
    # A stationary population, so that 1 January stands for the year: all live to 100, and births replace the old.
    load_population(db, population())
    fill(
        db,
        known_flow=MATRIX,
        mortality="age,rate; 0-99,0; 100+,1",
        fertility="age,rate; 20-39,0.1",
        sex_ratio="ratio; 1",
    )
    if by_age:
        fill(db, flow_profile=PROFILE)
    db.flows("rates")
    db.run(model="cohort", start=2020, end=2021)
    found = rows(db, "select geo, sum(emigrants), sum(immigrants) from output.balance group by geo order by geo")
    moves = rows(db, "select geo, sum(moves_out), sum(moves_in) from output.move group by geo order by geo")
    for totals, outside in ((found, None), (moves, "world")):
        assert len(totals) == 3
        for geo, left, arrived in totals:
            assert left == pytest.approx(sum(n for (o, d), n in FLOWS.items() if o == geo and d != outside), rel=0.005)
            assert arrived == pytest.approx(
                sum(n for (o, d), n in FLOWS.items() if d == geo and o != outside), rel=0.005
            )
