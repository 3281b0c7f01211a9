import csv
import gzip
from pathlib import Path

import duckdb
import pytest

import cohortdb

JOB = Path(__file__).parents[2] / "examples" / "europe" / "job.toml"


@pytest.fixture(scope="module")
def con(outside, tmp_path_factory):
    """Sweden and Italy for five years, in one scenario."""
    path = tmp_path_factory.mktemp("europe") / "europe.duckdb"
    arguments = {"data": str(outside), "countries": "SE,IT", "end": 2020, "actors": 200_000}
    cohortdb.job(JOB, arguments | {"scenario": "cepam_canadian"}, database=path)
    with duckdb.connect(path, read_only=True) as con:
        yield con


def rows(path):
    with gzip.open(path, "rt") as file:
        return list(csv.DictReader(file))


def test_the_base_has_the_uns_people_and_cepams_age_dependency(con, outside):
    listed = rows(outside / "national/un_wpp2024/europe/popAge5dt.csv.gz")
    swedes = sum(1000 * float(row["pop"]) for row in listed if (row["country_code"], row["year"]) == ("752", "2015"))
    [(n,)] = con.sql("select sum(n) from output.population where geo = 'SE' and year = 2015").fetchall()
    assert n == pytest.approx(swedes, rel=1e-5)
    adr = dict(con.sql("select geo, value from output.indicator where indicator = 'adr' and year = 2015").fetchall())
    assert adr == pytest.approx({"SE": 0.59, "IT": 0.55}, abs=0.01)


def test_the_effects_leave_the_base_with_the_oecds_participation(con, outside):
    observed = {
        int(row["AGE"][1:3]): float(row["obsValue"]) / 100
        for row in rows(outside / "national/oecd/oecd_lfp_2018_2020.csv.gz")
        if (row["REF_AREA"], row["TIME_PERIOD"], row["MEASURE"], row["SEX"]) == ("ITA", "2019", "LF_RATE", "F")
        and row["AGE"] in ("Y20T24", "Y40T44", "Y60T64")
    }
    simulated = con.sql("""
        select age, sum(n) filter (labour_status = 'active') / sum(n) from output.detail
        where geo = 'IT' and year = 2015 and sex = 'F' and age in (20, 40, 60) group by age
    """).fetchall()
    # Each group has over 4,000 actors, and so a standard error under 0.008.
    assert dict(simulated) == pytest.approx(observed, abs=0.025)


@pytest.mark.parametrize("year", [2015, 2020, 2055])
def test_death_rates_give_the_wittgenstein_centres_survivors(con, outside, year):
    """Its Italians aged 70-74, five years on. The file's own labels of the periods would fail this after 2015."""
    population = outside / "national/wittgenstein_v2/europe/epop_scenario2.csv.gz"
    before, after = (
        con.execute(
            "select epop from read_csv(?) where country_code = 380 and sex = 'Male' and edu = 'Upper Secondary'"
            " and year = ? and age = ?",
            [str(population), *cell],
        ).fetchall()[0][0]
        for cell in ((year, "70--74"), (year + 5, "75--79"))
    )
    [(survival,)] = con.execute(
        "select exp(-2.5 * sum(rate)) from input.mortality"
        " where geo = 'IT' and year = ? and sex = 'M' and education = 'medium' and age in ('70-74', '75-79')",
        [year],
    ).fetchall()
    assert survival == pytest.approx(after / before, abs=0.01)


def test_the_canadian_scenario_has_the_high_volume_of_table_s1(con):
    arrived = con.sql("""
        select geo, sum(n) from (
            select geo, n from output.component where component = 'immigrants'
            union all select geo, -moves_in from output.move
        ) group by geo
    """).fetchall()
    assert dict(arrived) == pytest.approx({"SE": 938_883, "IT": 2_114_823}, rel=1e-3)
