"""Calibration on a working database: worked examples, and random surveys against SciPy's solver of the primal."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from cohortdb import ConvergenceError, InputError, checks
from cohortdb.errors import WARNING
from cohortdb.methods.fit import reweighting
from cohortdb.methods.fit.constraints import Design
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.groups import Groups

SEEDS = [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 20))]
SURVEY = "id,sex,education,n; 1,F,low,10; 2,F,high,10; 3,F,,10; 4,M,low,10; 5,M,high,10; 6,M,,10"
SEXES, LEVELS = "sex,n; F,500; M,500", "education,n; low,600; high,400"


@pytest.fixture
def weigh(work):
    """Reweights to the given tables, by default in one step. Returns the result and the notes."""

    def run(survey, margins, steps=None, by=(), skip_failed=False, **options):
        con = work(survey=survey, **margins)
        con.execute("delete from meta.fit_residual; delete from meta.fit_weight")
        read = {name: options.pop(name) for name in ("governing", "household_margins", "totals") if name in options}
        evidence, named = Evidence(con), [{name: name for name in step} for step in steps or [margins]]
        design = Design("survey", Groups(by, skip_failed), **read)
        reweighting.reweight(evidence, "survey", named, design, into="result", **options)
        assert not any(each.rows_failed for each in checks.measured(con, evidence.checks))
        return con.execute("from result").df(), "\n".join(evidence.notes)

    return run


def nearest(start, members, target, bounds=(1e-9, 1e9)):
    """The weights with the least entropy distance from `start`, by sequential quadratic programming."""
    left, sizes, _ = np.linalg.svd(members * start / target[:, None], full_matrices=False)
    basis = (left / sizes)[:, sizes > 1e-9].T
    equations, wanted = basis @ (members * start / target[:, None]), basis.sum(axis=1)
    found = optimize.minimize(
        lambda g: start @ (g * np.log(g) - g) / start.mean(),
        np.ones(len(start)),
        jac=lambda g: start * np.log(g) / start.mean(),
        bounds=[bounds] * len(start),
        constraints=optimize.LinearConstraint(equations, wanted, wanted),
        method="SLSQP",
        options={"ftol": 1e-14, "maxiter": 500},
    )
    assert equations @ found.x == pytest.approx(wanted, abs=1e-8)
    return start * found.x


def sums(frame, column, values):
    return frame.assign(n=values).groupby(column, as_index=False).n.sum()


def dummies(column):
    return pd.get_dummies(column).to_numpy(float).T


def households(random, count=30):
    homes = pd.DataFrame(
        {"home": range(count), "size": random.integers(1, 5, count), "n": random.uniform(5, 15, count)}
    )
    homes["tenure"], homes["truth"] = np.resize(["own", "rent"], count), homes.n * random.uniform(0.6, 1.6, count)
    persons = homes.loc[homes.index.repeat(homes["size"])].reset_index(drop=True)
    persons["sex"], persons["income"] = random.choice(["F", "M"], len(persons)), random.normal(30, 20, len(persons))
    return homes, persons


@pytest.mark.parametrize("seed", SEEDS)
def test_households_persons_and_a_total_agree_with_an_independent_solver(weigh, seed):
    homes, persons = households(np.random.default_rng(seed))
    margins = {
        "tenures": sums(homes, "tenure", homes.truth),
        "sexes": sums(persons, "sex", persons.truth),
        "incomes": sums(persons, "sex", persons.truth * persons.income),
    }
    bounds = {"lower": 0.85, "upper": 1.35} if seed % 2 else {}
    found, _ = weigh(
        persons, margins, household="home", household_margins=["tenures"], totals={"incomes": "income"}, **bounds
    )
    sex, of_home = dummies(persons.sex), dummies(persons.home).T
    members = np.vstack([dummies(homes.tenure), sex @ of_home, sex * persons.income.to_numpy() @ of_home])
    target = np.hstack([margin.n for margin in margins.values()])
    expected = nearest(homes.n.to_numpy(), members, target, tuple(bounds.values()) or (1e-9, 1e9))
    assert found.n.to_numpy() == pytest.approx(of_home @ expected, rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_missing_answers_agree_with_an_independent_solver(weigh, seed):
    random = np.random.default_rng(seed)
    survey = pd.DataFrame({"a": random.choice(list("xyz"), 60), "b": random.choice(list("pq"), 60)})
    start, truth = random.uniform(5, 15, 60), random.uniform(5, 40, 60)
    margins = {f"by_{column}": sums(survey, column, truth) for column in "ab"}
    survey = survey.mask(random.random((60, 2)) < 0.15)
    found, _ = weigh(survey.assign(n=start), margins)
    members, moved = [], start.copy()
    for column, margin in zip("ab", margins.values(), strict=True):
        answers, wanted = dummies(survey[column]), margin.n.to_numpy() / margin.n.sum()
        assert answers @ found.n / (answers @ found.n).sum() == pytest.approx(wanted, rel=1e-8)
        members.append(answers + np.outer(wanted, survey[column].isna()))
        moved *= np.where(survey[column].isna(), 1, wanted * (answers @ start).sum() / (answers @ start) @ answers)
    expected = nearest(moved, np.vstack(members), np.hstack([margin.n for margin in margins.values()]))
    assert found.n.to_numpy() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_zones_agree_with_an_independent_solver_and_fail_where_a_linear_program_does(weigh, seed):
    random = np.random.default_rng(seed)
    survey = pd.DataFrame({"a": list("xxyyyxxy"), "b": list("ppqqppqq")}).iloc[[0, 1, 2, 3, 4]].assign(n=1.0)
    first, second = random.uniform(10, 90, (2, 6))
    first[:2], second[:2] = (20, 70), (60, 30)
    margins = {
        f"by_{column}": pd.DataFrame(
            {"zone": np.tile(range(6), 2), column: np.repeat(labels, 6), "n": np.r_[n, 100 - n]}
        )
        for column, labels, n in [("a", ["x", "y"], first), ("b", ["p", "q"], second)]
    }
    found, notes = weigh(survey, margins, by=["zone"], skip_failed=True)
    members = np.vstack([dummies(survey.a), dummies(survey.b)])
    for zone, (x, p) in enumerate(zip(first, second, strict=True)):
        target, own = np.array([x, 100 - x, p, 100 - p]), found.n[found.zone == zone].to_numpy()
        if optimize.linprog(np.zeros(5), A_eq=members, b_eq=target).success:
            assert own == pytest.approx(nearest(np.full(5, 20.0), members, target), rel=1e-5)
        else:
            assert (len(own), f"zone={zone} is left out" in notes) == (0, True)


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_weights_keep_the_margins_of_households_and_persons(weigh, seed):
    homes, persons = households(np.random.default_rng(seed), 60)
    margins = {
        "tenures": sums(homes, "tenure", homes.truth.round()),
        "sexes": sums(persons, "sex", persons.truth.round()),
    }
    options = {"household": "home", "household_margins": ["tenures"]}
    exact, (found, notes) = weigh(persons, margins, **options)[0], weigh(persons, margins, integer=True, **options)
    assert (found.n == found.n.round()).all()
    assert (abs(found.n - exact.n) < 1).all()
    assert sums(found, "sex", found.n).equals(margins["sexes"])
    assert list(found.groupby(["tenure", "home"]).n.mean().groupby("tenure").sum()) == list(margins["tenures"].n)
    assert WARNING not in notes


def test_whole_weights_that_cannot_keep_the_margins_give_a_warning(weigh):
    survey, margins = "a,b,c; x,x,x; x,y,y; y,x,y; y,y,x", {f"by_{c}": f"{c},n; x,1; y,1" for c in "abc"}
    found, notes = weigh(survey, margins, integer=True)
    assert set(found.n) == {0, 1}
    assert WARNING + "No whole weights" in notes
    with pytest.raises(ConvergenceError, match="no whole number lies within"):
        weigh(survey, margins, integer=True, lower=0.3, upper=0.8)


@pytest.mark.parametrize("blank", ["", "not stated"])
@pytest.mark.parametrize("margins", [{"sexes": SEXES, "levels": LEVELS}, {"levels": LEVELS}])
def test_a_missing_answer_keeps_its_share_of_the_weight(weigh, margins, blank):
    found, notes = weigh(SURVEY.replace(",,", f",{blank},"), margins)
    assert list(found.n) == pytest.approx([200, 400 / 3, 500 / 3] * 2)
    assert "2 rows of survey lack an answer" in notes


def test_a_margin_of_proportions_is_scaled_for_missing_answers_too(weigh):
    found, _ = weigh(SURVEY, {"sexes": SEXES, "levels": "education,n; low,0.6; high,0.4"}, governing=["sexes"])
    assert list(found.n) == pytest.approx([200, 400 / 3, 500 / 3] * 2)


def test_an_answer_that_two_margins_lack_does_not_cost_the_weight(weigh):
    survey = "sex,a,b; F,x,p; F,x,q; F,y,p; F,y,q; M,x,p; M,x,q; M,y,p; M,y,q; ,x,p"
    margins = {"by_a": "sex,a,n; F,x,40; F,y,10; M,x,20; M,y,30", "by_b": "sex,b,n; F,p,10; F,q,40; M,p,30; M,q,20"}
    found, _ = weigh(survey, margins)
    assert found.n[0] + found.n[1] == pytest.approx(2 * (found.n[4] + found.n[5]))
    assert found.n.sum() == pytest.approx(100)
    assert found.n[8] > found.n.min()


def test_children_who_were_not_asked_are_not_counted_in_a_margin_of_adults(weigh):
    survey = "age,sex,education; 5,F,; 30,F,low; 40,F,high; 50,F,"
    found, _ = weigh(survey, {"sexes": "sex,n; F,120", "levels": "education,n; low,60; high,30"})
    assert list(found.n) == pytest.approx([30, 40, 20, 30])


def test_a_question_that_does_not_apply_leaves_its_blanks_free(weigh):
    margins = {"sexes": "sex,n; F,100", "stays": "duration,n; 0-4,30; 5+,10"}
    found, _ = weigh("sex,duration; F,0-4; F,5+; F,; F,", margins, governing=["sexes"])
    assert list(found.n) == pytest.approx([30, 10, 30, 30])


def test_records_that_end_at_zero_give_a_warning(weigh):
    _, notes = weigh(SURVEY.replace(",,", ",refused to say,"), {"sexes": SEXES, "levels": LEVELS})
    assert WARNING + "2 rows end at zero" in notes


def test_a_category_without_a_respondent_is_refused_although_some_did_not_answer(weigh):
    with pytest.raises(InputError, match=r"education=medium\): the target is 5"):
        weigh(SURVEY, {"levels": LEVELS + "; medium,5"})


def test_a_missing_value_counts_as_the_mean_in_a_total(weigh):
    found, notes = weigh("income; 10; 30; NaN".replace("NaN", '""'), {"paid": "income; 120"}, totals={"paid": "income"})
    ratio = optimize.brentq(lambda r: 10 * r + 30 * r**3 + 20 * r**2 - 120, 1, 2)
    assert list(found.n) == pytest.approx([ratio, ratio**3, ratio**2])
    assert "Assumed: 1 rows without income" in notes


@pytest.mark.parametrize("governing", [[], ["sizes"]])
def test_a_margin_of_persons_cannot_calibrate_records_of_households(weigh, governing):
    margins = {"sizes": "zone,size,n; z,one,40; z,two,60", "sexes": "zone,sex,n; z,F,90; z,M,70"}
    with pytest.raises(InputError, match="margin of persons cannot calibrate records of households"):
        weigh("zone,id,size,n; z,a,one,1; z,b,two,1; z,c,two,1", margins, governing=governing)


@pytest.mark.parametrize(
    ("survey", "options", "words"),
    [
        ("home,sex; 1,F; 1,M", {"household": "home", "household_margins": ["sexes"]}, "members differ in sex"),
        ("home,sex; 1,F; ,M", {"household": "home"}, "row 2.*home is missing"),
        ("home,sex; 1,F; 2,M", {"household_margins": ["sexes"]}, "needs --household"),
        ("home,sex; a,F; b,M", {"totals": {"sexes": "home"}}, "a is not a number"),
        ("home,sex; 1,F; 2,M", {"totals": {"other": "home"}}, "in no step"),
        ("home,sex; 1,F; 2,M", {"skip_failed": True}, "Give --by too"),
    ],
)
def test_what_cannot_be_calibrated_is_named(weigh, survey, options, words):
    with pytest.raises(InputError, match=words):
        weigh(survey, {"sexes": SEXES}, **options)


@pytest.mark.parametrize("household", [None, "id"])
def test_every_kind_of_failed_zone_is_listed_through_several_steps(weigh, household):
    survey = "id,a,b; 1,x,p; 2,y,q"
    margins = {
        "by_a": "zone,a,n; 1,x,10; 1,y,20; 2,x,10; 2,y,20; 3,x,10; 3,y,20; 4,z,30; 5,x,1; 5,y,1",
        "by_b": "zone,b,n; 1,p,10; 1,q,20; 2,p,20; 2,q,10; 3,p,10; 3,q,21; 4,p,15; 4,q,15",
        "later": "zone,n; 1,60; 2,60; 3,60; 4,60; 5,60",
    }
    options = {"steps": [["by_a", "by_b"], ["later"]], "by": ["zone"], "household": household}
    with pytest.raises(InputError, match=r"4 of 5 fits failed: (zone=[2345](, |\.)){4} Give --skip-failed"):
        weigh(survey, margins, **options)
    found, notes = weigh(survey, margins, skip_failed=True, integer=True, **options)
    assert found[["zone", "id", "n"]].to_numpy().tolist() == [[1, 1, 20], [1, 2, 40]]
    assert "by_a is missed by up to 100%" in notes


def test_zones_take_the_records_of_their_own_region_and_bounds_follow_their_size(weigh):
    survey = "region,sex,n; N,F,1000; N,M,1000; S,F,500; S,M,500"
    margins = {"sexes": "region,zone,sex,n; N,a,F,6; N,a,M,4; N,b,F,9; N,b,M,1; S,c,F,1; S,c,M,1"}
    found, notes = weigh(survey, margins, by=["region", "zone"], skip_failed=True, lower=0.5, upper=1.5)
    assert list(zip(found.zone, found.n.round(6), strict=True)) == [("a", 6), ("a", 4), ("c", 1), ("c", 1)]
    assert "with the bounds" in notes


@pytest.mark.parametrize("rounded", [2.5, 4, "'nan'::double"])
def test_the_check_of_whole_weights_fails_on_a_fraction_and_on_a_far_number(work, rounded):
    con = work(unrounded="ipf_unit,n; 0,2.4")
    con.execute(f"create or replace table weighted as select 0 as ipf_unit, 0 as ipf_record, {rounded} as n")
    assert checks.measured(con, [checks.Check.from_file("fit/whole_weights", 0)])[0].rows_failed == 1


WITH_CHILDREN = "age,education; 5,; 8,; 30,low; 40,high; 30,low; 50,high; 60,; 44,low"


@pytest.mark.parametrize(("children", "counted"), [(100, 900), (400, 600), (100, 1000)])
def test_a_margin_by_age_says_whether_a_margin_counts_the_children(weigh, children, counted):
    ages = f"age,n; 0-14,{children}; 15+,{1000 - children}"
    result, notes = weigh(
        WITH_CHILDREN, {"ages": ages, "levels": f"education,n; low,{counted / 2}; high,{counted / 2}"}
    )
    by_level = result.groupby("education").n.sum()
    assert by_level["low"] == pytest.approx(by_level["high"])
    assert result.n[:2].sum() == pytest.approx(children)
    assert result.n[6] == pytest.approx((1000 - children) / 6)
    assert WARNING not in notes


def test_children_who_were_not_asked_add_nothing_to_a_total(weigh):
    survey = "sex,age,income,n; F,5,,10; M,8,,10; F,30,100,10; F,40,300,10; M,30,100,10; M,50,300,10"
    margins = {"sexes": "sex,n; F,30; M,30", "earnings": "n; 8000"}
    result, _ = weigh(survey, margins, totals={"earnings": "income"})
    assert list(result.n) == pytest.approx([10] * 6)


@pytest.mark.parametrize(("area", "by"), [("geo", ()), ("Region", ()), ("geo", ("geo",))])
def test_household_numbers_may_start_anew_in_each_area(weigh, area, by):
    survey = f"{area},home,n; A,1,10; A,1,10; A,2,20; B,1,30; B,3,30"
    found, notes = weigh(survey, {"areas": f"{area},n; A,40; B,60"}, by=by, household="home")
    assert list(found.n) == pytest.approx([10, 10, 20, 30, 30])
    assert ("starts anew" in notes, WARNING in notes) == (not by, False)


def test_one_household_with_members_in_two_areas_stays_one(weigh):
    survey = "geo,home,n; A,1,10; A,2,10; A,3,10; B,1,30; B,4,10; B,5,10"
    found, notes = weigh(survey, {"everybody": "n; 80"}, household="home")
    assert list(found.n) == pytest.approx([20, 10, 10, 20, 10, 10])
    assert WARNING + "1 households have members in several areas" in notes


def test_members_of_weight_zero_do_not_lower_their_households_weight(weigh):
    survey = "home,n; 1,30; 1,0; 1,0; 2,30; 3,0"
    found, _ = weigh(survey, {"homes": "n; 60"}, household="home", household_margins=["homes"])
    assert list(found.n) == pytest.approx([30, 30, 30, 30, 0])


@pytest.mark.parametrize(("row", "last"), [("", 6), ("; unknown,4", 4)])
def test_a_members_unknown_leaves_the_answer_to_the_others(weigh, row, last):
    survey, homes = (
        "home,tenure; 1,own; 1,unknown; 2,rent; 3,unknown",
        f"tenure,n; own,{6 if row else 9}; rent,{6 if row else 9}",
    )
    found, _ = weigh(survey, {"homes": homes + row}, household="home", household_margins=["homes"])
    assert list(found.n) == pytest.approx([6, 6, 6, last])


@pytest.mark.parametrize(("child", "adults", "warns"), [(10, 900, True), (0.1, 800, True), (1, 800, False)])
def test_a_governing_margin_does_not_scale_a_margin_of_adults_up_to_everybody(weigh, child, adults, warns):
    survey = "sex,age,education,n; " + "; ".join(f"{s},5,,{child}; {s},30,low,2; {s},40,high,2" for s in "FM")
    levels = f"education,n; low,{adults - 300}; high,300"
    found, notes = weigh(survey, {"sexes": SEXES, "levels": levels}, governing=["sexes"])
    assert list(found.n) == pytest.approx([500 - adults / 2, adults / 2 - 150, 150] * 2)
    assert (WARNING in notes) == warns


def test_a_zone_in_which_nobody_answered_is_named(weigh):
    levels = "zone,education,n; a,low,4; a,high,6; b,low,2; b,high,8"
    found, notes = weigh("zone,education; a,low; a,high; b,; b,", {"levels": levels}, by=["zone"])
    assert list(found.n) == pytest.approx([4, 6, 5, 5])
    assert WARNING + "levels: no record that could be in (zone=b, education=high)" in notes
    assert "among the others" not in notes


def test_children_whom_no_margin_brings_to_the_size_of_their_zone_give_a_warning(weigh):
    _, notes = weigh(WITH_CHILDREN, {"levels": "zone,education,n; a,low,400; a,high,350"}, by=["zone"])
    assert WARNING + "2 rows are in no margin" in notes
