import numpy as np
import pandas as pd
import pytest

from cohortdb import InputError

AGES, SEXES, GROUPS = ["0-19", "20-39", "40+"], ["F", "M"], ["foreign", "national"]
MATRIX = "origin,destination,year,n; A,B,2020,600; B,A,2020,300; A,world,2020,100; B,world,2020,0"
PROFILE = "direction,geo,year,sex,age,citizenship,n"
COMPONENT = "direction,geo,year,sex,age,citizenship,value"


def completed(bench, **tables):
    bench.fill(known_flow=MATRIX, **tables).run("complete")
    return bench


def interaction(table):
    return table * table.sum() / np.outer(table.sum(1), table.sum(0))


def test_the_breakdowns_follow_the_reports_equations(bench):
    counts = np.random.default_rng(3).integers(1, 100, (2, 2, 3, 2, 2)).astype(float)
    index = pd.MultiIndex.from_product(
        [["emigration", "immigration"], ["A", "B"], AGES, SEXES, GROUPS],
        names=["direction", "geo", "age", "sex", "citizenship"],
    )
    completed(bench, flow_profile=pd.DataFrame({"n": counts.ravel(), "year": 2020}, index).reset_index()).run(
        "disaggregate"
    )

    overall = np.mean([table.sum((0, 3)) / table.sum() for table in counts], axis=0)
    age, sex = overall.sum(1), overall.sum(0)

    def own(table):
        return np.outer(table.sum((1, 2)) / table.sum() / age, table.sum((0, 2)) / table.sum() / sex)

    initial = np.outer(age, sex) * interaction(overall) * own(counts[0, 0])
    to_b, to_world = initial * own(counts[1, 1]), initial
    to_b, to_world = 600 * to_b / to_b.sum(), 100 * to_world / to_world.sum()
    for destination, wanted in (("B", to_b), ("world", to_world)):
        found = bench.get(
            f"select age, sex, n from output.flow_by_age_sex "
            f"where origin = 'A' and destination = '{destination}' order by all"
        )
        assert list(found.values()) == pytest.approx(wanted.ravel())

    leaving = counts[0]
    weight = (
        leaving.sum((0, 1, 2))
        * interaction(leaving.sum((1, 2)))[0]
        * interaction(leaving.sum((0, 2)))[:, None]
        * interaction(leaving.sum((0, 1)))
    )
    found = bench.get(
        "select age, sex, citizenship, n from output.flow_by_citizenship "
        "where geo = 'A' and direction = 'emigration' order by all"
    )
    assert list(found.values()) == pytest.approx(
        ((to_b + to_world)[..., None] * weight / weight.sum(2, keepdims=True)).ravel()
    )


def test_separate_tables_are_combined_and_a_missing_interaction_is_one(bench):
    notes = completed(
        bench,
        flow_profile=f"{PROFILE}; emigration,A,2017,F,,,1; emigration,A,2017,M,,,1; "
        "emigration,A,2019,F,,,30; emigration,A,2019,M,,,10; "
        "emigration,A,2021,M,,,10; emigration,A,2020,,Y_LT20,,2; emigration,A,2020,,Y_GE20,,8; "
        "emigration,B,2020,F,,,0; "
        "emigration,Q,2020,F,,,5",
    ).run("disaggregate")
    assert bench.get("select sex, age, n from output.flow_by_age_sex where destination = 'A'") == pytest.approx(
        {("F", "0-19"): 45, ("F", "20+"): 180, ("M", "0-19"): 15, ("M", "20+"): 60}
    )
    for words in (
        "matrix: Q.",
        "taken as missing: B.",
        "of their own: B, world.",
        "nearest year in: 2020.",
        "citizenship of emigrants",
    ):
        assert words in notes


def test_given_components_come_first_and_unknown_citizenship_is_left_out(bench):
    completed(
        bench,
        flow_profile=f"{PROFILE}; immigration,A,2020,,,own,10; immigration,A,2020,,,other,10; "
        "immigration,A,2020,,,unknown,70",
        flow_component=f"{COMPONENT}; immigration,A,2020,,,own,2",
    ).run("disaggregate")
    assert bench.get("select geo, citizenship, n from output.flow_by_citizenship") == pytest.approx(
        {("A", "own"): 200, ("A", "other"): 100, ("B", "own"): 300, ("B", "other"): 300}
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, "no figures above zero"),
        (
            {"flow_profile": f"{PROFILE}; emigration,A,2020,,65+,,1; emigration,A,2020,,85+,,1"},
            r"65\+\): it overlaps 85",
        ),
        ({"flow_profile": f"{PROFILE}; emigration,A,2020,,5-9,,1; emigration,A,2020,,Y5-9,,1"}, "two labels name this"),
        ({"flow_profile": f"{PROFILE}; emigration,A,2020,,,TOTAL,1"}, "count its migrants twice"),
        (
            {"flow_profile": f"{PROFILE}; emigration,A,2020,F,,,1; immigration,B,2020,M,,,1"},
            "origin=A, destination=B.*in common",
        ),
        ({"flow_component": f"{COMPONENT}; emigration,A,2020,F,,,1"}, "main effect S has no share for F"),
        ({"flow_component": f"{COMPONENT}; ,A,2020,F,,,1"}, "needs a direction"),
        ({"flow_component": f"{COMPONENT}; emigration,,2020,F,,,1"}, "leave direction empty"),
        ({"flow_component": f"{COMPONENT}; emigration,A,2020,F,0+,,1"}, "one or two of"),
    ],
)
def test_components_that_cannot_split_the_matrix_are_refused(bench, tables, message):
    with pytest.raises(InputError, match=message):
        completed(bench, **tables).run("disaggregate")
