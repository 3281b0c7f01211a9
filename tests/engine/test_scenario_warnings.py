"""What a run says of a scenario that may not do what its author meant, and the results of those that do."""

import pytest

from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.errors import WARNING
from cohortdb.methods import cohort
from cohortdb.methods.prepare import demography
from cohortdb.sql import connections
from support import fill, indicator, prepared, rows

ISLANDS = {
    "population": "geo,year,sex,age,n; Isle,2025,F,15-39,15000; Main,2025,F,15-39,15000",
    "mortality": "rate; 0.004",
    "scenario": "scenario; s",
}
SCHEDULE = {"20-24": 0.04, "25-29": 0.09, "30-34": 0.11, "35-39": 0.06}
MIGRANTS = "geo,sex,age,n; Isle,F,20-34,100; Isle,M,20-34,100"


def fertility(year="", scenario="", more=0.0):
    return "scenario,year,age,rate" + "".join(
        f"; {scenario},{year},{age},{rate + more}" for age, rate in SCHEDULE.items()
    )


def about_scenario(run):
    return [warning for warning in run.warnings if "cenario" in warning or "fertility" in warning]


@pytest.mark.slow
def test_a_schedule_for_2050_is_reached_along_a_path_and_held(db):
    fill(fill(db, **ISLANDS, fertility=fertility()), fertility=fertility(2050, "s", 0.01))
    (run,) = db.run("cohort", 2025, 2052, scenario="s")
    found = [indicator(db, "tfr", geo="Isle", year=year) for year in (2025, 2040, 2050, 2051)]
    assert (found, about_scenario(run)) == (pytest.approx([1.5, 1.62, 1.7, 1.7]), [])
    assert rows(db, "select status, row_count from meta.input_use where table_name = 'input.fertility'") == [
        ("used", 8)
    ]


def test_a_row_for_one_age_group_leaves_the_others(db):
    fill(db, **ISLANDS, fertility=fertility(2025) + "; s,2040,35-39,0.08")
    query = "select sum(rate) from prepared.fertility where geo = 'Isle' and year in (2025, 2028, 2040, 2051)"
    query += " group by year order by year"
    assert [tfr for (tfr,) in prepared(db, query, 2025, 2052, "s")] == pytest.approx([1.5, 1.52, 1.6, 1.6])


def test_a_scenario_that_gives_one_age_of_emigrants_leaves_a_closed_area_closed_at_the_others(db):
    fill(db, **ISLANDS, emigration="scenario,geo,year,age,rate; s,Isle,2027,30,0.2")
    query = (
        "select sum(rate), count(*) = count(rate) from prepared.emigration where sex = 'F' group by year order by year"
    )
    assert prepared(db, query, 2025, 2028, "s") == [(0, True), (0.1, True), (0.2, True), (0.2, True)]


def change(table, condition, expression="value * 1.2"):
    row = f"'s', '{table}', $${condition}$$, $${expression}$$"
    return f"(values ({row})) as made(scenario, table_name, condition, expression)"


NOTHING = "s changes nothing"
CHANGES = {
    "in a list": (change("fertility", "geo in ('Ilse', 'Main')"), ["partly met: nothing in this run has geo = 'Ilse'"]),
    "in an or": (change("mortality", "age > 60 and (sex = 'f' or 'M' = sex)"), ["has sex = 'f'"]),
    "spared": (change("mortality", "not geo like 'Il%'"), ["LIKE 'Il%'"]),
    "in a case": (change("fertility", "true", "rate * case geo when 'Mian' then 2 else 3 end"), ["'Mian'"]),
    "without rows": (change("net_migration", "geo in ('Isle', 'Main')"), ["has geo = 'Main'"]),
    "no row": (change("fertility", "age > 30 and age < 20"), ["changed no row", NOTHING]),
    "after the run": (change("fertility", "year >= 2031 and geo = 'Isle'"), [NOTHING]),
    "of zeros": (change("fertility", "age > 50"), ["left every value", NOTHING]),
    "another model's": (change("employment", "true"), ["does not use input.employment", NOTHING]),
    "persons": (
        "converge('s', 'net_migration', 300, 2025, 2030)",
        ["not their total: the 30 cells of Isle in 2030 sum to 9,000 in place of 200"],
    ),
    "persons by a factor": ("converge('s', 'net_migration', 'value * 1.5', 2025, 2030)", []),
    "rates": ("converge('s', 'fertility', 0.1, 2025, 2050, condition := 'geo != ''Main'' and age in (25, 26)')", []),
}  # fmt: skip


def said(db, made, *, areas=()):
    fill(db, **ISLANDS, fertility=fertility(), net_migration=MIGRANTS)
    with connections.writing(db.path) as con:
        con.execute(f"insert into input.change by name from {made}")
        given = inputs.current(con, cohort.MODEL.tables)
    with compute.context(given, Settings("cohort", 2025, 2031, "s", areas), 1) as run:
        if areas:
            cohort.prepare(run)(1)
        else:
            demography.prepare(run)
        return [note for note in run.changes.remarks(run.con) if note.startswith(WARNING)]


@pytest.mark.parametrize(("made", "expected"), CHANGES.values(), ids=CHANGES)
def test_a_change_that_may_not_do_what_is_meant(db, made, expected):
    warnings = said(db, made)
    assert len(warnings) == len(expected)
    assert all(words in warning for words, warning in zip(expected, warnings, strict=True))


def test_an_area_that_the_run_leaves_out_is_no_slip(db):
    assert said(db, change("fertility", "geo in ('Isle', 'Main')"), areas=("Isle",)) == []


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {
                "emigration": "rate; 0.1",
                "destination": "scenario,geo,destination,share; ,Isle,Main,1; ,Main,Isle,1; s,,world,1",
            },
            "Its rows in input.destination make no difference",
        ),
        ({"net_migration": "scenario,geo,sex,age,n; s,Isle,M,50,-70"}, "70 of its net emigrants are not there"),
    ],
    ids=["overridden", "capped"],
)
def test_rows_that_the_model_cannot_follow(db, tables, words):
    with connections.reading(fill(db, **ISLANDS, **tables).path) as con:
        given = inputs.current(con, cohort.MODEL.tables)
    with compute.prepared(cohort.MODEL, given, Settings("cohort", 2025, 2026, "s"), 1, lambda *_: None, {}) as project:
        made = project(1)
    assert [note.startswith(WARNING) for note in (*made.notes, *made.remarks) if words in note] == [True]
