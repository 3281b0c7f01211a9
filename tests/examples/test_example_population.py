import math

import pandas as pd
import pytest

from cohortdb import sql
from cohortdb.loaders import example
from cohortdb.sql import connections


@pytest.fixture(scope="module")
def con():
    with connections.workspace() as con:
        example.read_data(con)
        example.fill(con, "population")
        yield con


def share(con, condition, among):
    return sql.value(con, f"select sum(n) filter ({condition}) / sum(n) from input.population where {among}")


def test_the_uns_figures_are_kept_exactly(con):
    ours = con.execute("select geo, sex, age, sum(n) from input.population group by all order by all").fetchall()
    theirs = con.execute("select geo, sex, age, n from example.un_population where year = 2020 order by all").fetchall()
    assert ours == theirs


def test_the_share_born_abroad_is_lanzieris(con):
    assert share(con, "birthplace != geo", "geo = 'BE'") == pytest.approx(0.148, abs=1e-5)


def test_education_follows_the_published_logit_with_mothers_in_their_steady_state(con):
    table = pd.read_csv(example.FOLDER / "data" / "quantmig_table02_education_logit.csv").query("sex == 'F'")

    def at_least(level, mother):  # Austria is the reference, and the cohort of 1940-44 has the index 1
        terms = table[table.term.isin(["intercept", "cohort"]) | table.category.eq(mother)]
        return 1 / (1 + math.exp(-terms[terms.education_at_least == level].coefficient.sum()))

    women = "geo = 'AT' and sex = 'F' and age = "
    found = {level: share(con, f"education = '{level}'", women + "'75-79'") for level in ("low", "medium", "high")}
    assert found["high"] == pytest.approx(sum(found[m] * at_least("high", m) for m in found), abs=1e-3)
    assert 1 - found["low"] == pytest.approx(sum(found[m] * at_least("medium", m) for m in found), abs=1e-3)
    assert share(con, "education = 'high'", women + "'85-89'") == pytest.approx(found["high"], abs=1e-3)
    assert share(con, "education = 'low'", "first_age(age) < 15") == 1
