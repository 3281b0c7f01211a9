"""Each module recovers its inputs, on parameters that are not neutral."""

from math import exp, log

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.special import expit, logit

from cohortdb import InputError
from support import counted, fill, indicator, rows, sampled, total, value

NO_DEATHS = "rate; 0"


def share(db, dimension, category, **where):
    return total(db, "breakdown", dimension=dimension, category=category, **where) / total(
        db, "breakdown", dimension=dimension, **where
    )


def test_mortality_and_fertility_follow_current_education(db):
    fill(
        db,
        population="geo,year,sex,age,education,n; A,2020,M,50,low,5e4; A,2020,M,50,high,5e4; A,2020,F,14,high,5e4",
        graduation="education,age,share; low,16,1; medium,18,1; high,22,1",
        mortality="sex,education,rate; F,,0; M,,0.02; M,low,0.08",
        fertility="age,education,rate; 15-49,low,0.01; 15-49,medium,0.05; 15-49,high,0.2",
    ).run("micro", 2020, 2030, actors=150_000)
    for level, rate in (("low", 0.08), ("high", 0.02)):
        assert total(db, "breakdown", year=2030, age=60, dimension="education", category=level) == sampled(
            exp(-10 * rate), 5e4, of=5e4
        )
    # Three years at the low level, four at the medium one, and from 22 to 24.5 at the high one.
    assert total(db, "component", component="births") == counted(5e4 * (0.03 + 0.2 + 0.5), 1)
    assert total(db, "event", kind="graduation") == 2 * 5e4
    assert share(db, "student", "true", year=2025, sex="F", age=15) == 1
    assert (
        share(db, "student", "true", year=2030, sex="F", age=20) == share(db, "student", "true", year=2025, age=0) == 0
    )


def test_fertility_ratios_hold_and_keep_the_level(db):
    fill(
        db,
        population="""geo,year,sex,age,birthplace,duration,age_at_arrival,n; A,2020,F,30,A,,,60000
            A,2020,F,30,X,0,,20000; A,2020,F,30,X,10+,15+,10000; A,2020,F,30,X,,0-14,10000""",
        mortality=NO_DEATHS,
        fertility="age,rate; 30-31,0.2; 32-45,0.1",
        fertility_ratio="birthplace,generation,duration,odds_ratio; X,1,,2; X,1,0-2,1.5; X,1.5,,1.25",
    ).run("micro", 2020, 2026, actors=100_000, step=1, histories=1, actors_at=[2020])
    births = """
        select count(*) from output.history join output.actor using (id) where kind = 'birth' and floor(moment) = ?
            and generation = ? and coalesce(arrived > 2019, false) = ?
    """
    # The base has women at age 30 alone, where the mean ratio is 1.525. They spend half of 2020 at that age.
    rate = (0.2 / 1.525 + 0.2) / 2
    for group, women, ratio in (
        (("native", False), 6e4, 1),
        (("1", True), 2e4, 3),
        (("1", False), 1e4, 2),
        (("1.5", False), 1e4, 1.25),
    ):
        assert value(db, births, 2020, *group) == counted(women * ratio * rate, 1)
    assert value(db, births, 2024, "1", True) == counted(2e4 * 2 * 0.1, 1)
    assert share(db, "generation", "2", year=2021, age=0) == sampled(0.925 / 1.525, 25_000)
    assert share(db, "duration", "3-4", year=2024, age=30) == 0.2


def test_student_status_lowers_fertility_without_changing_its_level(db):
    fill(
        db,
        population="geo,year,sex,age,n; A,2020,F,15-34,200000",
        mortality=NO_DEATHS,
        education_logit="at_least,coefficient; medium,30; high,0",
        graduation="education,age,share; low,16,1; medium,18,1; high,30,1",
        fertility="age,rate; 20-28,0.1",
        fertility_ratio="student,odds_ratio; true,0.25",
    ).run("micro", 2020, 2021, actors=200_000, histories=1, actors_at=[2020])
    assert total(db, "component", component="births") == counted(9 * 1e4 * 0.1, 1)
    assert indicator(db, "tfr", year=2020) == pytest.approx(0.9, abs=4 * 0.9 / 9000**0.5)
    by_students = "select avg(student::integer) from output.history join output.actor using (id) where kind = 'birth'"
    assert value(db, by_students) == sampled(0.25 / 1.25, 9000)


