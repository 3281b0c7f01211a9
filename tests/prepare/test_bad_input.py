"""A user's mistake gives exit status 2 and a message that names the cell, and changes nothing."""

import pytest

from support import contents, fill

SOUND = {
    "population": "geo,year,sex,age,n; A,2020,F,30,1000; B,2020,M,40-44,500",
    "mortality": "geo,age,rate; A,0+,0.01; B,0+,0.01",
    "fertility": "geo,age,rate; A,20-39,0.1",
}
MISTAKES = {
    "missing rate": (
        {"mortality": "geo,age,rate; A,0+,0.01; B,0-45,0.01"},
        "mortality (geo=B, year=2021, sex=M, age=46)",
    ),
    "cycle of regions": ({"region": "geo,parent; A,B; B,A"}, "input.region (geo=A): a cycle"),
    "missing infant rate": ({"mortality": "age,rate; 1+,0.01"}, "geo=A, year=2020, sex=F, age=0"),
    "age missing in one year": (
        {"mortality": "year,age,rate; 2020,0+,0.01; 2022,0-31,0.01; 2022,33+,0.01; 2030,0+,0.01"},
        "geo=A, year=2021, sex=F, age=32",
    ),
    "area without fertility": ({"fertility": "geo,age,rate; B,20-39,0.1"}, "input.fertility (geo=A"),
    "partial emigration": ({"emigration": "geo,age,rate; A,0-30,0.1"}, "emigration (geo=A, year=2020, sex=F, age=31)"),
    "duplicate key": (
        {"population": SOUND["population"] + "; A,2020,F,30,5"},
        "geo=A, year=2020, sex=F, age=30): the same key",
    ),
    "overlapping ages": ({"population": SOUND["population"] + "; B,2020,M,42,5"}, "age=42): this age group overlaps"),
    "overlapping periods": (
        {"mortality": "year,last_year,rate; 2020,2024,0.01; 2024,2029,0.02"},
        "year=2024): several rows",
    ),
    "negative count": ({"population": SOUND["population"] + "; A,2020,F,31,-5"}, "age=31): n is -5"),
    "not a number": ({"fertility": "geo,age,rate; A,25,nan"}, "(geo=A, age=25): rate is nan"),
    "rate per thousand": ({"fertility": "geo,age,rate; A,25,95"}, "must be at most 1"),
    "unknown sex": ({"population": SOUND["population"] + "; A,2020,X,31,5"}, "sex is X"),
    "unknown age": ({"population": SOUND["population"] + "; A,2020,F,old,5"}, "age is old"),
    "unknown area": ({"immigration": "geo,sex,age,n; ZZ,F,20,5"}, "immigration (geo=ZZ)"),
    "regions' migrants": ({"region": "geo,parent; north,A", "immigration": "geo,sex,age,n; north,F,20,5"}, "part of A"),
    "mistyped area": ({"mortality": "geo,rate; ,0.01; a,0.02"}, "mortality (geo=a)"),
    "unknown group": ({"emigration": "birth_group,rate; ,0.1; natve,0.2"}, "birth_group=natve"),
    "unknown destination": ({"emigration": "rate; 0.1", "destination": "destination,share; C,1"}, "destination=C"),
    "shares": ({"emigration": "geo,rate; A,0.1", "destination": "geo,destination,share; A,B,0.9"}, "sum to 0.9"),
    "no destinations": ({"emigration": "rate; 0.1", "destination": "geo,destination,share; B,world,1"}, "(geo=A"),
    "own destination": ({"emigration": "geo,rate; A,0.1", "destination": "geo,destination,share; A,A,1"}, "its own"),
    "net and gross": (
        {"emigration": "geo,rate; A,0.1", "net_migration": "geo,sex,age,n; A,F,20,5"},
        "(geo=A): this area also",
    ),
    "no base year": ({"population": "geo,year,sex,age,n; A,2019,F,30,5"}, "no rows for 2020. Its years are: 2019"),
}


@pytest.mark.parametrize(("tables", "words"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_in_the_inputs_is_named(db, cli, tables, words):
    before = contents(fill(db, **SOUND | tables))
    status, _, message = cli("run", db.path, "--model", "cohort", "--start", 2020, "--end", 2025)
    assert status == 2
    assert words in message
    assert contents(db) == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--model", "macro"], "no model macro"),
        (["--end", 2020], "after the start"),
        (["--jump-off", 2022], "no use for --jump-off"),
        (["--areas", "A,C"], "no rows for C"),
        (["--scenario", "high"], "No scenario matches high"),
        (["--threads", 0], "at least one thread"),
    ],
)
def test_a_mistake_in_the_arguments_is_named(db, cli, arguments, words):
    fill(db, **SOUND)
    status, _, message = cli("run", db.path, "--model", "cohort", "--start", 2020, "--end", 2025, *arguments)
    assert (status, words in message) == (2, True)
