import itertools

import duckdb
import humanleague
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortdb import ConvergenceError, InputError
from cohortdb.methods.fit.ipf import ipf


def long(array, names):
    array = np.asarray(array, float)
    return pd.DataFrame(dict(zip(names, np.indices(array.shape).reshape(array.ndim, -1), strict=True))).assign(
        n=array.ravel()
    )


def fitted(con, margins=("r", "c"), **options):
    ipf(con, "s", margins, into="f", **options)
    return np.array([n for (n,) in con.execute("select n from f").fetchall()])


@pytest.fixture
def two_way(work):
    return lambda seed, rows, columns: work(s=long(seed, "ij"), r=long(rows, "i"), c=long(columns, "j"))


def by_macro(con):
    return [row[2] for row in con.execute("from fit_two_way('s', i, j, 'r', 'c')").fetchall()]


def test_a_two_way_fit_keeps_the_odds_ratio(two_way):
    # x (4 + x) / ((18 - x)(16 - x)) = 35 / 2
    x = min(np.roots([16.5, -599, 5040]))
    con = two_way([[5, 2], [1, 7]], [18, 20], [16, 22])
    assert fitted(con) == pytest.approx([x, 18 - x, 16 - x, 4 + x], rel=1e-9)
    assert by_macro(con) == pytest.approx([x, 18 - x, 16 - x, 4 + x], rel=1e-9)


@settings(max_examples=10, derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(2, 5), min_size=2, max_size=4), st.integers(0, 10**6), st.booleans())
def test_random_tables_agree_with_humanleague_and_meet_their_margins(work, shape, number, overlapping):
    random, axes = np.random.default_rng(number), range(len(shape))
    seed = random.lognormal(0, 1, shape) * (random.random(shape) > 0.05 * (len(shape) > 2))
    truth = seed * random.lognormal(3, 0.5, shape)
    kept = list(itertools.combinations(axes, 2 if overlapping and len(shape) > 2 else 1))
    sums = [truth.sum(tuple(set(axes) - set(dimensions))) for dimensions in kept]
    margins = {f"m{k}": long(sums[k], ["abcd"[axis] for axis in dimensions]) for k, dimensions in enumerate(kept)}
    ours = fitted(work(s=long(seed, "abcd"[: len(shape)]), **margins), list(margins)).reshape(shape)
    for dimensions, target in zip(kept, sums, strict=True):
        assert ours.sum(tuple(set(axes) - set(dimensions))) == pytest.approx(target, rel=1e-10)
    theirs, report = humanleague.ipf(seed, [np.array(dimensions) for dimensions in kept], sums)
    assert report["conv"]
    assert ours == pytest.approx(theirs, rel=1e-6)


def test_bands_parents_and_partial_margins(work):
    cells = itertools.product(["N1", "N2", "S1"], ["14", "15", "16", "85+"])
    con = work(
        s=pd.DataFrame(cells, columns=["geo", "age"]).assign(n=1),
        r="geo,n; North,60; S1,40",
        c="age,n; Y_GE15,90",
    )
    con.execute("insert into input.region (geo, parent) values ('N1', 'N'), ('N2', 'N'), ('N', 'North')")
    assert fitted(con) == pytest.approx([3, 9, 9, 9, 3, 9, 9, 9, 4, 12, 12, 12])
    con.execute("delete from input.region")


def test_a_margin_without_a_row_for_children_leaves_them_free(work):
    con = work(
        s="age,education,n; 0-14,,1; 15+,high,1; 15+,low,1", r="age,n; 0-14,5; 15+,9", c="education,n; high,3; low,6"
    )
    assert fitted(con) == pytest.approx([5, 3, 6])


def test_cells_for_which_nobody_is_left_are_exactly_zero(work):
    assert fitted(work(s="i,j,n; 1,1,1; 1,2,1", r="i,n; 1,5", c="j,n; 1,5")).tolist() == [pytest.approx(5), 0]


def test_independent_fits(work):
    con = work(
        s="k,i,j,n; a,1,1,1; a,1,2,1; a,2,1,1; a,2,2,1; b,1,1,1; b,1,2,0; b,2,1,1; b,2,2,1",
        r="k,i,n; a,1,2; a,2,8; b,1,3; b,2,7",
        c="k,j,n; a,1,5; a,2,5; b,1,4; b,2,6",
        part="k,j,n; a,1,5; a,2,5",
    )
    assert fitted(con, by=["k"]) == pytest.approx([1, 1, 4, 4, 3, 0, 1, 6])
    with pytest.raises(InputError, match=r"part \(k=b\): no row"):
        fitted(con, ["r", "part"], by=["k"])


def test_the_result_depends_on_neither_the_order_of_rows_nor_the_scale_of_the_seed(work):
    seed = long(np.random.default_rng(3).random((6, 6)), "ij")
    first = fitted(work(s=seed, r=long(range(1, 7), "i"), c=long([3.5] * 6, "j")))
    assert fitted(work(s=seed[::-1])).tolist() == first.tolist()
    for scale in (1e-40, 1e20):
        assert fitted(work(s=seed.assign(n=seed.n * scale))) == pytest.approx(first)


def test_totals_that_differ_are_refused_with_both_unless_one_governs(two_way):
    con = two_way(np.ones((2, 2)), [10, 30], [25, 25])
    with pytest.raises(InputError, match="r adds up to 40 and c to 50"):
        fitted(con)
    with pytest.raises(duckdb.Error, match=r"rows add up to 40\.0 and the columns to 50"):
        by_macro(con)
    assert fitted(con, governing="r") == pytest.approx([5, 5, 15, 15])
    assert fitted(con, governing="c") == pytest.approx([6.25, 6.25, 18.75, 18.75])