def test_education_follows_the_cumulative_logits(db):
    mothers = "".join(f"; {geo},2020,F,30,{level},40000" for geo in "ABC" for level in ("low", "high"))
    fill(
        db,
        population="geo,year,sex,age,education,n" + mothers,
        mortality=NO_DEATHS,
        fertility="age,rate; 30-35,0.2",
        immigration="geo,sex,age,birthplace,mother_education,n; A,M,5,X,high,4000",
        education_logit="""at_least,term,geo,sex,birthplace,mother_education,coefficient
            medium,,,,,,0.2; high,,,,,,-1.5; medium,cohort,,,,,0.05; high,cohort,,,,,0.06; high,,,F,,,0.4
            medium,,,,,low,-1.2; high,,,,,low,-0.9; high,,,,X,,-0.7; medium,,B,,,,9; high,,B,,,,6; high,,C,,,,2""",
        graduation="education,age,share; low,16,1; medium,18,0.75; medium,20,0.25; high,24,1",
    ).run("micro", 2020, 2025, actors=240_000, by=["final_education", "mother_education"])
    children = """
        select sum(n) filter (final_education != 'low'), sum(n) filter (final_education = 'high'), sum(n)
        from output.detail where year = 2025 and age = 0 and geo = ? and sex = ? and mother_education = ?
    """
    cohort = 17  # born in 2020-24
    medium, high = 0.2 + 0.05 * cohort, -1.5 + 0.06 * cohort
    expected = {
        ("A", "M", "high"): (expit(medium), expit(high)),
        ("A", "F", "low"): (expit(medium - 1.2), expit(high + 0.4 - 0.9)),
        ("B", "F", "high"): (expit(medium + 9), 0.9),  # capped
        ("C", "M", "high"): (expit(medium), expit(medium)),  # the logits cross
    }
    for cell, chances in expected.items():
        ((*reached, born),) = rows(db, children, *cell)
        assert reached == [sampled(chance, born, of=born) for chance in chances]
    # Arrivals at age 5 in 2020 are of the cohort 2010-14 or 2015-19; all the later ones, of 2015-19.
    arrived = 0.1 * expit(-1.5 + 0.06 * 15 - 0.7) + 0.9 * expit(-1.5 + 0.06 * 16 - 0.7)
    high_arrivals = (
        "select sum(n) from output.detail where year = 2025 and age between 5 and 10 and final_education = 'high'"
    )
    assert value(db, high_arrivals) == sampled(arrived, 20_000, of=20_000)
    assert share(db, "education", "low", year=2025, age=0) == 1


def test_young_adults_keep_their_present_level_and_may_go_further(db):
    fill(
        db,
        population=(
            "geo,year,sex,age,education,n; A,2020,M,19,low,40000; A,2020,F,19,medium,40000; A,2020,F,16,high,100"
        ),
        mortality=NO_DEATHS,
        education_logit=f"at_least,coefficient; medium,{logit(0.8)}; high,{logit(0.2)}",
        graduation="education,age,share; low,16,1; medium,18,0.75; medium,21,0.25; high,24,1",
    ).run("micro", 2020, 2030, actors=80_100)
    base = rows(db, "select sex, education, n from output.population_by_education where year = 2020 order by all")
    assert base == [("F", "high", 100), ("F", "medium", 40_000), ("M", "low", 40_000)]
    # Of the men still at the low level, 0.2 stay there for every 0.8 * 0.25 who graduate late.
    assert share(db, "education", "low", year=2030, sex="M") == sampled(0.5, 40_000)
    assert share(db, "education", "high", year=2030, sex="M") == sampled(0.125, 40_000)


WORKERS = """geo,year,sex,age,education,birthplace,duration,n; A,2020,F,40,low,A,,40000; A,2020,F,40,high,A,,40000
    A,2020,F,40,low,X,2,40000; A,2020,F,10,low,A,,20000; A,2020,F,80,high,A,,20000"""
