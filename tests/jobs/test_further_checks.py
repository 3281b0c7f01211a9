"""Users' own checks, and the plausibility warnings."""

import json

import pytest

import cohortdb
from cohortdb import CheckError, InputError
from cohortdb.checks import plausibility, residuals
from cohortdb.sql import connections
from support import fill, rows, value


@pytest.fixture
def db(db):
    return fill(
        db,
        population="geo,year,sex,age,n;A,2020,F,30,1000;B,2020,F,30,10",
        mortality="rate;0.01",
        fertility="age,rate;30-39,0.1",
    )


def test_an_error_keeps_a_run_out_and_a_warning_does_not(db, cli):
    db.sql("create table floor as select 100 as least")
    small = "select geo, year from output.population, floor where run = 'r' group by all having sum(n) < min(least);"
    assert cli("add-check", db.path, "small", small).status == 0
    with pytest.raises(CheckError, match=r"user:small failed in 2 of .* geo=B, year=2020"):
        db.run("cohort", 2020, 2021, name="r")
    assert value(db, "select count(*) from output.population") == 0
    db.add_check("small", small, severity="warning")
    (run,) = db.run("cohort", 2020, 2021, name="r")
    assert [result.name for result in run.checks if not result.passed] == ["user:small"]


@pytest.mark.usefixtures("without_gx")
def test_a_new_check_applies_to_a_jobs_standing_run(project):
    project.steps(project.LOAD, project.RUN).call()
    check = {"do": "add_check", "name": "none", "query": "from output.population where n > 0"}
    with pytest.raises(CheckError, match="Step 3"):
        project.steps(project.LOAD, check, project.RUN).call()


def test_a_gx_suite_judges_a_querys_rows(db, tmp_path):
    import great_expectations as gx

    expectations = [
        gx.expectations.ExpectColumnValuesToBeBetween(column="n", min_value=100),
        gx.expectations.ExpectColumnValuesToNotBeNull(column="geo"),
        gx.expectations.ExpectColumnValuesToNotBeNull(column="misspelt"),
    ]
    suite = tmp_path / "suite.json"
    suite.write_text(json.dumps(gx.ExpectationSuite(name="mine", expectations=expectations).to_json_dict()))
    db.add_check("sizes", "from input.population", suite=suite, severity="warning")
    db.add_check("empty", "from input.net_migration", suite=suite, severity="warning")
    results = {result.name: result for result in db.check()}
    assert (results["user:sizes"].rows_failed, results["user:sizes"].rows_examined) == (2, 3)
    assert "found [10.0]" in results["user:sizes"].worst_cells[0].cell
    assert "misspelt" in results["user:sizes"].worst_cells[1].cell
    assert not results["user:empty"].passed
    suite.write_text('{"expectations": [{"type": "expect_miracles"}]}')
    with pytest.raises(InputError, match="not a GX suite"):
        db.add_check("bad", "from input.population", suite=suite)


BETWEEN = {"type": "expect_column_values_to_be_between", "kwargs": {"column": "x", "min_value": 0}}


def test_a_suite_fails_on_null_and_nan_unless_it_expects_them(db, tmp_path):
    pair = {"type": "expect_column_pair_values_to_be_equal", "kwargs": {"column_A": "x", "column_B": "x"}}
    mean = {"type": "expect_column_mean_to_be_between", "kwargs": {"column": "x", "min_value": 0}}
    mostly = {"type": "expect_column_values_to_not_be_null", "kwargs": {"column": "x", "mostly": 0.5}}
    first = BETWEEN | {"kwargs": BETWEEN["kwargs"] | {"row_condition": "place == 1", "condition_parser": "pandas"}}
    cases = {
        "sound": ("1, 2", [BETWEEN], True),
        "null": ("null, null", [BETWEEN], False),
        "nan": ("'nan', 'nan'", [BETWEEN], False),
        "partly": ("1, null", [BETWEEN, mean], False),
        "mean": ("1, null", [mean], False),
        "pair": ("1, null", [pair], False),
        "expected": ("1, null", [BETWEEN, mostly], True),
        "in_other_rows": ("1, null", [first], True),
    }
    for name, (figures, expectations, _) in cases.items():
        (tmp_path / "suite.json").write_text(json.dumps(expectations))
        query = f"select unnest([1, 2]) as place, unnest([{figures}]::double[]) as x, null as unexamined"
        db.add_check(name, query, suite=tmp_path / "suite.json", severity="warning")
    passed = {result.name[5:]: result.passed for result in db.check() if result.name.startswith("user:")}
    assert passed == {name: wanted for name, (*_, wanted) in cases.items()}


