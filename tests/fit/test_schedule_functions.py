import duckdb
import pytest

from cohortdb import udf
from cohortdb.udf.functions.schedules import FUNCTIONS

MORTALITY = {"A": 5e-4, "B": 0.02, "C": 0.1, "D": 6e-4, "E": 10, "F": 21, "G": 3e-5, "H": 1.1}
BASIC = {"a1": 0.02, "alpha1": 0.1, "a2": 0.06, "alpha2": 0.1, "mu2": 22, "lambda2": 0.4, "c": 0.003}


@pytest.fixture(scope="module")
def con():
    with duckdb.connect() as con, udf.registered(con, [function.name for function in FUNCTIONS]):
        yield con


def test_one_query_fits_many_schedules_and_reports_the_one_that_fails(con):
    good, bad = con.execute(
        """
        with rates as (select level, age, level * rogers_castro(age, $p::map(varchar, double)) as rate
                       from range(101) ages(age), (values (1), (0)) levels(level))
        select fit_rogers_castro(list(age), list(rate), [], []) from rates group by level order by level desc
        """,
        {"p": {"key": list(BASIC), "value": list(BASIC.values())}},
    ).fetchall()
    assert good[0]["parameters"] == pytest.approx(BASIC, rel=1e-4)
    assert (bad[0]["converged"], bad[0]["fitted"]) == (False, None)
    assert "all zero" in bad[0]["problem"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("life_table([20, 30], [0.05, 0.05], 'M')[1].expectancy", 20),
        ("period_cohort_life_table([0, 1], [0, 0.1])[1].expectancy", 10),
        ("to_age_reached([0, 1], [10, 4], 0.5)[2].n", 9),
        (f"1 / heligman_pollard(0, map {MORTALITY}) - 1", 1 / (5e-4 ** (0.02**0.1) + 3e-5)),
        (
            f"fit_heligman_pollard(range(90), [heligman_pollard(x, map {MORTALITY}) for x in range(90)], [])"
            ".parameters['F']",
            21,
        ),
        ("quadratic_spline(35, 0, map {'R': 0.2, 'alpha': 15, 'P': 28, 'H': 35})", 0.1),
        ("fit_quadratic_spline(range(4), [0, 0, 0, 0], 1).converged", False),
        ("monotone_spline([1, 2, 3], [3, 2, 1], [], 0).fitted[1]", 2),
        ("concave_spline([1, 2, 3], [1, -2, 1], []).fitted[1]", 0),
        ("log_concave_spline([1, 2, 3], [1, 2, 4], []).fitted[3]", 4),
    ],
    ids=lambda value: str(value).partition("(")[0],
)
def test_the_sql_functions(con, expression, expected):
    assert con.execute(f"select {expression}").fetchone()[0] == pytest.approx(expected, rel=1e-4, abs=1e-9)
