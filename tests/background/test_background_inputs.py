"""The base by background, groups and shares of the user's own, scenarios, and mistakes in them."""

import pytest

from cohortdb import sql
from cohortdb.errors import ConvergenceError, InputError
from cohortdb.loaders import example
from cohortdb.methods.background import fertility, groups
from cohortdb.sql import connections
from support import fill, rows, total

POPULATION = "insert into population (geo, year, sex, age, birthplace, n) values"
FLOW = "insert into background_flow (direction, background, share, geo, age) values"
GROUP = "insert into background_group (background, counts_as) values"
ORIGIN = "insert into background_origin (birth_group, background) values"
CHILD = "insert into background_child (background, child_background, share) values"
SCENARIO = "insert into scenario (scenario) values ('s')"
CHANGE = f"{SCENARIO}; insert into change (scenario, table_name, condition, expression) values"


def women(result, year, age):
    found = result["background"].query("year == @year and sex == 'F' and age == @age and n > 1e-6")
    return pytest.approx(dict(zip(found.background, found.n, strict=True)))


def test_the_base_is_interpolated_along_cohorts(attempt):
    result = attempt(
        f"""delete from population; {POPULATION}
        ('busy', 2019, 'F', '18', 'X', 100), ('busy', 2023, 'F', '22', 'X', 300), ('busy', 2023, 'F', '3', 'X', 70),
        ('busy', 2019, 'F', '100+', 'X', 40), ('busy', 2023, 'F', '100+', 'X', 8), ('busy', 2010, 'F', '9', 'X', 999),
        ('busy', 2020, 'F', '19', null, 5)""",
        areas=("busy",),
    )
    # The natives are what remains of the parent's 848 + 181 and 1,000 + 10. The infant cohort is half a year old.
    assert women(result, 2020, 19) == {"foreign_born": 150, "national": 879}
    assert women(result, 2020, 0) == {"foreign_born": 70 * 0.5 / 3.5, "national": 1000}
    # The cohorts aged 97 to 100 have 327, 318, 309 and 300 persons.
    oldest = 0.75 * 40 + 0.25 * 8 * 300 / 1254
    assert women(result, 2020, 100) == {"foreign_born": oldest, "national": 300 - oldest}
    assert "interpolated by cohort between 2019 and 2023 in busy" in result["notes"]


def test_those_born_abroad_cannot_outnumber_the_parent(attempt):
    result = attempt("update population set n = 1500 where birthplace = 'elsewhere' and n = 200")
    assert women(result, 2020, 19) == {"foreign_born": 1000}
    assert "cut by 500 persons" in result["notes"]
    assert "differs from the parent's base" in result["notes"]


def test_groups_of_ones_own(attempt):
    result = attempt(
        f"""{POPULATION} ('plain', 2020, 'F', '19', 'next door', 100);
        update population set birthplace = null, n = 700 where n = 800 and geo = 'plain';
        insert into birthplace (birthplace, birth_group) values ('next door', 'neighbours');
        {GROUP} ('home', 'national'), ('near', 'foreign'), ('it''s far', 'foreign');
        {ORIGIN} ('native', 'home'), ('neighbours', 'near'), ('foreign', 'it''s far');
        {CHILD} ('near', 'near', 0.25), ('near', 'home', 0.75);
        {FLOW} ('immigration', 'near', 1, null, null), ('emigration', 'home', 1, null, null),
            ('emigration', 'home', 0.6, 'plain', '20-24'), ('emigration', 'it''s far', 0.4, 'plain', '20-24')"""
    )
    assert women(result, 2021, 20) == {"home": 640, "near": 200, "it's far": 160}
    assert women(result, 2021, 0) == {"home": 670 + 0.75 * 150, "near": 0.25 * 150, "it's far": 180}


def test_a_group_that_does_not_migrate_gives_only_what_the_others_lack(attempt):
    result = attempt(
        f"""update population set n = 30 where n = 200; {FLOW}
        ('immigration', 'national', 1, null, null), ('emigration', 'foreign_born', 1, null, null)"""
    )
    assert women(result, 2021, 20) == {"national": 1000}
    assert result["background_capped"][["wanted", "taken"]].to_numpy().tolist() == [pytest.approx([100, 30])]


def test_a_scenario_changes_the_papers_shares(attempt):
    result = attempt(f"{CHANGE} ('s', 'background_flow', 'direction = ''emigration''', '0.5')", scenario="s")
    assert women(result, 2021, 20) == {"foreign_born": 240, "national": 760}


def test_a_scenario_has_rows_of_its_own(attempt):
    statements = f"""{SCENARIO};
        insert into background_flow (scenario, variant, direction, background, share) values
        ('s', 2, 'emigration', 'foreign', 0.2), ('s', 2, 'emigration', 'national', 0.8),
        ('s', 1, 'emigration', 'foreign_born', 1)"""
    assert women(attempt(statements, scenario="s", variant=2), 2021, 20) == {"foreign": 270, "national": 730}