EFFECTS = """geo,education,birthplace,generation,duration,coefficient; ,low,,,,-0.5; ,,X,1,0-4,-1.5; ,,X,1,5+,-0.7
    ,low,X,1,,0.4; A,,X,1,,0.3"""


def test_participation_employment_and_their_ratios(db):
    fill(
        db,
        population=WORKERS,
        mortality=NO_DEATHS,
        participation="year,age,rate; 2020,0+,0.7; 2025,0+,0.8",
        participation_effect=EFFECTS,
        employment="birth_group,rate; ,0.9; foreign,0.6",
        productivity="education,weight; low,0.5; medium,1; high,2",
    ).run("micro", 2020, 2025, actors=160_000)
    at = {2020: (0.7, -1.5), 2025: (0.8, -0.7)}
    weighted = {}
    for year, (rate, stay) in at.items():
        groups = {("native", "high"): 0, ("native", "low"): -0.5, ("foreign", "low"): -0.5 + stay + 0.4 + 0.3}
        for (group, level), effect in groups.items():
            cell = {"year": year, "age": year - 1980, "birth_group": group, "education": level}
            active = 40_000 - total(db, "detail", labour_status="inactive", **cell)
            assert active == sampled(expit(logit(rate) + effect), 40_000, of=40_000)
            assert total(db, "detail", labour_status="employed", **cell) == sampled(
                0.9 if group == "native" else 0.6, active, of=active
            )
        inactive = total(db, "detail", year=year, labour_status="inactive")
        by_level = dict(
            rows(
                db,
                "select education, sum(n) from output.detail where year = ? and labour_status != 'inactive' group by 1",
                year,
            )
        )
        weighted[year] = inactive / (0.5 * by_level["low"] + 2 * by_level["high"])
        assert indicator(db, "lfdr", year=year) == pytest.approx(inactive / (160_000 - inactive))
    assert indicator(db, "pwlfdr", year=2025) == pytest.approx(weighted[2025] / weighted[2020])
    assert indicator(db, "share_born_abroad", year=2020) == 0.25


def test_effects_can_be_contrasted_to_the_population(db):
    setting = "name,value; participation_basis,population"
    fill(
        db,
        population=WORKERS,
        mortality=NO_DEATHS,
        participation="age,rate; 15-74,0.7",
        participation_effect=EFFECTS,
        setting=setting,
    )
    db.run("micro", 2020, 2021, actors=160_000)
    assert indicator(db, "labour_force", year=2020) == sampled(0.7, 120_000, of=120_000)
    low, high = (
        total(db, "detail", year=2020, labour_status="active", birth_group="native", education=e) / 4e4
        for e in ("low", "high")
    )
    assert logit(high) - logit(low) == pytest.approx(0.5, abs=0.07)


def test_the_cohort_development_method_carries_entry_and_exit_forward(db):
    fill(
        db,
        population="geo,year,sex,age,n; A,2020,F,22,1000",
        mortality=NO_DEATHS,
        participation="""year,age,rate; 2015,15-19,0.1; 2015,20-24,0.4; 2015,25-29,0.6; 2015,30-34,0.5
            2020,15-19,0.1; 2020,20-24,0.55; 2020,25-29,0.7; 2020,30-34,0.45""",
        setting="name,value; participation_trend,cohort_development",
    ).run("cohort", 2020, 2030)
    # Half of the inactive enter between the early and the late twenties; a quarter of the active then leave.
    assert indicator(db, "labour_force", year=2025) == pytest.approx(775)
    assert indicator(db, "labour_force", year=2030) == pytest.approx(775 * 0.75)
    assert indicator(db, "lfdr", year=2020) == pytest.approx(450 / 550)


