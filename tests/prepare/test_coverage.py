"""Partly filled tables give a warning, and history that a run does not use gives none."""

import re

import pytest

from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.errors import WARNING
from cohortdb.methods import cohort
from cohortdb.methods.prepare import demography
from cohortdb.sql import connections
from support import fill

PEOPLE = "geo,year,sex,age,n; A,2025,F,0-84,9000; A,2025,M,0-84,9000; B,2025,F,0-84,9000"
SOUND = {
    "population": f"{PEOPLE}; B,2025,M,0-84,9000",
    "mortality": "age,rate; 0-64,0.002; 65+,0.06",
    "fertility": "age,rate; 20-39,0.08",
}


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"population": PEOPLE}, "(B M: 80 ages from 0 to 79)"),
        ({"population": f"{PEOPLE}; B,2025,M,0-64,9000"}, "(B M: 15 ages from 65 to 79)"),
        ({"population": f"{PEOPLE}; B,2025,M,0-84,0"}, None),
        ({"fertility": "age,rate; 20,0.25; 25,0.26; 30,0.22"}, "(geo=A, age=21)"),
        ({"fertility": "age,rate; 20-29,0.1; 30-34,0; 35-39,0.05"}, None),
        ({"fertility": "geo,age,rate; A,20-39,0.08; B,20-29,0.08"}, "input.fertility (geo=B, age=30):"),
        ({"net_migration": "geo,sex,age,n; A,F,20-34,30"}, "(geo=A, sex=F): only this sex"),
        ({"mortality": "geo,year,sex,rate; ,2025,F,0.01; ,2025,M,0.01; B,,,0.02"}, "rows for B hold nowhere"),
        ({"mortality": "geo,year,rate; ,2025,0.01; B,1950,0.04"}, "(geo=B, year=1950): these rows hold in 2025"),
        ({"mortality": "geo,year,rate; ,2025,0.01; B,2050,0.005"}, "(geo=B, year=2050): these rows hold in 2025"),
        ({"mortality": "geo,year,rate; ,2025,0.01; B,2020,0.02"}, None),
    ],
)
def test_a_gap_is_named_unless_it_is_written_out(db, tables, expected):
    with connections.reading(fill(db, **SOUND | tables).path) as con:
        given = inputs.current(con, cohort.MODEL.tables)
    with compute.context(given, Settings("cohort", 2025, 2026), 1) as run:
        demography.prepare(run)
    assert [expected in note for note in run.notes if note.startswith(WARNING)] == [True] * bool(expected)


def parts(columns, *groups, ages=(("0-19", 1), ("20-84", 3))):
    """A population in which each group is its cells of `columns`, and its size."""
    cells = (f"; A,2025,{sex},{age},{group},{size * n}" for sex in "FM" for age, n in ages for group, size in groups)
    return f"geo,year,sex,age,{columns},n" + "".join(cells)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"population": parts("education", ("low", 400), ("high", 600), ("", 1000))}, ["education"]),
        ({"population": parts("education", ("low", 400), ("high", 600), ("", 100))}, []),
        ({"population": parts("birthplace", ("X", 250), ("", 750))}, []),
        ({"population": parts("language", ("l", 400), ("m", 600)) + "; A,2025,F,0-84,,4020"}, ["language"]),
        (
            {"population": parts("education,religion", ("low,", 1000), (",r", 300), (",s", 700), (",", 1000))},
            ["education", "religion"],
        ),
        (
            {"population": parts("birthplace,duration", ("A,", 5000), ("X,0-4", 30), ("X,5+", 70), ("X,", 100))},
            ["duration"],
        ),
        ({"population": parts("education", ("low", 1000), ages=[("15-84", 1)]) + "; A,2025,F,0-14,,1000"}, []),
        ({"immigration": "geo,sex,age,birthplace,n; A,F,20,X,10; A,F,20,Y,20; A,F,20,,30"}, ["birthplace"]),
    ],
)
def test_totals_beside_their_parts_are_named(db, tables, expected):
    with connections.reading(fill(db, **SOUND | tables).path) as con:
        given = inputs.current(con, cohort.MODEL.tables)
    with compute.context(given, Settings("cohort", 2025, 2026), 1) as run:
        demography.prepare(run)
    assert re.findall(r"rows without (\w+) match the sum", " ".join(run.notes)) == expected


def test_history_and_other_areas_give_a_run_no_warning(db):
    fill(
        db,
        population=f"{PEOPLE.replace('9000', '90000')}; B,2025,M,0-84,900; A,1990,F,0-84,5000; A,1991,F,0-84,9000",
        mortality="year,rate; 1917,0.02; 1918,0.05; 2019,0.012; 2025,0.012",
        fertility="year,age,rate; 1950,20-24,0.1; 1951,20-39,0.1; 2025,20-39,0.08",
        net_migration="geo,sex,age,n; A,F,0-14,600; A,M,0-14,600; A,F,20-59,-1500; A,M,20-59,-1500",
    )
    assert not db.run("cohort", 2025, 2030, areas=["A"], threads=1)[0].warnings
    assert {check.name for check in db.check() if not check.passed} >= {"population_jumps", "rate_jumps"}
