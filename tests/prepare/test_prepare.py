"""From input rows to single ages, every year and one rate per cell."""

from math import exp

import pytest

from cohortdb import InputError
from support import fill, prepared, rows

ONE_CELL = "geo,year,sex,age,n; A,2020,F,30,1000"
ANY_RATE = "rate; 0.01"


def by_age(db, table="population", year=2020):
    return dict(prepared(db, f"select age, sum(n) from prepared.{table} where year = {year} group by age"))


def test_age_labels(db):
    fill(db)
    labels = ["7", "5-9", "100+", "Y_LT1", "Y_LT5", "Y10-14", "Y_GE85", "9-5", "200", "TOTAL", "5.5"]
    assert rows(db, "select first_age(label), last_age(label) from (select unnest(?) as label)", labels)[:7] == [
        (7, 7), (5, 9), (100, None), (0, 0), (0, 4), (10, 14), (85, None),
    ]  # fmt: skip
    assert rows(db, "select first_age(unnest(?))", labels[7:]) == [(None,)] * 4


def test_a_straight_line_is_recovered_from_groups_of_unequal_width(db):
    true = {age: 1000 - 7 * age for age in range(40)}
    bands = [(0, 0), (1, 4), (5, 9), (10, 19), (20, 24), (25, 39)]
    lines = "".join(f"; A,2020,F,{low}-{high},{sum(true[age] for age in range(low, high + 1))}" for low, high in bands)
    assert by_age(fill(db, population="geo,year,sex,age,n" + lines, mortality=ANY_RATE)) == pytest.approx(true)


def test_splitting_keeps_totals_and_signs_beside_extreme_neighbours(db):
    groups = [1_000_000, 3, 0, 50, 900_000, 1]
    net = [500, -2, -9000, 0, 40, 7]
    header = "geo,year,sex,age,n"
    fill(
        db,
        population=header + "".join(f"; A,2020,F,{5 * i}-{5 * i + 4},{n}" for i, n in enumerate(groups)),
        net_migration=header + "".join(f"; A,2020,F,{5 * i}-{5 * i + 4},{n}" for i, n in enumerate(net)),
        mortality=ANY_RATE,
    )
    for table, totals in (("population", groups), ("net_migration", net)):
        split = by_age(db, table)
        assert [sum(split[5 * i + k] for k in range(5)) for i in range(6)] == pytest.approx(totals)
        assert all(n * totals[age // 5] >= 0 for age, n in split.items())


def test_an_open_group_follows_the_life_table(db):
    split = by_age(fill(db, population="geo,year,sex,age,n; A,2020,F,85+,1000", mortality="rate; 0.25"))
    assert split[85] == pytest.approx(1000 * (1 - exp(-0.25)))
    assert split[100] == pytest.approx(1000 * exp(-0.25 * 15))
    assert sum(split.values()) == pytest.approx(1000)


def test_periods_hold_years_are_interpolated_and_the_ends_stay(db):
    fill(db, population=ONE_CELL, mortality="year,last_year,rate; 2022,2024,0.01; 2028,,0.05")
    found = prepared(db, "select rate from prepared.mortality where sex = 'F' and age = 30 order by year", end=2030)
    assert [rate for (rate,) in found] == pytest.approx([0.01] * 5 + [0.02, 0.03, 0.04] + [0.05] * 3)
    (run,) = db.run("cohort", 2020, 2030)
    assert sum("mortality: values are held" in note for note in run.notes) == 2


def test_a_gap_in_the_population_is_noted(db):
    population = "geo,year,sex,age,n; A,2020,F,0+,9; A,2020,M,0-39,4; A,2020,M,45+,4; B,2020,M,0-84,9"
    (run,) = fill(db, population=population, mortality=ANY_RATE).run("cohort", 2020, 2021)
    assert "input.population lists no row for some ages, which are taken to be empty: A M, B F." in run.notes


def test_years_with_different_age_groups_are_interpolated(db):
    fill(
        db, population=ONE_CELL, mortality=ANY_RATE, fertility="year,age,rate; 2020,20-29,0.1; 2024,25,0.3; 2024,30,0.2"
    )
    found = dict(prepared(db, "select age, rate from prepared.fertility where year = 2021"))
    assert [found[age] for age in (19, 20, 25, 30)] == pytest.approx([0, 0.075, 0.15, 0.05])


def test_the_most_specific_row_wins(db):
    fill(
        db,
        population=ONE_CELL + "; B,2020,F,30,1000",
        mortality="geo,year,sex,age,rate; ,,,,0.01; A,,,,0.02; A,,M,,0.03; A,,M,60+,0.04; A,2022,M,60+,0.05",
    )
    found = {row[:4]: row[4] for row in prepared(db, "select geo, year, sex, age, rate from prepared.mortality")}
    cells = [
        ("B", 2020, "M", 70),
        ("A", 2020, "F", 70),
        ("A", 2020, "M", 59),
        ("A", 2023, "M", 70),
        ("A", 2022, "M", 100),
    ]
    assert [found[cell] for cell in cells] == [0.01, 0.02, 0.03, 0.04, 0.05]


def test_equally_specific_rows_are_refused(db):
    fill(db, population=ONE_CELL, mortality="geo,sex,rate; A,,0.02; ,F,0.03")
    with pytest.raises(InputError, match=r"geo=A, year=2020, sex=F, age=0\).*equally specific"):
        prepared(db, "select 1")


def test_a_given_year_of_arrivals_is_complete(db):
    fill(db, population=ONE_CELL, mortality=ANY_RATE, immigration="geo,year,sex,age,n; A,2020,F,20,100; A,2022,M,30,60")
    assert by_age(db, "immigration", 2021) == {20: 50, 30: 30}
    assert by_age(db, "immigration", 2024) == {30: 60}


def test_an_open_group_of_mothers_ends(db):
    fill(db, population=ONE_CELL, mortality=ANY_RATE, fertility="age,rate; 20-44,0.06; 45+,0.004")
    assert prepared(db, "select sum(rate) from prepared.fertility where year = 2020") == [(pytest.approx(1.52),)]
