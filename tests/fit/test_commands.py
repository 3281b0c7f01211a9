import pandas as pd
import pytest

from cohortdb import CheckError, ConvergenceError, InputError, checks
from cohortdb.methods.fit import rounding
from support import contents, rows, value

TWO_WAY = {"seed": "i,j,n; a,a,1; a,b,1; b,a,1; b,b,1", "r": "i,n; a,10; b,30", "c": "j,n; a,20; b,20"}
FIT = ("--seed", "seed", "--margin", "r", "--margin", "main.c", "--into", "fitted")
SURVEY = "id,sex,faith,w; 1,F,x,1; 2,F,y,3; 3,M,x,1; 4,M,y,1"


def column(db, table, name="n"):
    return [found for (found,) in rows(db, f"select {name} from {table}")]


def test_fit_says_where_the_table_went_and_keeps_residuals_and_checks(given, cli):
    db = given(**TWO_WAY)
    outcome = cli("fit", db.path, *FIT, "--integer")
    assert (outcome.status, outcome.out.split(" after")[0]) == (0, "Wrote 4 rows to main.fitted")
    assert column(db, "fitted") == [5, 5, 15, 15]
    assert rows(db, "select margin, cell, fitted, residual from meta.fit_residual")[1] == ("main.r", "i=b", 30, 0)
    assert rows(db, "select run, passed, rows_examined from meta.check_result") == [("fit:main.fitted", True, 2)] * 2


def test_a_result_is_found_by_its_bare_name_and_input_comes_before_main(given):
    db = given(**TWO_WAY, **{"input.r": "i,n; a,20; b,20"})
    db.fit("seed", "main.r", "Odd 'name")
    assert db.fit("odd 'name", "R", "input.second").table == "input.second"
    assert column(db, "input.second") == pytest.approx([10] * 4)


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"seed": "i,j,n; a,a,1; b,b,1"}, 1, "main.r (i=a): target 10, fitted 20"),
        ({"c": "j,n; a,20; b,21"}, 2, "main.r adds up to 40 and main.c to 41"),
        ({"fitted": "mine; 1"}, 2, "main.fitted has rows already"),
    ],
)
def test_a_fit_that_fails_changes_nothing(given, cli, changes, status, words):
    db = given(**TWO_WAY | changes)
    before = contents(db)
    outcome = cli("fit", db.path, *FIT)
    assert outcome.status == status
    assert words in outcome.err
    assert contents(db) == before


def test_a_fit_replaces_its_own_table_but_not_one_that_it_reads_or_that_cohortdb_keeps(given):
    db = given(**TWO_WAY | {"c": "j,n; a,40; b,40"})
    db.fit("seed", "r", "fitted")
    assert db.fit("seed", ["r", "c"], "fitted", governing="c").notes == (
        "main.r was scaled by 2 to agree with what governs.",
    )
    assert value(db, "select sum(target) / sum(given) from meta.fit_residual where margin = 'main.r'") == 2
    with pytest.raises(InputError, match="has rows already"):
        db.fit("fitted", "r", "fitted")
    for kept in ("meta.run", "meta.new", "output.population", "nowhere.new"):
        with pytest.raises(InputError, match="Cannot write"):
            db.fit("seed", "r", kept, replace=True)


def test_an_input_table_keeps_its_columns_and_its_rules(given):
    db = given(seed="geo,year,sex,age,n; NA,2020,F,0,1; NA,2020,X,0,1", r="n; 8")
    with pytest.raises(InputError, match="sex is X"):
        db.fit("seed", "r", "population")
    given(seed="geo,year,sex,age,n; NA,2020,F,0,1").fit("seed", "r", "population")
    assert rows(db, "select geo, age, round(n, 9), education from input.population") == [("NA", "0", 8, None)]


def test_a_table_that_fails_its_checks_is_not_written(given, monkeypatch):
    monkeypatch.setattr(rounding, "round_fit", lambda con, _: con.execute("update ipf_fitted set n = n + 1"))
    db = given(**TWO_WAY)
    with pytest.raises(CheckError, match="margin_1 failed in 2 of 2 cells"):
        db.fit("seed", "r", "fitted", integer=True)
    assert value(db, "select count(*) from duckdb_tables() where table_name = 'fitted'") == 0


@pytest.mark.parametrize("made", ["select 1 as record, 'nan'::double as n", "select 1 as record, 2 as n", None])
def test_the_checks_fail_on_nan_on_a_wrong_sum_and_on_nothing(work, made):
    con, source = work(), made or "select 1 as record, 1 as n where false"
    con.execute(f"create or replace table imputed_part as {source}")
    con.execute("create or replace table receiver as select record, 1 as n from imputed_part")
    con.execute(
        "delete from meta.fit_residual; insert into meta.fit_residual by name "
        "select 1 as step, 'm' as margin, 'c' as cell, 1 as target, n as fitted from imputed_part"
    )
    margin = checks.Check.from_file("fit/margin", 1e-9, margin="m", in_step=1, is_whole=False)
    results = checks.judge(checks.measured(con, [margin, checks.Check.from_file("fit/imputed_total", 1e-9)]), "test")
    assert [result.passed for result in results] == [False, False]


