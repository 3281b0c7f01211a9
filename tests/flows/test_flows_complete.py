import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cohortdb import InputError

SIZES = {"A": 10.0, "B": 14.0, "C": 19.0, "D": 25.0, "E": 33.0, "X": 12.0, "Y": 21.0, "Z": 28.0}
HIDDEN = {"X", "Y", "Z", "world"}
TOTALS = "geo,direction,partner,n,share"


def truth(years=(2020,), noise=0.0):
    """Quasi-independent flows that grow by half each year. X, Y and Z do not report."""
    random = np.random.default_rng(7)
    sizes = SIZES | {"world": 50.0}
    return pd.DataFrame(
        [
            (
                origin,
                destination,
                year,
                sizes[origin] * sizes[destination] * 1.5 ** (year - 2020) * random.lognormal(0, noise),
            )
            for year in years
            for origin, destination in itertools.permutations(sizes, 2)
        ],
        columns=["origin", "destination", "year", "n"],
    )


def seen(flows):
    return flows[~(flows.origin.isin(HIDDEN) & flows.destination.isin(HIDDEN))]


def covariate(name, values):
    return pd.DataFrame({"geo": list(SIZES), "covariate": name, "value": values})


SIZE = np.array(list(SIZES.values()))
LN_SIZE = covariate("ln_size", np.log(SIZE))
FLOWS = "select origin, destination, year, n from output.flow"


def test_a_system_that_follows_the_model_is_recovered(bench):
    flows = truth(years=(2020, 2021))
    # An area's total within the system is its size times that of the others.
    bench.fill(
        known_flow=seen(flows), flow_covariate=pd.concat([LN_SIZE, covariate("ln_others", np.log(SIZE.sum() - SIZE))])
    )
    assert "Assumed an association of 1" in bench.run("complete")
    assert bench.get(FLOWS) == pytest.approx(flows.set_index(["origin", "destination", "year"]).n.to_dict(), rel=1e-7)
    assert bench.get("select term, coefficient from output.flow_coefficient where model = 'emigration_world'") == (
        pytest.approx({"intercept": np.log(50), "ln_size": 1, "ln_others": 0, "year=2021": np.log(1.5)}, abs=1e-8)
    )
    assert bench.get("select status, basis, count(*) from output.flow group by all") == {
        ("harmonised", "known_flow"): 120,
        ("estimated", "quasi_independence"): 12,
        ("estimated", "regression"): 12,
    }


def test_regressions_balancing_and_expected_flows_agree_with_independent_solvers(bench):
    import humanleague

    flows = truth(noise=0.3)
    inside = flows.query("origin != 'world' and destination != 'world'")
    pairs = inside.assign(covariate="z", value=np.random.default_rng(1).normal(size=len(inside))).drop(columns="n")
    bench.fill(known_flow=seen(flows), flow_covariate=LN_SIZE, flow_pair_covariate=pairs).run("complete")

    def assert_regression(model, x, y):
        line = stats.linregress(x, y)
        found = bench.con.execute(
            "select coefficient, std_error, p_value, r_squared, adjusted_r_squared, observations "
            "from output.flow_coefficient "
            "join output.flow_regression using (model) where model = ? and term <> 'intercept'",
            [model],
        ).fetchall()
        adjusted = 1 - (1 - line.rvalue**2) * (len(x) - 1) / (len(x) - 2)
        assert found == [
            pytest.approx((line.slope, line.stderr, line.pvalue, line.rvalue**2, adjusted, len(x)), rel=1e-5)
        ]
        return lambda at: np.exp(line.intercept + line.slope * at)

    totals = {}
    for direction, side in (("emigration", "origin"), ("immigration", "destination")):
        observed = inside.groupby(side).n.sum().to_numpy()[:5]
        predict = assert_regression(f"{direction}_system", np.log(SIZE[:5]), np.log(observed))
        totals[direction] = np.r_[observed, predict(np.log(SIZE[5:]))]
    half = (totals["immigration"].sum() - totals["emigration"].sum()) / 2
    totals["immigration"][5:] *= 1 - half / totals["immigration"][5:].sum()
    totals["emigration"][5:] *= 1 + half / totals["emigration"][5:].sum()
    expected, _ = humanleague.ipf(1 - np.eye(8), [np.array([0]), np.array([1])], list(totals.values()))
    pairs = pairs.assign(n=inside.n, expected=expected[~np.eye(8, dtype=bool)])
    predict = assert_regression("association", seen(pairs).value, np.log(seen(pairs).n / seen(pairs).expected))
    missing = pairs.drop(seen(pairs).index).set_index(["origin", "destination", "year"])
    assert bench.get(f"{FLOWS} where status = 'estimated' and expected is not null") == pytest.approx(
        (missing.expected * predict(missing.value)).to_dict(), rel=1e-6
    )


def test_a_predicted_total_is_not_below_its_harmonised_flows(bench):
    flows = seen(truth(noise=0.1))
    flows = flows.assign(n=flows.n.mask((flows.origin == "X") & (flows.destination == "A"), 3000))
    assert "harmonised flows: X emigration" in bench.fill(known_flow=flows, flow_covariate=LN_SIZE).run("complete")
    initial = bench.get("select geo, direction, partner, initial from output.flow_total")
    assert initial["X", "emigration", "system"] == pytest.approx(flows[flows.origin == "X"].n.sum())


