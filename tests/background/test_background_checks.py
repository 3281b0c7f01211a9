"""Each check fails when it should."""

import shutil

import pytest

import cohortdb
from cohortdb import sql
from cohortdb.checks import residuals
from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.errors import CheckError
from cohortdb.methods.models import model
from cohortdb.sql import connections, tables

CELL = "geo = 'busy' and year = 2020 and sex = 'F' and age = 20 and background = 'foreign'"
PEOPLE, EVENTS = "output.background", "output.background_component"


@pytest.fixture(scope="module")
def work(ran):
    """The first year of one country in model 2, with its checks by name."""
    with connections.workspace() as work, connections.reading(ran.path) as con:
        inputs.stored(con, "m2").install(work)
        for table in tables.results():
            if "year" in table.column_names:
                sql.insert(work, table.name, compute.output_of(con, table, "m2"))
                last = 2021 if table.name in (PEOPLE, "output.population") else 2020
                work.execute(f"delete from {table.name} where geo != 'busy' or year > {last}")
        listed = model("background").checks(work, Settings("background", 2020, 2021, areas=("busy",), variant=2))
        con.close()
        yield work, {check.name: check for check in listed}


def passes(con, check):
    measured = residuals.measure(con, check)
    return measured.rows_examined > 0 and measured.rows_failed == 0


@pytest.mark.parametrize("value", ["n + 4", "'nan'", "null", "emptied"])
@pytest.mark.parametrize(
    ("name", "table", "where"),
    [
        ("groups_add_up_to_population", PEOPLE, CELL),
        ("groups_add_up_to_births_and_deaths", EVENTS, f"{CELL} and component = 'births'"),
        ("groups_add_up_to_births_and_deaths", EVENTS, f"{CELL} and component = 'deaths'"),
        ("groups_add_up_to_migrants", EVENTS, f"{CELL} and component = 'immigrants'"),
        ("groups_add_up_to_migrants", EVENTS, f"{CELL} and component = 'emigrants'"),
        ("groups_not_negative", PEOPLE, CELL),
        ("group_deaths_follow_rates", PEOPLE, CELL),
    ],
)
def test_a_damaged_result_fails(work, name, table, where, value):
    con, checks = work
    assert passes(con, checks[name])
    con.begin()
    try:
        if value == "emptied":
            con.execute(f"delete from {PEOPLE}; delete from {EVENTS}")
        else:
            wrong = "-1" if (name, value) == ("groups_not_negative", "n + 4") else value
            con.execute(f"update {table} set n = {wrong} where {where}")
        assert not passes(con, checks[name])
    finally:
        con.rollback()


def test_deaths_moved_between_groups_fail_although_every_cohort_closes(work):
    con, checks = work
    moved, cohort = "if(background = 'foreign', 0.01, -0.01)", "geo = 'busy' and sex = 'F' and age = 70"
    con.begin()
    try:
        con.execute(f"update {EVENTS} set n = n + {moved} where {cohort} and component = 'deaths'")
        con.execute(f"update {PEOPLE} set n = n - {moved} where {cohort} and year = 2021")
        assert not passes(con, checks["group_deaths_follow_rates"])
    finally:
        con.rollback()


def test_people_moved_between_groups_are_found_in_a_published_run(ran, tmp_path):
    db = cohortdb.open(shutil.copy(ran.path, tmp_path))
    with connections.writing(db.path) as con:
        con.execute(
            f"update {PEOPLE} set n = n + if(background = 'foreign', 1, -1)"
            " where geo = 'busy' and year = 2030 and age = 7"
        )
    with pytest.raises(CheckError, match=r"group_deaths_follow_rates failed.*geo=busy") as failure:
        db.check("m3")
    assert "add_up" not in str(failure.value)
