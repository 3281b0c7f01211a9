"""Who gives a value to whom in an imputation, on a working database."""

import pytest

from cohortdb.errors import WARNING
from cohortdb.methods.fit import imputation
from cohortdb.methods.fit.evidence import Evidence


def impute(work, table, donors, order=("geo",), minimum=1, **options):
    evidence = Evidence(work(census=table, donors=donors))
    names = ("census", "census"), ("donors", "donors")
    imputation.impute(evidence, *names, "education", order, into="result", minimum=minimum, **options)
    found = evidence.con.execute("select age, education, sum(n) from result group by all").fetchall()
    return {(age, level): n for age, level, n in found}, " ".join(evidence.notes)


@pytest.mark.parametrize(
    ("donors", "minimum", "of_children"),
    [
        ("geo,education; B,high", 1, None),
        ("geo,age,education; B,5,not stated; B,30,high", 1, None),
        ("geo,age,education; A,5,low; B,30,high", 1, "low"),
        ("geo,age,education; B,5,low; B,30,high", 1, "low"),
        ("geo,age,education; B,5,low; B,30,high; B,30,high", 2, None),
    ],
)
def test_children_take_no_degrees_from_adults(work, donors, minimum, of_children):
    found, notes = impute(work, "geo,age,n; B,0-14,10; B,15+,20", donors, minimum=minimum)
    assert found == {("0-14", of_children): 10, ("15+", "high"): 20}
    assert WARNING not in notes


def test_a_group_of_children_and_adults_gives_a_warning_unless_all_ages_are_meant(work):
    tables = "geo,age,n; B,0-24,10", "geo,age,education; B,20,high"
    assert WARNING in impute(work, *tables)[1]
    assert impute(work, *tables, all_ages=True) == ({("0-24", "high"): 10}, "")


def test_unknown_is_a_missing_answer_of_donors_and_of_receivers(work):
    table = "geo,age,education,n; A,15+,unknown,8; A,15+,,4; A,15+,medium,5"
    found, _ = impute(work, table, "geo,education,n; A,low,3; A,high,1; A,not stated,4")
    assert found == {("15+", "low"): 9, ("15+", "high"): 3, ("15+", "medium"): 5}


@pytest.mark.parametrize(
    ("last", "weight", "oldest", "warns"),
    [(80, 1, "low", False), (70, 9, "low", False), (70, 1, None, True), (74, 1, None, False)],
)
def test_a_top_coded_age_gives_its_values_to_all_older_ones(work, last, weight, oldest, warns):
    donors = "age,education,n; " + "".join(f"{age},high,1; " for age in range(60, last)) + f"{last},low,{weight}"
    found, notes = impute(work, "age,n; 60-64,100; 85+,40", donors, ["age"])
    assert found == {("60-64", "high"): 100, ("85+", oldest): 40}
    assert (WARNING in notes) == warns
