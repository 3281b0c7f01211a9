"""Preparing the base population, and what is caught in the hierarchy and the counts."""

import pytest

from cohortdb import sql
from cohortdb.errors import InputError
from support import fill, rows


@pytest.fixture(scope="module")
def untidy(world):
    """Five-year groups for the regions and single ages for P. An old code holds A and B in 2015, and again in 2020."""
    return world("""
        truncate input.population;
        update input.national_projection set n = round(n, -1) where component = 'population';
        create table truth as
        select geo, sex, age, band,
            round(population, -1) * share + case geo when 'A' then 50 when 'C' then -50 else 0 end
            * (age = 22)::int as n
        from life, part;
        insert into input.population (geo, year, sex, age, n)
        select geo, 2020, sex, band, sum(n) from truth group by all
        union all select 'P', 2020, sex, age::varchar, sum(n) from truth where geo != 'C' group by all
        union all select if(geo = 'C', geo, 'OLD'), 2015, sex, band, sum(n) from truth group by all
        union all select 'OLD', 2020, sex, band, sum(n) from truth where geo != 'C' group by all;
        insert into input.region_crosswalk (from_geo, to_geo, weight) values ('OLD', 'A', 30), ('OLD', 'B', 10);
        insert into input.regional_births (geo, year, n) values
            ('OLD', 2019, 32000), ('C', 2019, 8000), ('XZZZ', 2019, 40), ('X', 2019, 40040), ('A', 2018, 1);
    """)


def test_the_base_is_whole_and_keeps_every_margin(untidy):
    both = "from (from output.population where year = 2020) as ours join truth using (geo, sex, age)"
    for margin in ("geo, sex, band", "sex, age"):
        assert set(sql.column(untidy.con, f"select sum(ours.n - truth.n) {both} group by {margin}")) == {0}
    # Only P's single ages show that C lacks 50 people at age 22, and at no other age of the group.
    assert sql.value(untidy.con, f"select max(abs(ours.n - truth.n)) {both} where geo = 'C'") <= 1


def test_old_codes_are_converted_and_extra_regio_events_shared_out(untidy):
    births = dict(untidy.con.execute("select geo, sum(n) from regional.births group by geo").fetchall())
    assert births == pytest.approx({"A": 24024, "B": 8008, "C": 8008})
    for words in ("region_crosswalk", "XZZZ", "births are 2019 (regions are missing in 2018)"):
        assert any(words in note for note in untidy.notes)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("update input.region set version = if(geo = 'C', '2021', '2016')", r"several versions \(2016, 2021\)"),
        ("update input.region set parent = 'A' where geo = 'P'", "part of itself"),
        ("delete from input.population where geo = 'B'", "geo=B.*no population in 2020"),
        ("update input.population set geo = 'C2' where geo = 'C'", "input.region lacks: C2"),
        ("truncate input.region", "no regions to project for X"),
        (
            "update input.region set parent = 'X' where geo in ('A', 'B');"
            "insert into input.population (geo, year, sex, age, n) "
            "select 'P', 2020, sex, age, 0.8 * population from life",
            "geo=X, year=2020.*count twice",
        ),
        ("insert into input.population (geo, year, sex, age, n) values ('A', 2020, 'F', '0-4', 5)", "overlaps"),
        ("insert into input.regional_deaths (geo, year, n) values ('A', 2019, 5)", "geo=B.*has no deaths"),
        (
            "insert into input.internal_migration (origin, destination, year, n) values ('P', 'C', 2019, 5)",
            "geo=P.*not one of the projected regions",
        ),
    ],
)
def test_unsound_inputs_are_refused(world, damage, message):
    with pytest.raises(InputError, match=message):
        world(damage)


def test_convergence_must_lie_ahead(world):
    with pytest.raises(InputError, match="convergence"):
        world(convergence_year=2020)


def test_a_table_is_converted_in_plain_sql(db):
    fill(
        db,
        region_crosswalk="from_geo,to_geo,weight; A,A,90; A,B,10; B,B,7",
        regional_births="geo,year,n; A,2019,50; B,2019,20; C,2019,3",
    )
    found = rows(db, "select geo, n from convert_regions('input.regional_births') order by geo")
    assert found == [("A", 45), ("B", 25), ("C", 3)]


def test_without_a_parent_the_command_says_what_is_needed(db, cli):
    refused = cli("run", fill(db).path, "--model", "regional", "--start", 2020, "--end", 2030)
    assert refused.status == 2
    assert "--within RUN" in refused.err


def test_deaths_of_one_sex_only_are_warned_of(world):
    run = world("""
        insert into input.regional_deaths (geo, year, sex, n)
        select geo, 2019, sex, sum(deaths * share) from life, part where (geo, sex) != ('B', 'M') group by all;
    """)
    (warning,) = (note for note in run.notes if "only this sex" in note)
    assert "counts (deaths, geo=B, year=2019, sex=F):" in warning