def test_emigration_is_recomputed_on_the_young_and_converges(db):
    fill(
        db,
        population="geo,year,sex,age,birthplace,n"
        + "".join(f"; A,2020,{sex},0-59,{place},{n}" for sex in "FM" for place, n in (("A", 240_000), ("X", 60_000))),
        mortality=NO_DEATHS,
        mobility="birth_group,rate; native,0.02; foreign,0.05",
        mobility_convergence="birth_group,target,start_year,years; native,0.06,2021,4",
        migration_schedule="sex,age,share; F,20-29,0.3; M,20-29,0.5; M,40-49,0.2",
    ).run("micro", 2020, 2026, actors=600_000, step=1)
    young = "select sum(n) from output.detail where year = ? and birth_group = ? and age between 20 and 30"
    for year, rate in ((2020, 0.02), (2023, 0.04), (2025, 0.06)):
        expected = rate * value(db, young, year, "native") + 0.05 * value(db, young, year, "foreign")
        # Rates are set on 1 January, and the cells that they apply to shrink a little in the year.
        assert total(db, "event", kind="departure", year=year) == pytest.approx(
            expected, abs=4 * expected**0.5 + 0.015 * expected
        )
    leavers = total(db, "component", component="emigrants")
    assert total(db, "component", component="emigrants", sex="F") == sampled(0.3, leavers, of=leavers)


def test_a_birth_group_that_the_base_lacks_keeps_its_destinations(db):
    fill(
        db,
        population="geo,year,sex,age,n; A,2020,F,60,1000; B,2020,F,60,1000",
        mortality=NO_DEATHS,
        immigration="geo,sex,age,n; A,F,22,1000",
        mobility="geo,rate; A,0.1",
        destination="geo,destination,share; A,world,1",
    ).run("micro", 2020, 2030, actors=2000)
    assert total(db, "event", kind="departure") > 1000
    assert total(db, geo="B", year=2030) == 1000


def test_an_areas_own_ages_of_graduation_replace_the_general_ones(db):
    fill(
        db,
        population="geo,year,sex,age,education,n; A,2020,F,14,high,100; B,2020,F,14,high,100",
        mortality=NO_DEATHS,
        graduation="geo,education,age,share; ,low,16,1; ,medium,18,1; ,high,22,1; A,high,26,1",
    ).run("micro", 2020, 2030, actors=200)
    assert [share(db, "education", "high", geo=geo, year=2030) for geo in "AB"] == [0, 1]


def test_arrivals_are_derived_copied_and_reweighted(db):
    fill(
        db,
        population="""geo,year,sex,age,birthplace,duration,education,religion,n; A,2020,F,30,A,,medium,none,60000
            A,2020,F,30,X,0-4,low,one,3000; A,2020,F,30,X,0-4,high,other,1000; A,2020,F,30,X,10+,medium,none,9000
            B,2020,F,30,B,,medium,none,27000""",
        mortality=NO_DEATHS,
        origin_population="birthplace,year,n; X,2020,1000000; X,2030,2000000",
        origin_emigration="birthplace,rate; X,0.005",
        origin_destination="birthplace,geo,share; X,A,0.8; X,B,0.2",
        migration_schedule="sex,age,share; F,60,1",
        scenario="scenario; selective",
    )
    fill(
        db,
        immigrant_share="scenario,dimension,category,share; selective,education,low,0.2; selective,education,high,0.8",
    )
    db.run("micro", 2020, 2025, actors=100_000, scenario="*", by=["religion"])
    assert total(db, "event", run="micro", kind="arrival", geo="A", year=2024) == pytest.approx(0.8 * 7000)
    for run, high in (("micro", 0.25), ("micro_selective", 0.8)):
        traits = (
            "select education, religion, sum(n) from output.detail where run = ?"
            " and year = 2025 and age >= 60 group by all order by all"
        )
        assert rows(db, traits, run) == [
            ("high", "other", sampled(high, 3e4, of=3e4)),
            ("low", "one", sampled(1 - high, 3e4, of=3e4)),
        ]


def test_arrivals_education_from_a_multinomial_logit(db):
    fill(
        db,
        population="geo,year,sex,age,education,n; A,2020,F,30,low,50000",
        mortality=NO_DEATHS,
        immigration="geo,sex,age,birthplace,n; A,M,42,X,40000; A,F,42,Y,40000",
        immigrant_education_logit=(
            "education,term,birthplace,coefficient; medium,,,0.5; high,,,-1; high,cohort,,0.1; high,,Y,1"
        ),
    ).run("micro", 2020, 2021, actors=50_000)
    for sex, high in (("M", -1 + 0.8), ("F", 0.8)):  # born in 1975-79, the eighth cohort
        odds = {"low": 1, "medium": exp(0.5), "high": exp(high)}
        for level in odds:
            assert share(db, "education", level, year=2021, sex=sex, age=40) == sampled(
                odds[level] / sum(odds.values()), 40_000
            )


