"""The built-in checks, queried from a plain DuckDB client."""

import json
import os
import shutil
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import duckdb
import pytest

import cohortdb
from support import fill, rows

# The scenario `it's` has rows of its own, as has its parent; those of `other` must be seen by none of its runs.
COUNTRY = """
insert into input.region (geo, parent) values ('X', null), ('A', 'X'), ('B', 'X');
insert into input.population (geo, year, sex, age, birthplace, education, n)
select geo, year, sex, age, birthplace, 'low', (1000 - 9 * age) * share
from (values ('X', 1), ('Y', 1), ('A', 0.6), ('B', 0.4)) g(geo, share), range(2015, 2021) y(year),
    (values ('F'), ('M')) s(sex), range(101) a(age), (values ('X'), ('elsewhere')) b(birthplace)
"""
TABLES = {
    "scenario": "scenario,parent; middle,; it's,middle; other,; raised,it's",
    "mortality": "scenario,rate; ,0.01; middle,0.02; other,0.9",
    "fertility": "scenario,age,rate; ,20-39,0.1; middle,20-39,0.11; it's,20-39,0.09",
    "sex_ratio": "scenario,ratio; ,1.05; it's,1.07; other,3",
    "emigration": "rate; 0.01",
    "destination": "geo,destination,share; X,Y,0.5; X,world,0.5; Y,X,1",
    "participation": "age,rate; 20-64,0.8",
    "background_fertility": "geo,year,background,tfr,mean_age; X,2020,national,1.5,30; X,2020,foreign,2,30",
    "change": "scenario,table_name,expression; raised,national_projection,1.01 * n",
}
RUNS = {
    "cohort": {"areas": ["X", "Y"]},
    "micro": {"areas": ["X", "Y"], "actors": 2000},
    "regional": {"within": "cohort", "areas": ["X"]},
    "background": {"within": "cohort", "areas": ["X"], "variant": 2, "scenario": "raised"},
}
CLIENT = """
import duckdb, json, sys
con, found = duckdb.connect(sys.argv[1], read_only=True), {}
assert duckdb.__version__.startswith("1.4")
for run, name in con.sql("select run, name from meta.check_query").fetchall():
    con.execute(f"set variable q = check_query('{run}', '{name}')")
    found[f"{run} {name}"] = con.sql(
        "select count(*), count(*) filter (not passed), max(abs(residual)) from query(getvariable('q'))"
    ).fetchone()
print(json.dumps(found))
"""


def in_duckdb_1_4(db):
    old = Path(sys.prefix) / "duckdb-1.4"
    if not old.is_dir():
        pytest.skip("DuckDB 1.4 is installed by `make test`")
    environment = os.environ | {"PYTHONPATH": str(old)}
    return json.loads(subprocess.check_output([sys.executable, "-c", CLIENT, db.path], env=environment))


def recorded(db):
    query = "select run || ' ' || name, rows_examined, rows_failed, abs(observed) from meta.check_result"
    return {name: pytest.approx(figures, abs=1e-6) for name, *figures in rows(db, query)}


@pytest.fixture(scope="module")
def projected(tmp_path_factory):
    db = fill(cohortdb.open(tmp_path_factory.mktemp("queries") / "four.duckdb"), **TABLES)
    with duckdb.connect(db.path) as con:
        con.execute(COUNTRY)
    db.run("cohort", 2020, 2022, name="earlier", scenario="it's", **RUNS["cohort"])
    for model, options in RUNS.items():
        db.run(model, 2020, 2022, name=model, **{"scenario": "it's"} | options)
    db.delete_runs("earlier")
    return db


@pytest.fixture
def copy(projected, db):
    shutil.copy(projected.path, db.path)
    return db


def test_every_check_of_every_model_gives_what_was_recorded(copy):
    copy.sql("update input.sex_ratio set ratio = 2")  # a run is judged by the inputs that it used
    wanted = {name: figures for name, figures in recorded(copy).items() if not name.startswith("earlier")}
    assert {name.split()[0] for name in wanted} == set(RUNS)
    assert in_duckdb_1_4(copy) == wanted


def test_every_check_sees_a_planted_edit(copy):
    before = in_duckdb_1_4(copy)
    figures = "select schema_name || '.' || table_name, column_name from duckdb_columns() where data_type = 'DOUBLE'"
    with duckdb.connect(copy.path) as con:
        stored = "table_oid in (select table_oid from duckdb_tables())"
        for table, column in con.sql(f"{figures} and {stored} and table_name !~ 'check.*|.*national.*'").fetchall():
            con.execute(f"update {table} set \"{column}\" = 'nan' where rowid % 2 = 0")
        for table in ("output.population", "meta.input_population"):
            con.execute(f"insert into {table} from {table} where age::varchar = '30'")
        con.execute("update meta.input_population set sex = '?' where age = '31'")
        con.execute("update meta.input_fertility set rate = 9; update meta.input_sex_ratio set ratio = 9")
    after = in_duckdb_1_4(copy)
    unmoved = {name.split()[1] for name in before if after[name][1] <= before[name][1]}
    assert unmoved <= {"plausible_fertility", "persons_not_thousands"}  # these need the slips of test_plausibility.py


def test_the_checks_of_inputs_and_fits(db, tmp_path):
    fill(db, mortality="rate; 0.01", population="geo,year,sex,age,n; A,2020,F,30,10")
    db.sql("create table seed as from (values ('a', 1.0), ('b', 3.0)) t(kind, n)")
    db.sql("create table margin as from (values ('a', 5.0), ('b', 5.0)) t(kind, n)")
    db.fit("seed", ["margin"], into="other")
    db.fit("seed", ["margin"], into="fitted", keep_work=tmp_path / "work.duckdb")
    db.check()
    found = in_duckdb_1_4(db)
    assert found == {
        name: figures for name, figures in recorded(db).items() if not name.endswith(("up_to_date", "_unchanged"))
    }
    assert [cells for name, (cells, *_) in found.items() if name.startswith("fit:")] == [2, 2]
    db.sql("update input.mortality set rate = -1")
    assert in_duckdb_1_4(db)["input input_values_in_range"][1] == 1
    with duckdb.connect(tmp_path / "work.duckdb") as con:
        con.execute(con.sql("select statement from cohortdb_work.step where step like '%checks:%'").fetchall()[0][0])
        assert con.sql("select passed from residuals_of_margin_1").fetchall() == [(True,), (True,)]


def test_an_unknown_check_is_an_error(projected):
    with pytest.raises(duckdb.Error, match="no check cohorts_close of earlier"):
        rows(projected, "select check_query('earlier', 'cohorts_close')")


def test_the_checks_of_flow_steps(db, tmp_path):
    areas = "ABC"
    reports = [
        f"{origin},{destination},2010,{reporter},{n * (100 + 10 * areas.index(origin) + areas.index(destination))}"
        for origin, destination in permutations(areas, 2)
        for reporter, n in (("receiving", 1), ("sending", 0.5))
    ]
    fill(db, reported_flow=";".join(["origin,destination,year,reported_by,n", *reports]))
    db.flows("harmonise", reference="A", keep_work=tmp_path / "work.duckdb")
    assert in_duckdb_1_4(db) == recorded(db)
    db.sql("update output.flow_factor set factor = -1 where geo = 'B'")
    assert in_duckdb_1_4(db)["flows-harmonise factors_positive"][1] == 2
    assert (
        len(rows(cohortdb.open(tmp_path / "work.duckdb"), "from cohortdb_work.step where step like '%checks:%'")) == 3
    )
