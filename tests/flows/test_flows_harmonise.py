import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortdb import InputError

COLUMNS = ["reported_by", "origin", "destination", "year", "n"]
HEADER = ",".join(COLUMNS)


def reports(areas="ABC", year=2020):
    """Every flow is 100. A reports it truly, and the others report half."""
    return pd.DataFrame(
        [
            (side, origin, destination, year, 100.0 if reporter == "A" else 50.0)
            for origin, destination in itertools.permutations(areas, 2)
            for side, reporter in (("sending", origin), ("receiving", destination))
        ],
        columns=COLUMNS,
    )


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(size=st.integers(3, 9), missing=st.floats(0, 0.7), seed=st.integers(0, 2**32))
def test_planted_factors_and_special_cases_are_recovered(shared_bench, size, missing, seed):
    random = np.random.default_rng(seed)
    areas = [f"G{number}" for number in range(size)]
    planted = {(geo, way): random.lognormal(0, 2) for geo in areas for way in ("immigration", "emigration")}
    planted["G0", "immigration"] = 1
    special = {("sending", "G0", "G3"): 0.2, ("receiving", "G1", "G4"): 3.0} if size > 4 else {}
    made, truth = [], {}
    for (i, origin), (j, destination), year in itertools.product(enumerate(areas), enumerate(areas), (2020, 2021)):
        if i == j:
            continue
        truth[origin, destination, year] = random.lognormal(6, 3)
        # Flows to the next two areas keep the system in one part, whatever else is missing.
        is_kept = year == 2020 and (j - i) % size <= (3 if special else 2)
        for side, factor in (
            ("sending", planted[origin, "emigration"]),
            ("receiving", planted[destination, "immigration"]),
        ):
            if is_kept or random.random() > missing:
                n = truth[origin, destination, year] / factor / special.get((side, origin, destination), 1)
                made.append((side, origin, destination, year, n))
    bench = shared_bench.reset().fill(reported_flow=pd.DataFrame(made, columns=COLUMNS))
    if special:
        bench.fill(flow_special_case=pd.DataFrame(list(special), columns=COLUMNS[:3]))

    bench.run("harmonise", reference="G0")

    assert bench.get("select geo, direction, factor from output.flow_factor") == pytest.approx(planted, rel=1e-12)
    assert bench.get("from output.flow_special_case") == pytest.approx(special, rel=1e-12)
    adjusted = bench.get("select reported_by, origin, destination, year, n from output.flow_adjusted")
    assert adjusted == pytest.approx({row[:4]: truth[row[1:4]] for row in made}, rel=1e-12)


def test_factors_reach_partners_outside_and_unknown_partners_are_left_out(bench):
    bench.fill(reported_flow=reports()).fill(
        reported_flow=f"{HEADER}; sending,B,X,2020,7; receiving,world,C,2021,9; sending,B,unknown,2020,999; "
        "receiving,UNK,A,2020,999; sending,A,A,2020,0"
    )
    assert "unknown: 2" in bench.run("harmonise", reference="A")
    assert bench.get("select origin, destination, n from output.flow_adjusted where n <> 100") == {
        ("B", "X"): 14,
        ("world", "C"): 18,
    }


def test_a_period_counts_for_each_of_its_years(bench):
    sent, received = (reports().query(f"reported_by == '{side}'") for side in ("sending", "receiving"))
    bench.fill(reported_flow=sent.assign(last_year=2023)).fill(reported_flow=received.assign(last_year=2022))
    bench.fill(reported_flow=received.assign(year=2023, n=received.n * 5))
    bench.run("harmonise", reference="A")
    # Received: (3 x 100 + 500) / 4 = 200 a year.
    assert bench.get("select geo, factor from output.flow_factor where direction = 'emigration'") == {
        "A": 2,
        "B": 4,
        "C": 4,
    }
    assert bench.get("select distinct year, last_year from output.flow_adjusted") == {2020: 2022, 2023: None}


def test_the_average_distribution_keeps_each_years_total(bench):
    bench.fill(reported_flow=reports())
    bench.fill(reported_flow=f"{HEADER}; receiving,A,B,2021,250; receiving,C,B,2021,50; receiving,B,A,2021,7")
    bench.run("harmonise", reference="A", average=["B"])
    assert bench.get(
        "select origin, year, n from output.flow_adjusted where destination = 'B' and reported_by = 'receiving'"
    ) == (pytest.approx({("A", 2020): 150, ("C", 2020): 50, ("A", 2021): 450, ("C", 2021): 150}))
    assert bench.get("select year, n from output.flow_adjusted where origin = 'B' and year = 2021") == {2021: 7}


def zeroed(condition):
    flows = reports("ABCD")
    return flows.assign(n=flows.n.mask(flows.eval(condition), 0))


@pytest.mark.parametrize(
    ("flows", "options", "message"),
    [
        (
            zeroed("origin == 'C' and reported_by == 'sending'"),
            {},
            r"geo=C\): it reports only zeros for its emigration",
        ),
        (zeroed("origin == 'C' and reported_by == 'receiving'"), {}, r"geo=C\): its partners report only zeros"),
        (pd.concat([reports("ABC"), reports("XYZ")]), {}, "2 unconnected parts.* X emigration, X immigration, Y"),
        (reports("AB"), {}, "2 unconnected parts"),
        (reports(), {"reference": "SE"}, "reference SE is unknown.* A, B, C"),
        (reports(), {"reference": None}, "--reference"),
        (reports(), {"average": ["Q"]}, "no average distribution of Q"),
        (reports().query("reported_by == 'sending'"), {}, "no flow that both sides report"),
        (reports().head(0), {}, "no flows"),
        (reports(["A", "B", "Total"]), {}, "a total would count its flows twice"),
        (reports(["A", "B", "world"]), {}, "only an area can report"),
        (reports().assign(destination="A").head(1), {}, "moves within an area"),
        (
            pd.concat([reports().assign(last_year=2022), reports(year=2021)]),
            {},
            "another row covers some of these years",
        ),
        (reports().assign(n=-1), {}, "at least 0"),
    ],
)
def test_reports_that_give_no_factors_are_refused_with_the_cause(bench, flows, options, message):
    with pytest.raises(InputError, match=message):
        bench.fill(reported_flow=flows).run("harmonise", **{"reference": "A"} | options)


@pytest.mark.parametrize(
    ("case", "message"),
    [("sending,A,Q", "needs a flow that both sides report"), ("sending,A,B", "sending side reports zero")],
)
def test_a_special_case_without_a_finite_coefficient_is_refused(bench, case, message):
    bench.fill(
        reported_flow=zeroed("origin == 'A' and destination == 'B'"),
        flow_special_case=f"reported_by,origin,destination; {case}",
    )
    with pytest.raises(InputError, match=message):
        bench.run("harmonise", reference="A")
