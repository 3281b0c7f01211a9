"""A scenario's rows beside those that it inherits: the values of 2020 to 2026, and what the run says of them."""

import pyarrow as pa
import pytest

from cohortdb.engine import compute
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import Settings
from cohortdb.errors import WARNING
from cohortdb.methods.prepare import areas, counts, labour, rates, terms
from cohortdb.sql import run as run_step

COMMON = {
    "population": "geo,year,sex,age,n; A,2020,F,30,1000; B,2020,F,30,1000",
    "scenario": "scenario,parent; child,; grandchild,child",
}
RATES = "scenario,geo,year,last_year,age,rate; "
PERSONS = "scenario,geo,year,sex,age,birthplace,n; "


def table_of(text):
    header, *lines = ([cell or None for cell in line.split(",")] for line in text.split("; "))
    return pa.table({name: pa.array(cells, pa.string()) for name, *cells in zip(header, *lines, strict=True)})


def prepare(run, name):
    areas.choose(run)
    if name == "immigration":
        rates.prepare(run, "mortality", default=0.1)
        run_step(run.con, "prepare/survivorship", into="prepared.survivorship", year=2020, top_age=100)
        counts.flow(run, name)
    elif name == "origin_population":
        terms.prepare(run, name)
    elif name == "participation":
        labour.prepare(run)
    else:
        rates.prepare(run, name, unlisted_is_zero=name == "fertility")


def outcome(name, rows, *cells, **more):
    """The yearly sums over each of `cells` under the last scenario that has rows, and the warnings."""
    scenario = next((each for each in ("grandchild", "child") if each in rows), "baseline")
    given = Inputs({table: table_of(text) for table, text in (COMMON | {name: rows} | more).items()}, {})
    with compute.context(given, Settings("cohort", 2020, 2027, scenario), 1) as run:
        prepare(run, name)
        query = f"select sum(columns('^(rate|n)$')) from prepared.{name} where year < 2027"
        query += " and {} group by year order by year"
        found = [pytest.approx([each for (each,) in run.con.execute(query.format(cell)).fetchall()]) for cell in cells]
        assert {entry.status for entry in run.use.account([name])} <= {"used", "overridden"}
        last_row = [each.fate for each in run.use.claims if name in each.table and rows.count(";") - 1 in each.numbers]
        assert last_row[-1].status == "used"
        return found, [note for note in (*run.notes, *run.changes.remarks(run.con)) if note.startswith(WARNING)]


# Rows, in hundredths, and the rates that they give at age 30 in A, at age 25 in A, and at age 30 in B.
FERTILITY = {
    "a target beside undated rates": (
        ",,,,20-39,10; child,,2024,,20-39,14",
        [10, 11, 12, 13, 14, 14, 14], [10, 11, 12, 13, 14, 14, 14], [10, 11, 12, 13, 14, 14, 14],
    ),
    "other age groups, and a target after the run": (
        ",,,,20-39,10; child,,2030,,30-34,20", [10, 11, 12, 13, 14, 15, 16], [10] * 7, [10, 11, 12, 13, 14, 15, 16],
    ),
    "one area, and a period": (
        ",,,,20-39,10; child,A,2022,2024,30,14", [10, 12, 14, 14, 14, 14, 14], [10] * 7, [10] * 7,
    ),
    "an age that the parent lacks": (
        ",,2020,,25,10; child,,2022,,30,4", [0, 2, 4, 4, 4, 4, 4], [10] * 7, [0, 2, 4, 4, 4, 4, 4],
    ),
    "between a parent's years": (
        ",A,2020,,20-39,10; ,A,2026,,20-39,16; ,B,,,30,5; child,A,2022,,30,20",
        [10, 15, 20, 19, 18, 17, 16], [10, 11, 12, 13, 14, 15, 16], [5] * 7,
    ),
    "one area after a parent's years": (
        ",,2020,,20-39,10; ,,2022,,20-39,8; child,A,2025,,30,14",
        [10, 9, 8, 10, 12, 14, 14], [10, 9, 8, 8, 8, 8, 8], [10, 9, 8, 8, 8, 8, 8],
    ),
    "for all, beside rates by area": (
        ",A,,,20-39,10; ,B,,,20-39,18; child,,2024,,30,14",
        [10, 11, 12, 13, 14, 14, 14], [10] * 7, [18, 17, 16, 15, 14, 14, 14],
    ),
    "undated, beside a parent's years": (
        ",,2020,,20-39,10; ,,2026,,20-39,16; child,,,,30,5", [5] * 7, [10, 11, 12, 13, 14, 15, 16], [5] * 7,
    ),
    "undated, beside a parent's observed years": (
        ",,2020,2021,20-39,8; ,,,,20-39,10; child,,,,20-39,5", [8, 8] + [5] * 5, [8, 8] + [5] * 5, [8, 8] + [5] * 5,
    ),
    "a target before the run": (",,,,20-39,10; child,,2015,,30,14", [14] * 7, [10] * 7, [14] * 7),
    "a grandchild goes on": (
        ",,,,20-39,10; child,,2022,,30,14; grandchild,A,2025,,25-30,8",
        [10, 12, 14, 12, 10, 8, 8], [10, 9.6, 9.2, 8.8, 8.4, 8, 8], [10, 12, 14, 14, 14, 14, 14],
    ),
    "a grandchild moves the target": (
        ",,,,20-39,10; child,A,2024,,20-39,14; grandchild,A,2024,,30,6",
        [10, 9, 8, 7, 6, 6, 6], [10, 11, 12, 13, 14, 14, 14], [10] * 7,
    ),
}  # fmt: skip


