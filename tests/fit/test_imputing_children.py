"""Children beside donors who are adults, on a working database."""

import pytest

from cohortdb.errors import WARNING
from cohortdb.methods.fit import imputation
from cohortdb.methods.fit.evidence import Evidence


def impute(work, table, donors, **options):
    evidence = Evidence(work(census=table, donors=donors))
    names = ("census", "census"), ("donors", "donors")
    imputation.impute(evidence, *names, "education", ["geo"], into="result", minimum=1, **options)
    return evidence.con.execute("select age, education from result").fetchall(), " ".join(evidence.notes)


def test_a_child_whose_answer_is_not_stated_does_not_extend_the_ages_surveyed(work):
    found, _ = impute(work, "geo,age,n; A,0-14,10", "geo,age,education; A,5,not stated; A,30,high")
    assert found == [("0-14", None)]


@pytest.mark.parametrize(
    ("age", "donors", "warns"),
    [
        ("0-14", "geo,education; B,high", True),
        ("0-14", "geo,age,education; A,5,low; B,30,high", True),
        ("0-14", "geo,age,education; B,5,low; A,30,high", False),
        ("0-24", "geo,age,education; B,20,high", True),
        ("20-24", "geo,age,education; B,22,high", False),
        ("20-24", "geo,education; B,high", False),
    ],
)
def test_children_who_get_the_degrees_of_adults_give_a_warning(work, age, donors, warns):
    table = f"geo,age,n; B,{age},10"
    assert (WARNING in impute(work, table, donors)[1]) == warns
    assert WARNING not in impute(work, table, donors, all_ages=True)[1]
