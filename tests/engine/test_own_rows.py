"""Rows that a scenario adds, and changes that might be lost on the way to a model."""

import pytest

from cohortdb import InputError
from support import fill, prepared, total

TABLES = {
    "population": "geo,year,sex,age,n; A,2020,F,30,1000; B,2020,F,30,1000",
    "mortality": "geo,sex,rate; A,F,0; A,M,0; B,F,0; B,M,0",
    "scenario": "scenario; own",
}
ARRIVALS = "scenario,geo,year,sex,age,birthplace,n; ,A,2020,F,20,X,1000"


def yearly(db, value, table):
    query = f"select sum({value}) from prepared.{table} and year < 2025 group by year order by year"
    return [found for (found,) in prepared(db, query, scenario="own")]


def test_a_new_group_of_migrants_begins_in_its_year_and_leaves_the_others(db):
    fill(db, **TABLES, immigration=ARRIVALS + "; own,A,2022,F,20,Y,50")
    assert yearly(db, "n", "immigration where true") == [1000, 1000, 1050, 1050, 1050]


def test_a_new_year_for_one_group_of_migrants_leaves_the_others(db):
    fill(db, **TABLES, immigration=ARRIVALS + "; ,A,2020,F,20,Y,50; own,A,2022,F,20,Y,80")
    assert yearly(db, "n", "immigration where true") == [1050, 1065, 1080, 1080, 1080]


def test_a_condition_sees_the_birthplace_of_arrivals_that_name_none(db):
    change = "scenario,table_name,condition,expression; own,immigration,birthplace != 'X',0"
    fill(db, **TABLES, immigration=ARRIVALS + "; ,A,2020,F,20,,70", change=change)
    assert yearly(db, "n", "immigration where true") == [1000] * 5


def test_a_change_to_an_unknown_area_is_refused(db):
    fill(
        db, **TABLES, immigration=ARRIVALS, change="scenario,table_name,column_name,expression; own,immigration,geo,'Z'"
    )
    with pytest.raises(InputError, match=r"geo=Z.*no such geo"):
        yearly(db, "n", "immigration where true")


def test_the_cohort_model_follows_a_change_of_one_birth_groups_destinations(db):
    fill(
        db,
        **TABLES
        | {"population": "geo,year,sex,age,birthplace,n; A,2020,F,30,A,1000; A,2020,F,30,X,1000; B,2020,F,30,B,0"},
        emigration="geo,rate; A,0.1",
        destination="geo,destination,share; A,B,0.5; A,world,0.5",
        change=(
            "scenario,table_name,condition,expression;"
            " own,destination,birth_group = 'foreign',(destination = 'world')::integer"
        ),
    ).run("cohort", 2020, 2021, scenario="*")
    assert total(db, run="cohort_own", geo="B", year=2021) == pytest.approx(
        total(db, run="cohort", geo="B", year=2021) / 2
    )


def test_migrants_without_a_trajectory_come_in_all_of_them(db):
    fill(db, **TABLES, immigration="geo,sex,age,birthplace,trajectory,n; A,F,20,X,,1000; A,F,20,Y,1,10; A,F,20,Y,2,20")
    query = "select sum(n) from prepared.immigration where year = 2020 group by trajectory order by trajectory"
    assert prepared(db, query) == [(1010,), (1020,)]
    with pytest.raises(InputError, match="geo=B, trajectory=2"):
        prepared(fill(db, immigration="geo,sex,age,trajectory,n; B,F,20,1,5"), query)


def test_helpers_count_undated_arrivals_as_a_run_does(db):
    fill(db, **TABLES, immigration="geo,year,sex,age,birthplace,n; A,,F,20,X,100; A,2022,F,20,X,300")
    db.sql("insert into input.change by name from migration_event('own', 'X', 2022, 900)")
    assert yearly(db, "n", "immigration where true") == [100, 100, 900, 100, 100]


def test_a_composition_that_some_year_cannot_have_is_refused(db):
    fill(db, **TABLES, immigration=ARRIVALS + "; ,A,2020,F,20,Y,50; ,A,2022,F,20,X,1000")
    with pytest.raises(InputError, match="birthplace Y in every year"):
        db.sql("from recompose('own', 'birthplace', map {'X': 0.5, 'Y': 0.5}, 2020)")