def test_known_totals_hold_in_the_matrix(bench):
    notes = bench.fill(
        known_flow=seen(truth(noise=0.2)),
        flow_covariate=LN_SIZE,
        flow_total=f"{TOTALS}; X,emigration,system,2000,; Y,immigration,system,3000,; X,emigration,world,5,; "
        "Y,emigration,all,9000,; Z,immigration,world,,0.25; X,immigration,all,3000,; X,immigration,world,1000,; "
        "A,emigration,system,1,",
    ).run("complete")
    total = bench.get("select geo, direction, partner, n from output.flow_total")
    assert total["X", "emigration", "system"] == pytest.approx(2000)
    assert total["Y", "immigration", "system"] == pytest.approx(3000)
    assert total["X", "emigration", "world"] == 5
    assert total["Y", "emigration", "system"] + total["Y", "emigration", "world"] == pytest.approx(9000)
    assert total["Z", "immigration", "system"] == pytest.approx(3 * total["Z", "immigration", "world"])
    assert total["X", "immigration", "system"] == pytest.approx(2000)
    assert "not used, since harmonised flows or other totals settle them: A emigration." in notes


def test_known_flows_come_before_receiving_before_sending_and_outsiders_make_the_world(bench):
    bench.con.execute(
        "insert into output.flow_adjusted (reported_by, origin, destination, n, year) select *, 2020 from (values "
        "('sending', 'A', 'B', 1), ('receiving', 'A', 'B', 2), ('sending', 'B', 'A', 3), ('receiving', 'B', 'A', 4), "
        "('sending', 'A', 'US', 10), ('sending', 'A', 'world', 20), ('receiving', 'A', 'US', 99), "
        "('sending', 'B', 'US', 99))"
    )
    bench.fill(flow_area="geo; A; B", known_flow="origin,destination,year,n; B,A,2020,5; B,world,2020,6")
    assert "Counted as world, since input.flow_area does not list them: US." in bench.run("complete")
    assert bench.get("select origin, destination, basis, n from output.flow") == {
        ("A", "B", "receiving"): 2,
        ("B", "A", "known_flow"): 5,
        ("A", "world", "sending"): 30,
        ("B", "world", "known_flow"): 6,
    }


def test_covariates_are_interpolated_and_the_most_specific_row_wins(bench):
    bench.fill(known_flow=seen(truth(years=(2020, 2021, 2024), noise=0.1)), flow_covariate=LN_SIZE)
    bench.fill(flow_covariate="geo,year,covariate,value; ,,x,9; A,,x,7; B,,x,7; A,2018,x,0; A,2022,x,4").run("complete")
    found = bench.get("select origin, year, value from design where term = 'x'")
    assert [found["A", year] for year in (2020, 2021, 2024)] == [2, 3, 4]
    assert (found["B", 2020], found["C", 2020]) == (7, 9)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"flow_covariate": covariate("twice", 2 * np.log(SIZE))}, "ln_size, twice are collinear"),
        ({"flow_covariate": covariate("same", 3.0)}, "intercept, same are collinear"),
        ({"flow_covariate": "geo,covariate,value; ,is_x,0; X,is_x,1"}, "is_x is zero in every observation"),
        ({"flow_covariate": covariate("x", SIZE).head(7)}, r"geo=Z\): the covariate x is missing"),
        ({"flow_covariate": covariate("intercept", SIZE)}, "choose another"),
        ({"flow_covariate": covariate("x", [1, 3, 2, 5, 4, 1e9, 1, 1])}, "covariate in another unit"),
        (
            {"flow_covariate": pd.concat(covariate(f"x{k}", SIZE**k) for k in (1, 2, 3))},
            "too few observations.*: 5, for 5",
        ),
        ({"flow_pair_covariate": "origin,covariate,value; A,z,1"}, "give both origin and destination"),
        ({"flow_total": f"{TOTALS}; X,emigration,system,5,"}, "the harmonised flows alone are"),
        ({"flow_total": f"{TOTALS}; X,emigration,all,5,"}, "exceed the total for all partners"),
        ({"flow_total": f"{TOTALS}; X,emigration,system,1e6,"}, "too small to take up the difference"),
        ({"flow_total": f"{TOTALS}; X,emigration,system,1e6,; X,immigration,system,1e6,"}, "X has more migrants than"),
        ({"flow_total": f"{TOTALS}; Q,emigration,system,5,"}, "not an area of the matrix"),
        ({"flow_total": f"{TOTALS}; X,emigration,system,,"}, "either n or share"),
        ({"flow_area": "geo; A"}, "two areas or more"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_the_cause(bench, tables, message):
    bench.fill(known_flow=seen(truth(noise=0.1)), flow_covariate=LN_SIZE).fill(**tables)
    with pytest.raises(InputError, match=message):
        bench.run("complete")


def test_missing_totals_need_covariates(bench):
    with pytest.raises(InputError, match=r"totals of X, Y, Z are missing.*input\.flow_covariate"):
        bench.fill(known_flow=seen(truth())).run("complete")
