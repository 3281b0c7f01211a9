import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from cohortdb import InputError

KEYS = ["origin", "destination", "year"]
ESTIMATED = "select origin, destination, year, n from output.flow where status = 'estimated'"


def system(seed, areas=8, years=(2020,), noise=0.4, level=5.0):
    """Flows with effects of each area in each year, the covariates x and z, and an offset."""
    random = np.random.default_rng(seed)
    names = [f"A{number:02}" for number in range(areas)]
    flows = pd.DataFrame([(*pair, year) for year in years for pair in itertools.permutations(names, 2)], columns=KEYS)
    effects = sum(
        random.normal(0, 0.8, areas * len(years))[flows.groupby([side, "year"]).ngroup()] for side in KEYS[:2]
    )
    x, z, pattern = (
        random.normal(size=len(flows)),
        random.integers(0, 2, len(flows)),
        random.lognormal(0, 0.3, len(flows)),
    )
    n = np.exp(level + effects + 0.7 * x - 0.4 * z + random.normal(0, noise, len(flows))) * pattern
    hidden = names[: max(3, areas // 3)]
    return flows.assign(
        x=x, z=z, pattern=pattern, n=n, is_hidden=flows.origin.isin(hidden) & flows.destination.isin(hidden)
    )


def given(bench, flows):
    return bench.fill(
        known_flow=flows[~flows.is_hidden][[*KEYS, "n"]],
        flow_pair_covariate=flows.melt(KEYS, ["x", "z"], "covariate"),
        flow_association=flows[KEYS].assign(measure="offset", value=flows.pattern),
    )


def hidden(flows, column="n"):
    return flows[flows.is_hidden].set_index(KEYS)[column].to_dict()


@pytest.mark.parametrize("seed", range(8))
def test_the_fit_agrees_with_a_general_optimiser_on_the_likelihood(bench, seed):
    flows = system(seed, areas=7 + seed % 3, years=range(2020, 2021 + seed % 2), level=2 + seed)
    flows["n"] = np.random.default_rng(seed).poisson(flows.n) * (np.arange(len(flows)) % 17 != seed)
    given(bench, flows).run("complete", method="poisson")

    dummies = [pd.get_dummies(flows[side] + flows.year.astype(str), dtype=float) for side in KEYS[:2]]
    design = np.column_stack(
        [flows.x, flows.z, *dummies[0].T.to_numpy(), *dummies[1].iloc[:, flows.year.nunique() :].T.to_numpy()]
    )
    seen, base = ~flows.is_hidden.to_numpy(), flows.pattern.to_numpy() * flows.n.mean()
    rows, counts = design[seen], flows.n.to_numpy()[seen]

    def mean(terms):
        return base[seen] * np.exp(rows @ terms)

    best = optimize.minimize(
        lambda terms: (mean(terms).sum() - counts @ (rows @ terms)) / counts.sum(),
        np.zeros(design.shape[1]),
        jac=lambda terms: rows.T @ (mean(terms) - counts) / counts.sum(),
        hess=lambda terms: rows.T @ (mean(terms)[:, None] * rows) / counts.sum(),
        method="trust-exact",
        options={"gtol": 1e-11},
    ).x
    assert bench.get(ESTIMATED) == pytest.approx(hidden(flows.assign(n=base * np.exp(design @ best))), rel=1e-5)

    pairs = np.sort(flows[KEYS[:2]].to_numpy()[seen]).sum(axis=1)
    scores = pd.DataFrame((counts - mean(best))[:, None] * rows).groupby(pairs).sum().to_numpy()
    errors = np.linalg.norm(scores @ np.linalg.inv(rows.T @ (mean(best)[:, None] * rows)), axis=0)
    found = bench.con.execute("select coefficient, std_error from output.flow_coefficient order by term").fetchall()
    assert np.array(found) == pytest.approx(np.column_stack([best[:2], errors[:2]]), rel=1e-4)


def test_intervals_have_the_planted_width_and_cover_nine_flows_in_ten(bench):
    flows = system(1, areas=45, noise=0.3, level=8)
    given(bench, flows).run("complete", method="poisson")
    found = bench.con.sql("from output.flow where status = 'estimated'").df().merge(flows, on=KEYS)
    assert len(found) == 15 * 14
    assert found.n_y.between(found.lower, found.upper).mean() == pytest.approx(0.9, abs=3 * np.sqrt(0.09 / len(found)))
    # The noise alone gives the least width. The errors of the effects add to it.
    assert 1 < np.log(found.upper / found.lower).median() / (2 * 1.645 * 0.3) < 1.3
    assert bench.get("select status, count(lower) from output.flow group by all")["harmonised"] == 0


def test_totals_hold_and_the_world_takes_its_usual_share_without_covariates(bench):
    flows = system(2, noise=0)
    leaving = flows.groupby("origin").n.sum()
    world = (2 * leaving[3:]).reset_index().assign(destination="world", year=2020)
    given(bench, flows).fill(known_flow=world, flow_total="geo,direction,partner,n; A01,emigration,all,100000")
    assert "ratio of flows with the world" in bench.run("complete", method="poisson")
    wanted = hidden(flows) | {(geo, "world", 2020): 2 * n for geo, n in leaving[:3].items()}
    assert bench.get(ESTIMATED) == pytest.approx(wanted | {("A01", "world", 2020): 100_000 - leaving["A01"]})


def test_a_known_total_scales_the_flows_and_bounds_their_intervals(bench):
    flows = system(3)
    known = flows.query("origin == 'A00' and not is_hidden").n.sum() + 50
    given(bench, flows).fill(flow_total=f"geo,direction,partner,n; A00,emigration,system,{known}")
    bench.run("complete", method="poisson")
    found = bench.con.sql("from output.flow where origin = 'A00' and status = 'estimated'").df()
    assert found.n.sum() == pytest.approx(50)
    assert found.upper.max() <= 50 + 1e-9


def test_a_covariate_of_the_areas_alone_is_left_out_and_one_without_evidence_is_refused(bench):
    flows = system(4, noise=0)
    ratio = flows.origin.str[1:].astype(int) - flows.destination.str[1:].astype(int)
    given(bench, flows).fill(flow_pair_covariate=flows[KEYS].assign(covariate="ratio", value=ratio))
    assert "the other covariates hold them: ratio." in bench.run("complete", method="poisson")
    assert bench.get(ESTIMATED) == pytest.approx(hidden(flows))
    given(bench.reset(), flows).fill(flow_pair_covariate="origin,destination,covariate,value; ,,d,0; A00,A01,d,1")
    with pytest.raises(InputError, match="d follows from the effects"):
        bench.run("complete", method="poisson")


def test_an_area_that_nobody_reports_needs_its_totals(bench):
    flows = system(5, noise=0)
    flows["is_hidden"] |= flows.origin == "A00"
    with pytest.raises(InputError, match=r"cannot estimate A00 to A01.*input\.flow_total"):
        given(bench, flows).run("complete", method="poisson")
    total = f"geo,direction,partner,n; A00,emigration,system,{flows[flows.origin == 'A00'].n.sum()}"
    given(bench.reset(), flows).fill(flow_total=total).run("complete", method="poisson")
    assert bench.get(ESTIMATED) == pytest.approx(hidden(flows))


def test_a_large_flow_that_no_covariate_explains_gives_a_warning_and_a_dummy_mends_it(bench):
    flows = system(6, areas=12, noise=0, level=7)
    is_corridor = (flows.origin == "A00") & (flows.destination == "A07")
    assert "far too high" not in given(bench, flows).run("complete", method="poisson")
    flows.loc[is_corridor, "n"] += 5 * flows.n[flows.origin == "A00"].sum()
    assert "A00 emigration (A07" in given(bench.reset(), flows).run("complete", method="poisson")
    assert bench.get(ESTIMATED)["A00", "A01", 2020] > 2 * hidden(flows)["A00", "A01", 2020]
    given(bench.reset(), flows).fill(flow_pair_covariate="origin,destination,covariate,value; ,,d,0; A00,A07,d,1")
    assert "far too high" not in bench.run("complete", method="poisson")
    assert bench.get(ESTIMATED) == pytest.approx(hidden(flows))


def test_too_few_flows_give_no_interval(bench):
    notes = bench.fill(
        known_flow="origin,destination,year,n; A,B,2020,10; A,C,2020,20; B,A,2020,30; B,C,2020,60; C,A,2020,15"
    ).run("complete", method="poisson")
    # Without covariates, the product of the flows round a circle is the same in both directions.
    assert bench.get(ESTIMATED) == pytest.approx({("C", "B", 2020): 10 * 60 * 15 / (20 * 30)})
    assert "No interval" in notes


@pytest.mark.slow
def test_later_steps_keep_the_method_and_complete_alone_does_not(db, example):
    db.load(example)
    db.flows("complete", reference="SE", method="poisson")
    assert db.flows("disaggregate").steps == ("disaggregate",)
    assert db.sql("select count(upper) as n from output.flow where expected > 0").n[0] == 132
    db.flows("complete")
    assert db.sql("select count(upper) as n from output.flow").n[0] == 0
    with pytest.raises(InputError, match="no method gravity"):
        db.flows("complete", method="gravity")