def hundredths(rows):
    return RATES + "; ".join(f"{row}e-2" for row in rows.split("; "))


@pytest.mark.parametrize("case", FERTILITY.values(), ids=FERTILITY)
def test_a_scenarios_rates(case):
    rows, *expected = case
    cells = ("geo = 'A' and age = 30", "geo = 'A' and age = 25", "geo = 'B' and age = 30")
    assert outcome("fertility", hundredths(rows), *cells) == ([[rate / 100 for rate in each] for each in expected], [])


def test_rates_for_one_sex_and_some_ages_beside_one_for_all():
    rows = "scenario,year,sex,age,rate; ,,,,0.5; child,2024,M,60+,0.1"
    cells = [f"geo = 'A' and sex = '{sex}' and age = {age}" for sex, age in (("M", 100), ("M", 59), ("F", 60))]
    assert outcome("mortality", rows, *cells) == ([[0.5, 0.4, 0.3, 0.2, 0.1, 0.1, 0.1], [0.5] * 7, [0.5] * 7], [])


def test_a_target_for_some_migrants_leaves_the_other_ages_and_sex():
    rows = PERSONS + ",A,,F,20-29,X,100; ,A,,M,20-29,X,100; child,A,2022,F,25-34,X,300"
    found, warnings = outcome("immigration", rows, "sex = 'F' and age >= 25", "sex = 'F' and age < 25", "sex = 'M'")
    assert (found, warnings) == ([[50, 175] + [300] * 5, [50] * 7, [100] * 7], [])


def test_a_target_in_a_table_without_ages():
    rows = "scenario,birthplace,year,n; ,X,,100; child,X,2024,140"
    assert outcome("origin_population", rows, "true") == ([[100, 110, 120, 130, 140, 140, 140]], [])


def test_a_target_takes_the_place_of_the_cohorts_trend():
    rows = "scenario,year,age,rate; ,2015,15-74,0.5; ,2020,15-74,0.5; child,2024,60,0.9"
    trend = "name,value; participation_trend,cohort_development"
    cells = [f"geo = 'A' and sex = 'F' and age = {age}" for age in (60, 50)]
    assert outcome("participation", rows, *cells, setting=trend) == (
        [[0.5, 0.6, 0.7, 0.8, 0.9, 0.9, 0.9], [0.5] * 7],
        [],
    )


@pytest.mark.parametrize(
    ("name", "rows", "sums", "words"),
    [
        ("fertility", hundredths(",,,,20-39,10; child,,2024,,30,10"), [2] * 7, "child changes nothing"),
        ("fertility", hundredths(",,,,30,10; child,,,,30,20; grandchild,A,,,30,20"), [0.2] * 7, "equals one of child"),
        ("fertility", hundredths(",,,,30,10; ,A,,,30,20; child,,,,30,5"), [0.2] * 7, "only partly met"),
        ("fertility", hundredths(",,,,20-39,10; ,,2022,,30,20"), [2, 2, 2.1, 2, 2, 2, 2], "2022 hold only then"),
        ("fertility", hundredths(",,2020,,20-39,10; ,,2022,,30,20"), [2, 1.1] + [0.2] * 5, "95% of that year's sum"),
        ("immigration", PERSONS + ",A,2020,F,2,,5; ,A,2020,M,2,,5; ,A,2021,M,2,,6", [10] + [6] * 6, "only some"),
        ("immigration", PERSONS + ",A,,F,20,X,100; child,A,,F,20,,50", [150] * 7, "name no birthplace"),
    ],
    ids=["same", "same as the child", "hidden", "exception", "one age", "one sex", "total on top"],
)  # fmt: skip
def test_rows_that_may_not_do_what_is_meant(name, rows, sums, words):
    found, (warning,) = outcome(name, rows, "geo = 'A'")
    assert found == [sums]
    assert words in warning