@pytest.mark.parametrize(("added", "expected"), [(153, 200 + 53 + 50), (20, 220), (5000, 1000)])
def test_model_4_takes_the_added_stock_from_the_natives(attempt, added, expected):
    result = attempt(f"update background_adjustment set irregular = null, added = {added}", variant=4)
    base = result["background"].query("year == 2020").groupby("background").n.sum()
    assert base.to_dict() == pytest.approx({"foreign": expected, "national": 1000 - expected})
    # There are no men, so their half of the irregular residents finds no natives.
    assert ("adjustments outnumber the natives" in result["notes"]) == (added > 53)


def test_fertility_runs_between_given_years(attempt):
    result = attempt(
        """update background_fertility set year = 2010, geo = null where geo = 'plain';
        insert into background_fertility (year, background, tfr, mean_age) values
        (2030, 'national', 2.5, 30), (2030, 'foreign', 9, 30)""",
        variant=3,
    )
    daughters = 1000 * 211.5 * 6 / (211.5 * 6 + 788.5 * 2)
    assert women(result, 2021, 0) == {"foreign": daughters, "national": 1000 - daughters}


def test_fertility_that_cannot_fit_the_parents_ages_is_refused(attempt):
    # Children are born only at 15 and at 45, and each of these ages is in only one group's schedule.
    statements = """update background_fertility set year = 2020, tfr = 2, mean_age = if(background = 'foreign', 20, 38);
        update national_projection set n = case age when '15' then 28 when '45' then 64 else 0 end
        where component = 'births' and geo = 'alike';
        delete from national_projection where component like '%migrants'"""
    with pytest.raises(ConvergenceError, match="In alike"):
        attempt(statements, variant=3, areas=("alike",))


def test_convergence_gives_the_rates_of_table_4_for_2060():
    with connections.workspace() as work:
        example.read_data(work)
        example.fill(work, "background")
        work.execute(
            "create schema background; create table background.given_fertility as"
            " select * replace (1.85 as long_run_tfr) from input.background_fertility"
        )
        sql.run(work, "background/fertility_paths", into="path", first_year=2060, last_year=2061, convergence_year=2150)
        gaps = sql.column(
            work,
            "select abs(tfr - value) from path join example.lanzieri_table4_fertility as printed"
            " on (geo, path.year, replace(background, 'national', 'native')) = (country, printed.year, birth_group)",
        )
    # Both of the table's rates are rounded to 0.005, and 63% of the first one's error remains.
    assert len(gaps) == 38
    assert max(gaps) < 0.005 * 1.63


def test_schedules_have_the_mean_age_asked_for():
    mean_ages = [20, 26.6, 31.75, 38]
    with connections.workspace() as work:
        schedules = fertility.schedules(mean_ages, groups.parameters(work))
    assert [shares @ range(101) for shares in schedules] == pytest.approx(mean_ages, abs=1e-3)


@pytest.mark.parametrize(
    ("statements", "variant", "message"),
    [
        ("update population set birthplace = null", 1, "has no birthplace"),
        ("update population set year = 2019", 1, r"geo=plain.*needed for 2020"),
        (f"{FLOW} ('emigration', 'foreign', 0.5, 'plain', null)", 2, r"emigration, geo=plain.*sum to 0.83"),
        (f"{FLOW} ('emigration', 'foreign', 1, null, null)", 1, "not a group of variant 1"),
        (f"{CHILD} ('foreign', 'foreign', 0.5)", 2, r"background=foreign.*sum to 0.5"),
        (f"{GROUP} ('a', 'national'); {ORIGIN} ('native', 'a')", 2, "need their shares"),
        (f"{ORIGIN} ('native', 'national')", 2, "birthplace=elsewhere"),
        (f"{ORIGIN} ('native', 'national'), ('foreign', 'foreign'), ('elswhere', 'national')", 2, "elswhere"),
        ("delete from background_fertility", 3, "Variant 3 is not available"),
        ("delete from background_fertility where tfr = 3", 3, r"background=foreign.*this one has none"),
        ("update background_adjustment set added = 1", 4, "either `irregular` or `added`"),
    ],
)
def test_mistakes_are_refused(attempt, statements, variant, message):
    with pytest.raises(InputError, match=message):
        attempt(statements, variant=variant)


def test_the_command_nests_in_a_cohort_run(db, cli):
    fill(
        db,
        population="""geo, year, sex, age, birthplace, n
            A, 2020, F, 20-24, native, 900; A, 2020, F, 20-24, X, 100; A, 2020, M, 85+, X, 50; A, 2020, M, 85+, A, 9""",
        mortality="age, rate; 0-79, 0.01; 80+, 0.2",
        fertility="age, rate; 20-29, 0.1",
        net_migration="geo, sex, age, n; A, F, 30, 40",
    )
    db.run("cohort", 2020, 2022)
    command = "run", db.path, "--model", "background", "--start", 2020, "--end", 2022
    assert "no variant 5" in cli(*command, "--within", "cohort", "--variant", 5).err
    assert cli(*command, "--within", "cohort").status == 0
    assert total(db, "background", year=2020, background="foreign_born") == pytest.approx(150)
    assert total(db, "background_component", component="immigrants", background="national") == pytest.approx(8)
    assert total(db, "background", year=2022) == pytest.approx(total(db, run="cohort", year=2022))
    assert rows(db, "select run from meta.run where notes::varchar like '%only net migration%'") == [("background",)]