def test_religion_and_language_are_inherited_then_changed(db):
    fill(
        db,
        population="geo,year,sex,age,birthplace,duration,religion,language,n; A,2020,F,30,X,10+,a,other,100000",
        mortality=NO_DEATHS,
        fertility="age,rate; 30-31,0.5",
        religion_change="age,religion,new_religion,rate; 15+,a,b,0.1; 15+,a,c,0.05; 15+,b,a,0.2",
        language_change=f"generation,language,new_language,rate; 2,other,official,{log(2)}",
    ).run("micro", 2020, 2026, actors=100_000, step=1)
    flows = np.array([[-0.15, 0.2, 0], [0.1, -0.2, 0], [0.05, 0, 0]])
    for religion, chance in zip("abc", expm(6 * flows)[:, 0], strict=True):
        assert share(db, "religion", religion, year=2026, age=35) == sampled(chance, 100_000)
    born_as_a = np.mean([expm(moment * flows)[0, 0] for moment in (np.arange(100) + 0.5) / 100])
    assert share(db, "religion", "a", year=2021, age=0) == sampled(born_as_a, 50_000)
    assert share(db, "language", "other", year=2021, age=0) == sampled(0.5 / log(2), 50_000)
    assert share(db, "language", "other", year=2026, age=35) == 1


def test_sampling_rules_oversample_small_groups_and_keep_every_cell(db):
    cells = {("A", 30): 1_000_000, ("X", 30): 500, ("Y", 30): 20, ("Y", 31): 0.001}
    fill(
        db,
        population="geo,year,sex,birthplace,age,n"
        + "".join(f"; A,2020,F,{place},{age},{n}" for (place, age), n in cells.items()),
        mortality=NO_DEATHS,
        sampling_rule="above,actors,fraction; 0,2,; 30,10,; 100,30,; 1000,40,; 10000,,0.0005",
    ).run("micro", 2020, 2021, actors=5320, actors_at=[2020])
    found = rows(
        db, "select birthplace, floor(2020 - born), count(*), sum(weight) from output.actor group by all order by all"
    )
    assert [row[2] for row in found] == pytest.approx([5000, 300, 20, 1], abs=1)
    assert sum(row[2] for row in found) == 5320
    assert [row[3] for row in found] == pytest.approx(list(cells.values()), abs=1e-9)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"education_logit": "at_least,coefficient; medium,1"}, "at_least=high.*intercept"),
        ({"graduation": "education,age,share; low,16,1; medium,18,1"}, "education=high.*must sum to 1"),
        ({"graduation": "education,age,share; high,35,1"}, "age=35.*between 6 and 30"),
        ({"fertility_ratio": "birthplace,odds_ratio; Atlantis,2"}, "birthplace=Atlantis"),
        ({"participation": "age,rate; 20,0.5", "employment": "education,rate; low,0.9"}, "education=high.*no rate"),
        ({"participation": "age,rate; 20,0.5", "setting": "name,value; participation_trend,up"}, "value is up"),
        (
            {
                "participation": "year,age,rate; 2020,20,0.5",
                "setting": "name,value; participation_trend,cohort_development",
            },
            "two years",
        ),
        ({"mobility": "birth_group,rate; native,0.1"}, "birth_group=foreign.*no rate"),
        ({"origin_emigration": "birthplace,rate; Z,0.1"}, "birthplace=Z.*origin_population"),
        (
            {
                "immigration": "geo,sex,age,n; A,F,30,9",
                "immigrant_share": "dimension,category,share; education,low,0.5",
            },
            "sum to 1",
        ),
    ],
)
def test_a_mistake_in_a_modules_table_is_named(db, tables, words):
    with pytest.raises(InputError, match=words):
        fill(db, population=WORKERS, mortality=NO_DEATHS, **tables).run("micro", 2020, 2025, actors=100)