@pytest.mark.usefixtures("without_gx")
def test_what_a_check_reads_is_found_through_views_and_not_by_words(db):
    db.sql("create table floor as select 100 as least")
    db.sql("create view totals as select geo, year, sum(n) as n from output.population group by all")
    db.sql('create view "Too small" as select geo, year from totals, floor where n < least')
    db.add_check("through_views", 'from "too SMALL"', severity="warning")
    db.add_check("only_words", "select 'output.population' from input.mortality -- output.balance", severity="warning")
    db.add_check("put_together", "from query('from fl' || 'oor')", severity="warning")
    assert [result.name for result in db.check() if result.name.startswith("user:")] == ["user:only_words"]
    (run,) = db.run("cohort", 2020, 2021)
    found = {result.name: [cell for cell, _ in result.worst_cells] for result in run.checks}
    assert found["user:through_views"] == ["geo=B, year=2020", "geo=B, year=2021"]
    assert found["user:put_together"] == ["least=100"]


def test_check_examines_what_is_there(tmp_path, cli):
    db = fill(cohortdb.open(tmp_path / "own.duckdb"))
    status, _, message = cli("check", db.path)
    assert (status, "is empty, so there is nothing to check" in message) == (1, True)
    db.sql("create table mine as select -1 as n")
    status, printed, _ = cli("check", db.path)
    assert (status, "only your own tables" in printed) == (0, True)
    db.add_check("positive", "from mine where n < 0")
    with pytest.raises(CheckError, match="user:positive failed in 1 of 1"):
        db.check()


@pytest.mark.parametrize("query", ["delete from input.population", "select 1; select 2", "from nowhere", "selec"])
def test_a_check_that_cannot_run_is_refused(db, query):
    with pytest.raises(InputError, match="The check bad"):
        db.add_check("bad", query)
    assert rows(db, "from input.user_check") == []


@pytest.fixture(scope="module")
def work():
    with connections.workspace() as con:
        yield con


PERSONS = "population (geo, year, sex, age, n)"
SINGLE_AGES = PERSONS + " select 'A', 2020, 'F', range, if(range % 5 = 0, {}, 1000) from range(100)"


@pytest.mark.parametrize(
    ("name", "template", "sound", "doubtful", "residual"),
    [
        ("population_sex_ratio", PERSONS + " values ('A', 2020, 'F', 0, 5000), ('A', 2020, 'M', 0, {})", 4800, 2500, 2),
        ("sex_ratio_at_birth", "sex_ratio (ratio) values ({})", 1.06, 0.512, -0.538),
        ("age_heaping", SINGLE_AGES, 1100, 4000, 150),  # 8 * 4000 / (64000 / 5) = 2.5
        ("population_jumps", PERSONS + " values ('A', 2018, 'F', 0, 1e4), ('A', 2020, 'F', 0, {})", 11000, 40000, 1),
        (
            "rate_jumps",
            "mortality (year, age, rate) values (2019, 0, 0.01), (2020, 0, {}), (2020, 99, 1)",
            0.012,
            0.001,
            10,
        ),
        (
            "rate_jumps",
            "fertility (geo, year, age, rate) values ('A', 2019, 30, 0.1), ('A', 2020, 30, {})",
            0.09,
            0.3,
            3,
        ),
        ("rates_per_person", "mortality (age, rate) values ('20-24', {}), ('100+', 0.9)", 0.0006, 0.6, 3),
        ("rates_per_person", "fertility (age, rate) values ('20-39', {})", 0.09, 0.9, 1.5),
        ("rates_per_person", "emigration (rate) values ({})", 0.004, 4, 8),
    ],
)
def test_plausibility_warnings(work, name, template, sound, doubtful, residual):
    (check,) = [check for check in plausibility.of_inputs() if check.name == name]

    def measured(figure):
        work.begin()
        work.execute(f"insert into input.{template.format(figure)}")
        found = residuals.measure(work, check)
        work.rollback()
        return found

    assert residuals.measure(work, check).rows_examined == 0
    assert measured(sound)[1:3] == (1, 0)
    assert measured(doubtful)[1:3] == (1, 1)
    assert measured(doubtful).worst[0].residual == pytest.approx(residual)
    assert measured("'nan'::double").rows_failed == 1
