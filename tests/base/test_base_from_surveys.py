import pytest

from support import fill, rows

POPULATION = "geo,year,sex,age,n;" + ";".join(
    f"A,2020,{sex},{age},{n}" for sex in "FM" for age, n in [("0-14", 1500), ("15-64", 6500), ("65+", 2000)]
)
ADULTS = [
    "15-64,low,inactive,own,2600",
    "15-64,high,active,rent,3900",
    "65+,low,inactive,own,800",
    "65+,high,active,rent,1200",
]
SURVEY = "geo,sex,age,education,labour_status,tenure,n; " + "; ".join(f"A,{s},{row}" for s in "FM" for row in ADULTS)


def persons(db, column, where="true"):
    return dict(rows(db, f"select {column}, round(sum(n), 4) from input.population where {where} group by all"))


@pytest.mark.parametrize("margins", [[], ["population"]])
def test_a_survey_of_adults_keeps_the_children(given, margins):
    db = fill(given(survey=SURVEY), population=POPULATION)
    assert not db.base(records="survey", margins=margins, actors=50).warnings
    assert persons(db, "age") == {"0-14": 3000, "15-64": 13000, "65+": 4000}
    assert persons(db, "education") == {None: 3000, "low": 6800, "high": 10200}


@pytest.mark.parametrize(("own", "rent"), [(15300, 1700), (18000, 2000)])
def test_a_margin_of_adults_or_of_everybody_leaves_the_children_as_they_are(given, own, rent):
    db = fill(given(survey=SURVEY, tenures=f"tenure,n; own,{own}; rent,{rent}"), population=POPULATION)
    db.base(records="survey", margins="tenures", actors=50)
    assert persons(db, "education") == {None: 3000, "low": 15300, "high": 1700}


def test_a_margin_on_the_surveys_own_variable_is_met(given):
    db = given(
        survey="geo,sex,age,tenure,education,n; A,F,30,own,high,10; A,F,30,rent,low,10",
        tenures="geo,tenure,n; A,own,900; A,rent,100",
    )
    db.base(year=2020, records="survey", margins="tenures", actors=50)
    assert persons(db, "education") == {"high": 900, "low": 100}


def test_missing_answers_stay_in_the_base_and_a_margin_gives_the_other_ages(given):
    db = given(
        survey="geo,sex,age,education; A,F,15-24,low; A,F,15-24,high; A,F,15-24,; A,,15-24,",
        ages="geo,sex,age,n; A,F,0-14,50; A,F,15-19,40; A,F,20-24,60; A,F,25+,70",
        levels="age,education,n; 15-24,low,60; 15-24,high,40",
    )
    db.base(year=2020, records="survey", margins=["ages", "levels"], actors=50)
    assert persons(db, "education", "first_age(age) between 15 and 24") == {None: 50, "low": 30, "high": 20}
    assert persons(db, "first_age(age) >= 15") == {False: 50, True: 170}


def test_an_age_group_that_the_survey_covers_in_part_is_split(given):
    db = given(survey="geo,sex,age,education; A,F,16-19,low")
    fill(db, population="geo,year,sex,age,n; A,2020,F,10-14,50; A,2020,F,15-19,50; A,2020,F,20-24,50")
    db.base(records="survey", margins="population", actors=50)
    assert persons(db, "age") == {"10-14": 50, "15": 10, "16-19": 40, "20-24": 50}


def test_imputation_gives_children_no_degrees_or_jobs_unless_asked(given):
    db = fill(given(survey=SURVEY), population=POPULATION)
    impute = dict.fromkeys(["education", "labour_status"], ("survey", ["geo", "sex", "age"]))
    db.base(impute=impute, minimum=1, actors=500)
    assert persons(db, "education") == {None: 3000, "low": 6800, "high": 10200}
    assert persons(db, "labour_status", "age = '0-14'") == {None: 3000}
    db.base(impute={"education": ("survey", ["sex"])}, minimum=1, actors=500, all_ages="education")
    assert persons(db, "education") == {"low": 8000, "high": 12000}


