"""The parent projection, and bringing parts to its cells."""

import duckdb
import numpy as np
import pytest

from cohortdb import sql, udf
from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.errors import InputError
from cohortdb.methods.prepare import nesting
from cohortdb.sql import connections

# Every cohort has 100 persons, loses 10 and must so gain 10. At 100+, two cohorts become one.
PARENT = """
insert into input.national_projection (geo, year, sex, age, component, n)
select 'X', year, sex, age::varchar, component, case
    when component != 'deaths' then 100 when age = 100 then 100 else 10 end
from range(2020, 2023) years(year), (values ('F'), ('M')) sexes(sex), range(101) ages(age),
    (values ('population'), ('deaths'), ('births')) components(component)
where component != 'births' or age = 30
"""


@pytest.fixture(scope="module")
def work():
    with connections.workspace() as con:
        yield con


@pytest.fixture
def run(work):
    with compute.context(inputs.current(work, ["scenario"]), Settings("regional", 2020, 2022)) as context:
        context.con.execute(PARENT)
        yield context


def shares(work, parts):
    rows = f"select 1 as cell, * from (values {parts}) parts(part, total, weight, fallback, cap)"
    work.execute(f"create or replace temp view nest_part as {rows}")
    return sql.column(work, f"select n from ({sql.text('fit/reproportion')}) order by part")


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ("(1, 12, 1, 0, null), (2, 12, 3, 0, null)", [3, 9]),
        ("(1, 12, 0, 2, null), (2, 12, 0, 1, null)", [8, 4]),
        ("(1, 12, 0, 0, null), (2, 12, 0, 0, null)", [6, 6]),
        ("(1, 12, 4, 0, 2), (2, 12, 1, 0, 6), (3, 12, 1, 0, 10)", [2, 4, 6]),
    ],
)
def test_parts_share_by_weight_within_their_caps(work, parts, expected):
    assert shares(work, parts) == pytest.approx(expected)
    caps = "list_filter(list(cap order by part), lambda n: n >= 0)"
    lists = f"list(weight order by part), list(fallback order by part), {caps}"
    with udf.registered(work, {"whole_shares"}):
        assert sql.value(work, f"select whole_shares(total, {lists}, 0.5) from nest_part group by total") == expected


def test_rounding_keeps_totals_and_gives_a_small_part_its_due(work):
    sql.run(work, "regional/macros")
    with udf.registered(work, {"whole_persons"}):
        cells = "select whole_persons([0.1, 6.9, 2], first_point(cell, 2020)) from range(1000) cells(cell)"
        rounded = np.array(sql.column(work, cells))
    assert set(rounded.sum(axis=1)) == {9}
    assert rounded.sum(axis=0) == pytest.approx([100, 6900, 2000], abs=3)


def test_each_list_is_rounded_from_its_own_point(work):
    # The remainders of the first end at 0.5, 0.75 and 1.5; with the shift they pass 1 in the second.
    rows = "([0.5, 2.25, 0.75], 0.3), ([], 0.9), ([0.5, 0.5], 0.0), (null, 0.5), ([0.5, 0.5], 0.5), ([3], 0.99)"
    with udf.registered(work, {"whole_persons"}):
        found = sql.column(work, f"select whole_persons(parts, point) from (values {rows}) given(parts, point)")
    assert found == [[0, 3, 0], [], [0, 1], None, [1, 0], [3]]


@pytest.mark.parametrize(
    "call",
    [
        *(f"whole_persons({given})" for given in ("[-1], 0", "[1, null], 0", "['nan'::double], 0", "[1], 1")),
        *(f"whole_shares({given}, 0)" for given in ("-1, [1], [1], []", "1, [3e9, 3e9], [1, 1], []")),
        *(f"whole_shares(1, [1, 1], {given}, 0)" for given in ("[1], []", "[1, 1], [1]")),
    ],
)
def test_rounding_refuses_what_is_no_count(work, call):
    with udf.registered(work, {"whole_persons", "whole_shares"}), pytest.raises(duckdb.Error, match=" must be "):
        sql.value(work, f"select {call}")


def test_net_migration_closes_the_cohorts_of_a_parent_without_migrants(run):
    nesting.prepare(run, ["X"])
    found = run.con.execute("select distinct age = 100, immigrants, emigrants from prepared.national_cohort order by 1")
    assert found.fetchall() == [(False, 10, 0), (True, 0, 0)]
    assert "net migration is what closes" in run.notes[0]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("delete from {} where year = 2022 and age = '7'", "year=2022.*every age"),
        ("delete from {} where year = 2021 and component = 'births'", "year=2021.*births and deaths"),
        ("update {} set age = '30-34' where component = 'births'", "age=30-34.*single ages"),
        ("update {} set geo = 'Y'", "no rows for X"),
        ("insert into {} values ('X', 2020, 'F', '5', 'immigrants', 10, null, null)", "do not lead to next year"),
    ],
)
def test_an_unusable_parent_is_refused(run, damage, message):
    run.con.execute(damage.format("input.national_projection"))
    with pytest.raises(InputError, match=message):
        nesting.prepare(run, ["X"])


def test_births_that_were_rounded_at_each_age_of_the_mother_are_accepted(run):
    run.con.execute("""
        insert into input.national_projection
        select * replace ('immigrants' as component, 10 * (age != '100')::int as n)
        from input.national_projection where component = 'deaths';
        update input.national_projection set n = n + 6 where component = 'births'
    """)
    nesting.prepare(run, ["X"])
    assert sql.column(run.con, "select distinct immigrants from prepared.national_cohort where age = 0") == [4]
