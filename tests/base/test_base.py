import pytest

from cohortdb import InputError, checks
from support import contents, fill, rows, value

POPULATION = "geo,year,sex,age,n; A,2020,F,10-14,100; A,2020,F,15-19,200; A,2010,F,15-19,7"
EDUCATION = "age,education,n; 15+,low,150; 15+,medium,50"


def cells(db, columns):
    query = f"select {columns}, round(sum(n), 6) from input.population where year = 2020 group by all order by all"
    return rows(db, query)


def test_margins_and_donors_give_the_joint_population_and_nothing_is_lost(given, cli):
    db = given(
        born="birthplace,n; A,270; B,30",
        schooled=EDUCATION,
        survey="birthplace,religion,n; " + "; ".join(["A,x,1"] * 10 + ["B,x,1", "B,y,4"] * 5),
    )
    fill(db, population=POPULATION)
    arguments = ("--margin", "born", "--margin", "schooled", "--impute", "religion=survey:birthplace")
    assert cli("base", db.path, *arguments, "--actors", 500).status == 0
    assert cells(db, "age, education, birthplace, religion") == [
        (age, education, birthplace, religion, pytest.approx(n * share))
        for age, education, n in [("10-14", None, 100), ("15-19", "low", 150), ("15-19", "medium", 50)]
        for birthplace, religion, share in [("A", "x", 0.9), ("B", "x", 0.02), ("B", "y", 0.08)]
    ]
    assert rows(db, "select n from input.population where year = 2010") == [(7,)]
    assert rows(db, "select age, n from meta.replaced_population order by 1") == [("10-14", 100), ("15-19", 200)]
    assert rows(db, "select count(*), round(sum(weight), 6) from output.base_actor") == [(500, 300)]


def test_the_case_generation_rules_oversample_small_groups_and_weights_add_up_exactly(db):
    sizes = [0.25, 30, 100, 1000, 10_000, 1_000_000]
    fill(db, population="geo,year,sex,age,n;" + ";".join(f"{k},2020,F,30,{n}" for k, n in enumerate(sizes)))
    query = "select count(*), sum(weight) from output.base_actor group by geo order by geo"
    assert db.base().rows == 0
    assert rows(db, query) == list(zip([2, 2, 10, 30, 40, 500], sizes, strict=True))
    assert "not 3: every populated cell needs one" in db.base(actors=3).notes[0]
    assert rows(db, query) == [(1, n) for n in sizes]
    assert value(db, "select count(*) from input.sampling_rule") == 5


def test_a_margin_that_contradicts_the_population_is_refused_unless_one_governs_or_it_is_made_anew(given):
    db = given(schooled="education,n; low,30; high,10")
    fill(db, population="geo,year,sex,age,education,n; A,2020,F,30,low,10; A,2020,F,30,high,10")
    before = contents(db)
    with pytest.raises(InputError, match=r"input\.population adds up to 10 and main\.schooled to 30"):
        db.base(margins="schooled")
    assert contents(db) == before
    db.base(margins="schooled", anew="education", governing="population")
    assert cells(db, "education") == [("high", 5), ("low", 15)]


def test_margins_alone_with_finer_ages_and_only_possible_migration_histories(given):
    db = given(
        first="geo,year,sex,age,birthplace,n; A,2020,F,0-4,A,40; A,2020,F,0-4,B,10; A,2020,F,5-9,B,10",
        ages="age,n; 0,14; 1-4,36; 5-9,10",
        stay="duration,n,source; 0-4,16,assumed; 5+,4,assumed",
    )
    db.base(margins=["first", "ages", "stay"])
    assert cells(db, "birthplace, first_age(age) >= 5, duration") == [
        ("A", False, None, 40),
        ("B", False, "0-4", 10),
        ("B", True, "0-4", 6),
        ("B", True, "5+", 4),
    ]
    assert cells(db, "age")[0] == ("0", 14)
    assert value(db, "select bool_and(source like 'assumed%') from input.population")


def test_records_keep_their_associations(given):
    db = given(
        survey="geo,sex,age,labour_status,w; A,F,30,active,3; A,F,30,inactive,1; A,M,30,active,1; A,M,30,active,1",
        sexes="sex,n; F,100; M,80",
    )
    db.base(year=2020, records="survey", weight="w", margins="sexes")
    assert cells(db, "sex, labour_status") == [("F", "active", 75), ("F", "inactive", 25), ("M", "active", 80)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "input.population is empty"),
        (("--margin", "m"), "Name the base year"),
        (("--margin", "m", "--year", 2020), "needs geo, sex"),
        (("--impute", "religion"), "write COLUMN=DONORS:ORDER"),
        (("--impute", "height=m:age"), "height is not one of"),
    ],
)
def test_what_is_missing_is_named(given, cli, arguments, words):
    outcome = cli("base", given(m=EDUCATION).path, *arguments)
    assert outcome.status == 2
    assert words in outcome.err


@pytest.mark.parametrize("actors", ["(1, 4.0)", "(1, 'nan')", "(1, 5.0), (9, 1.0)", None])
def test_the_actors_check_fails_on_a_wrong_sum_nan_a_stray_actor_and_nothing(work, actors):
    con = work()
    con.execute("create or replace table base_joint as from input.population; truncate output.base_actor")
    if actors:
        con.execute("insert into base_joint (geo, sex, age, n) values ('A', 'F', '0-4', 5)")
        con.execute(f"insert into output.base_actor (age, weight) values {actors}")
        con.execute("update output.base_actor set geo = 'A', sex = 'F'")
    assert not checks.judge(
        checks.measured(con, [checks.Check.from_file("base/actors_add_up", 1e-6, top_age=100)]), "test"
    )[0].passed