def test_the_rows_of_the_ages_that_are_kept_count_as_used(given):
    db = fill(given(survey=SURVEY), population=f"{POPULATION}; B,2020,F,0-14,5; A,2019,F,0-14,5")
    db.base(records="survey", actors=50)
    query = "select status, sum(row_count) from meta.input_use where table_name = 'input.population' group by all"
    assert dict(rows(db, query)) == {"used": 2, "overridden": 4, "outside": 2}


def test_a_birthplace_that_is_not_stated_is_none_and_a_margin_of_everybody_is_met(given):
    db = given(
        survey="geo,sex,age,birthplace,n; A,F,15+,A,60; A,F,15+,B,20; A,F,15+,not stated,20",
        origins="birthplace,n; A,90; B,30",
    )
    fill(db, population="geo,year,sex,age,n; A,2020,F,0-14,20; A,2020,F,15+,100")
    assert not db.base(records="survey", margins="origins", actors=50).warnings
    assert persons(db, "birthplace") == {"A": 60, "B": 20, None: 40}


def build(given, survey, margins=(), **tables):
    db = fill(given(survey=survey, **tables), population=POPULATION)
    return db, db.base(records="survey", margins=[*margins, *tables], actors=50).warnings


@pytest.mark.parametrize(
    ("rows_given", "margins", "answered"),
    [
        ("A,F,15-64,high,6500", [], 6500),
        pytest.param("A,F,15-64,high,1", ["population"], 6500, marks=pytest.mark.slow),
        pytest.param("A,F,15-64,high,6500; A,M,15+,high,8500", [], 15000, marks=pytest.mark.slow),
    ],
)
def test_the_sex_or_its_ages_that_a_survey_lacks_are_kept(given, rows_given, margins, answered):
    db, warnings = build(given, f"geo,sex,age,education,n; {rows_given}", margins)
    assert persons(db, "sex") == {"F": 10000, "M": 10000}
    assert persons(db, "education") == {"high": answered, None: 20000 - answered}
    assert not warnings


@pytest.mark.parametrize(
    ("younger", "last", "oldest"),
    [(5850, 2650, {"60+": 5300}), pytest.param(5850, 130, {"60": 260, "65+": 4000}, marks=pytest.mark.slow)],
)
def test_the_weight_of_the_last_age_says_whether_it_is_top_coded(given, younger, last, oldest):
    db, warnings = build(given, "geo,sex,age,n; " + "; ".join(f"A,{s},15,{younger}; A,{s},60,{last}" for s in "FM"))
    assert persons(db, "age") == {"0-14": 3000, "15": 2 * younger} | oldest
    assert not warnings


@pytest.mark.parametrize(
    ("levels", "low"),
    [
        ("education,n; low,60; high,40", 10200),
        pytest.param("sex,education,n; F,low,.6; F,high,.4; M,low,.2; M,high,.8", 6800, marks=pytest.mark.slow),
        pytest.param(
            "age,education,n; 15-64,low,10; 15-64,high,90; 65+,low,50; 65+,high,50", 3300, marks=pytest.mark.slow
        ),
    ],
)
def test_a_margin_of_shares_keeps_the_size_of_the_population(given, levels, low):
    db, warnings = build(given, SURVEY, levels=levels)
    assert persons(db, "education") == {None: 3000, "low": low, "high": 17000 - low}
    assert not warnings


def test_records_without_ages_give_children_no_degrees(given):
    db, warnings = build(given, "geo,sex,education; A,F,high; A,M,high", ["population"])
    assert persons(db, "education") == {None: 3000, "high": 17000}
    assert not warnings


@pytest.mark.slow
@pytest.mark.parametrize(("n", "words"), [(10000, "count twice: A (3,000)"), (100, "give 3,200 persons")])
def test_weights_that_double_a_group_or_lose_many_give_a_warning(given, n, words):
    _, (warning,) = build(given, f"geo,sex,age,n; A,F,15+,{n}; A,M,15+,{n}")
    assert words in warning