def test_reweighting_in_steps_reports_the_weights_and_the_drift(given, cli):
    db = given(survey=SURVEY, sexes="sex,n; F,40; M,60", faiths="faith,n; x,80; y,30")
    steps = ("--step", "sexes", "--step", "faiths")
    outcome = cli("reweight", db.path, "--records", "survey", "--weight", "w", *steps, "--into", "weighted")
    assert column(db, "weighted", "w") == pytest.approx([20, 15, 60, 15])
    assert column(db, "meta.fit_weight", "effective_sample") == pytest.approx([3, 100**2 / 2800, 110**2 / 4450])
    assert "main.sexes is missed by up to 25%" in outcome.out


def test_bounds_hold_and_the_other_records_make_up_for_them(given):
    db = given(survey="sex,faith; F,x; F,y; M,x; M,y", sexes="sex,n; F,3; M,1", faiths="faith,n; x,3; y,1")
    db.reweight("survey", [["sexes", "faiths"]], "weighted", upper=2.1)
    assert column(db, "weighted") == pytest.approx([2.1, 0.9, 0.9, 0.1])
    with pytest.raises(ConvergenceError, match="with the bounds"):
        db.reweight("survey", "sexes", "weighted", upper=1.4)
    with pytest.raises(ConvergenceError, match="lower bound does not allow"):
        given(sexes="sex,n; F,3; M,0").reweight("survey", "sexes", "weighted", lower=0.5)


def test_imputation_takes_the_finest_group_with_ten_donors(given, cli):
    donors = [("A", "15-24", "x")] * 8 + [("A", "15-24", "y")] * 2 + [("A", "25+", "y")] * 9 + [("A", "25+", None)] * 5
    db = given(
        donors=pd.DataFrame([*donors, ("B", "25+", "x")], columns=["geo", "age", "faith"]),
        people="geo,age,faith,n; A,20,,100; A,30,,19; B,30,,20; A,20,z,7",
    )
    arguments = ("--table", "people", "--donors", "donors", "--variable", "faith", "--order", "geo,age")
    outcome = cli("impute", db.path, *arguments, "--into", "imputed")
    assert column(db, "imputed") == pytest.approx([80, 20, 8, 11, 9, 11, 7])
    assert column(db, "imputed", "faith") == list("xyxyxyz")
    assert "too few donors of their own geo" in outcome.out


def test_donors_count_by_respondents_and_share_by_weight(given):
    db = given(donors="geo,faith,n,asked; A,x,900,5; A,y,100,5; B,y,1000,9", people="geo; A; B")
    db.impute("people", "donors", "faith", "geo", "imputed", sample="asked")
    assert column(db, "imputed") == pytest.approx([0.9, 0.1, 0.45, 0.55])
    with pytest.raises(InputError, match="fewer than 10 donors"):
        db.impute("people", "donors", "faith", "geo", "imputed")


def test_a_zone_without_a_fit_is_listed_and_can_be_left_out(given, cli):
    db = given(
        seed="zone,a,b,n; 1,x,p,1; 1,y,q,1; 2,x,p,1; 2,y,q,1",
        by_a="zone,a,n; 1,x,10; 1,y,20; 2,x,10; 2,y,20",
        by_b="zone,b,n; 1,p,10; 1,q,20; 2,p,20; 2,q,10",
    )
    outcome = cli(
        "fit", db.path, "--seed", "seed", "--margin", "by_a", "--margin", "by_b", "--by", "zone", "--into", "w"
    )
    assert (outcome.status, "1 of 2 fits failed: zone=2. Give --skip-failed" in outcome.err) == (1, True)
    result = db.fit("seed", ["by_a", "by_b"], "w", by="zone", skip_failed=True, integer=True)
    assert rows(db, "from w") == [(1, "x", "p", 10), (1, "y", "q", 20)]
    assert ([name for name, _ in result.failed], len(result.warnings)) == (["zone=2"], 1)


def test_a_weight_that_was_guessed_or_passed_over_gives_a_warning(given):
    db = given(sexes="sex,n; F,40; M,60", survey=SURVEY)
    db.load(pd.DataFrame({"sex": ["F", "M"], "income": [2868, 2474]}), "paid")
    assert "column income. It was the only column of numbers" in db.reweight("paid", "sexes", "a").warnings[0]
    assert "w is not used" in db.reweight("survey", "sexes", "b").warnings[0]


def test_an_age_group_that_reaches_below_the_donors_gives_a_warning(given):
    db = given(donors="age,job; 15-24,yes; 25-74,no", people="age,n; 0-9,10; 10-19,20; 75+,5")
    result = db.impute("people", "donors", "job", "age", "imputed", minimum=1)
    assert column(db, "imputed", "job") == [None, "yes", None]
    assert "20 persons are in age groups that reach beyond" in result.warnings[0]