def test_totals_are_compared_and_scaled_wherever_margins_overlap(work):
    con = work(
        s="county,province,age,n; a,P,0,1; a,P,1,1; a,P,2,1; b,P,2,1; c,Q,2,1",
        r="county,age,n; a,0-1,10; a,2+,1; b,2+,3; c,2+,5",
        c="province,age,n; P,0,2; P,1,3; P,2,8; Q,2,6",
    )
    with pytest.raises(InputError, match="r adds up to 10 and c to 5 for province=P, age=0-1"):
        fitted(con)
    assert fitted(con, governing="r") == pytest.approx([4, 6, 1, 3, 5])


@pytest.mark.parametrize(
    ("margin", "words"),
    [
        ("sex,n; F,1; Male,1", r"r \(sex=Male\): the target is 1, but the seed has no such cell"),
        ("sex,n; F,1; M,2", r"r \(sex=M\): the target is 2, but the seed is zero"),
        ("sex,n; F,1; F,1", "same key stands in 2 rows"),
        ("sex,n; F,-1", "n is -1"),
        ("sex,n; F,; M,1", "n is missing"),
        ("sex,n; F,inf", "n is inf"),
        ("sex,persons; F,1", "no column n"),
        ("gender,n; F,1; M,1", "shares no column"),
        ("age,n; 0-2,1", "lies partly in this one"),
        ("age,n; 0-4,1; 0+,1", "overlaps another row"),
    ],
)
def test_bad_margins_are_named_before_iterating(work, margin, words):
    with pytest.raises(InputError, match=words):
        fitted(work(s="sex,age,n; F,0-4,1; M,0-4,0", r=margin), ["r"])


def test_a_fit_that_cannot_exist_names_its_worst_cells(two_way):
    con = two_way(1 - np.eye(3), [100, 10, 10], [100, 10, 10])
    with pytest.raises(ConvergenceError, match=r"(?s)No table seems.*r \(i=0\): target 100, fitted 20"):
        fitted(con)
    with pytest.raises(duckdb.Error, match="did not converge"):
        by_macro(con)


def test_reaching_the_limit_on_sweeps_is_a_failure(two_way):
    with pytest.raises(ConvergenceError, match="did not converge in 2 sweeps"):
        fitted(two_way([[5, 2], [1, 7]], [18, 20], [16, 22]), max_sweeps=2)


def test_a_fit_that_exists_only_in_the_limit_is_reached(two_way):
    assert fitted(two_way([[1, 1], [1, 0]], [10, 5], [5, 10])) == pytest.approx([0, 10, 5, 0], abs=1e-8)


def test_zero_targets_give_zeros(two_way):
    con = two_way(np.ones((2, 2)), [0, 10], [10, 0])
    assert fitted(con) == pytest.approx([0, 0, 10, 0])
    assert by_macro(con) == pytest.approx([0, 0, 10, 0])
    assert fitted(two_way(np.zeros((2, 2)), [0, 0], [0, 0])).tolist() == [0, 0, 0, 0]


def test_largest_remainder_breaks_ties_by_the_order_of_labels(work):
    con = work(s="k,i,n; a,3,1; a,2,1; a,1,1; b,1,0; b,2,1.4; b,3,2.6", r="k,n; a,5; b,4")
    assert fitted(con, ["r"], integer=True).tolist() == [2, 2, 1, 0, 1, 3]
    con = work(s="k,i,n; a,2,0.5; a,1,0.5; b,1,0.3; b,2,0.4; b,3,1.3; c,1,1", r="k,n; a,1; c,2")
    assert fitted(con, ["r"], integer=True).tolist() == [1, 0, 0, 1, 1, 2]


@pytest.mark.parametrize("shape", [(7, 9), (4, 4, 4)])
def test_controlled_rounding_keeps_every_margin_and_every_zero(work, shape):
    random, names = np.random.default_rng(4), "ijk"[: len(shape)]
    seed = random.random(shape) * (random.random(shape) > 0.2)
    truth = long(random.poisson(3, shape) * (seed > 0), names)
    margins = {name: truth.groupby(name, as_index=False).n.sum() for name in names}
    con = work(s=long(seed, names), **margins)
    exact, whole = fitted(con, list(names)), fitted(con, list(names), integer=True)
    assert ((whole == np.floor(exact)) | (whole == np.ceil(exact))).all()
    for name in names:
        assert truth.assign(n=whole).groupby(name).n.sum().tolist() == margins[name].n.tolist()


def test_targets_that_are_not_whole_are_rounded_too_and_keep_their_total(two_way):
    whole = fitted(two_way(np.ones((3, 1)), [1.4, 1.3, 1.3], [4]), ["r"], integer=True)
    assert whole.tolist() == [2, 1, 1]


def test_three_margins_that_no_whole_table_meets_are_a_failure(work):
    halves = np.indices((2, 2, 2)).sum(axis=0) % 2
    con = work(s=long(halves, "ijk"), **{name: long([1, 1], name) for name in "ijk"})
    with pytest.raises(ConvergenceError, match="No way was found to round"):
        fitted(con, list("ijk"), integer=True)


def test_any_column_name_and_any_type_of_label_will_do(work):
    odd = 'it\'s a "name" \\ $1 -- ?'
    seed = pd.DataFrame({odd: ["x'", "x'", "%"], "Year": [2020.0, 2020.5, 2020.0], "id": 1, "target": 2, "n": 1})
    con = work(s=seed, r=pd.DataFrame({odd: ["x'", "%"], "n": [6, 4]}), c="year,n; 2020,5")
    assert fitted(con) == pytest.approx([4, 1, 5])
