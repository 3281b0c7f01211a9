"""What a load does to the database, and the commands that write files."""

import csv
import hashlib

import duckdb
import openpyxl
import pytest

import cohortdb
from cohortdb.sql import tables
from support import contents, rows, value

HEAD = "geo,year,sex,age,n\n"
FIRST = HEAD + "AT,2020,F,0-4,10\nAT,2020,M,0-4,20\n"
CHANGES = """scenario,table_name,condition,expression
high,immigration,"geo in ('AT', 'NA') and year >= 2025",n * 2
high,fertility,,-rate + 1
"""


def test_a_load_says_what_it_understood_and_is_recorded(load, cli):
    path = load.file(FIRST + "AT,2020,F,5+,:\n", "population.csv")
    outcome = cli("load", load.db.path, path)
    assert outcome.status == 0
    for words in (
        "input.population: 2 rows",
        "format: CSV",
        "areas: 1 (AT)",
        "years: 2020",
        "set aside: 1 (no figure)",
    ):
        assert words in outcome.out
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    assert rows(load.db, "select file, digest, rows_added from meta.load") == [("population.csv", digest, 2)]
    assert value(load.db, "select distinct source from input.population") == "population.csv"


def test_options_on_the_command_line(load, cli):
    path = load.file("Land;s;age;n\nAT;0;0;1,5\nBE;0;0;2\nCH;0;0;3\n")
    options = "--table population --set year=2020 --rename s=sex --recode sex:0=F --where geo=AT,CH --scale 1000"
    assert cli("load", load.db.path, path, *options.split()).status == 0
    assert load.stored() == ["AT 2020 F 0 1500", "CH 2020 F 0 3000"]
    for wrong in ("--where geo=XX", "--where nothing=1", "--set year", "--unknown keep", "--scale 0", "--encoding no"):
        assert cli("load", load.db.path, path, *options.split(), *wrong.split()).status == 2


def test_twice_changes_nothing(load):
    load(FIRST)
    before = contents(load.db)
    load(FIRST)
    load(FIRST, replace=True)
    assert contents(load.db) == before


@pytest.mark.parametrize(
    ("second", "stored"),
    [
        (HEAD + "AT,2020,F,0-4,11\n", ["AT 2020 F 0-4 11"]),
        (HEAD + "AT,2020,F,0,3\nAT,2020,F,1-4,7\n", ["AT 2020 F 0 3", "AT 2020 F 1-4 7"]),
        ("geo,year,sex,age,education,n\nAT,2020,F,0-4,low,10\n", ["AT 2020 F 0-4 10 low"]),
    ],
    ids=["same key", "finer ages", "a further dimension"],
)
def test_the_same_people_again_need_replace(load, second, stored):
    load(FIRST)
    assert "geo=AT, year=2020, sex=F, age=0-4, n=10.0. Give --replace" in load.refusal(second)
    assert load(second, replace=True) == ["AT 2020 M 0-4 20", *stored]


def test_a_specific_rate_joins_a_general_one_and_overlapping_periods_clash(load):
    load("year,ratio\n2020-2024,1.05\n", "sex_ratio")
    assert len(load("geo,year,ratio\nAT,2020-2024,1.06\n", "sex_ratio")) == 2
    assert "--replace" in load.refusal("year,ratio\n2022,1.07\n", "sex_ratio")


@pytest.mark.skipif("change" not in tables.inputs(), reason="no table without keys is declared")
def test_a_table_without_keys_keeps_its_order_and_its_text(load):
    stored = ["high immigration geo in ('AT', 'NA') and year >= 2025 n * 2", "high fertility -rate + 1"]
    assert load(CHANGES, "change") == load(CHANGES, "change") == stored
    edited = CHANGES.replace("* 2", "* 3")
    assert "--replace" in load.refusal(edited, "change")
    assert load(edited, "change", replace=True) == [stored[0].replace("* 2", "* 3"), stored[1]]


def test_a_dry_run_changes_nothing_and_finds_clashes(load, tmp_path):
    (report,) = cohortdb.open(tmp_path / "new.duckdb").load(load.file(FIRST), "population", dry_run=True)
    assert (report.rows, report.areas, report.years) == (2, ["AT"], (2020, 2020))
    assert not (tmp_path / "new.duckdb").exists()
    load(FIRST)
    before = contents(load.db)
    assert "--replace" in load.refusal(FIRST.replace("10", "11"), dry_run=True)
    load(FIRST.replace("10", "11"), dry_run=True, replace=True)
    assert contents(load.db) == before


def test_a_folder_is_all_or_nothing(load, tmp_path):
    load(FIRST)
    before = contents(load.db)
    (folder := tmp_path / "inputs").mkdir()
    (folder / "Fertility.csv").write_text("age,rate\n25,0.1\n")
    (folder / "population.csv").write_text(FIRST.replace("10", "11"))
    (folder / "other.csv").write_text("a\n1\n")
    with pytest.raises(cohortdb.InputError, match=r"population\.csv"):
        load.db.load(folder)
    assert contents(load.db) == before
    reports = load.db.load(folder, replace=True)
    assert [report.table for report in reports] == ["input.fertility", "input.population"]
    assert "not loaded: other.csv" in str(reports[-1])
    (folder / "population.old.csv").write_text(FIRST)
    with pytest.raises(cohortdb.InputError, match="clash with those of"):
        load.db.load(folder, replace=True)


def test_a_new_table_has_the_files_columns_and_comments(load):
    assert load(",Zone,Gender,Car owner,Count\n0,01,Male,1,5\n1,01,Female,0,6\n", "seed") == ["01 M 1 5", "01 F 0 6"]
    described = rows(load.db, "select column_name, comment from duckdb_columns() where table_name = 'seed'")
    assert [name for name, comment in described if comment] == ["zone", "gender", "car_owner", "n"]
    assert value(load.db, "select comment from duckdb_tables() where table_name = 'seed'")
    assert "has the columns zone" in load.refusal("zone,n\n01,5\n", "seed")
    assert "without a schema" in load.refusal("zone,n\n01,5\n", "output.population")


def test_a_table_of_the_users_own_database(db):
    with duckdb.connect(db.path) as con:
        con.execute("create table census as select 'NA' as geo, 2020 as year, 'F' as sex, 3 as age, 1.234 as n")
    db.load("table:census", "population")
    assert rows(db, "select geo, age, n from input.population") == [("NA", "3", 1.234)]


def test_quotes_and_semicolons_stay_text(load, tmp_path):
    odd = """x'; drop table input.population; --"[*]"""
    with (path := tmp_path / f"{odd}.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["geo", odd, "n"], [odd, odd, 1], ["b", odd, 2], ["Total", odd, 3]])
    load.db.load(path, odd, where={odd: odd})
    load.db.load(path, "population", set={"year": 2020, "sex": "F", "age": 0})
    assert rows(load.db, "select geo, source from input.population limit 1") == [(odd, path.name)]
    load.db.export(f"input.{odd}", tmp_path / f"{odd} out.csv")
    with (tmp_path / f"{odd} out.csv").open() as file:
        assert list(csv.reader(file))[:2] == [["geo", odd.replace(" ", "_"), "n"], [odd, odd, "1.0"]]


def test_every_template_loads(load, cli, tmp_path, monkeypatch):
    (folder := tmp_path / "templates").mkdir()
    monkeypatch.chdir(folder)
    for name in tables.inputs():
        assert cli("template", name).status == 0
    assert {report.table: report.rows for report in load.db.load(folder)} == {
        t.name: 2 for t in tables.inputs().values()
    }
    assert cli("template", "population").status == cli("template", "nothing").status == 2


@pytest.mark.parametrize("ending", ["csv", "csv.gz", "parquet", "xlsx"])
def test_an_export_loads_again(load, cli, tmp_path, ending):
    stored = load(HEAD + "=1+1,2020,F,5-9,0.1 p\nNA,2020,M,100+,1.234\n01,2020,M,0,3\n")
    assert cli("export", load.db.path, "input.population", tmp_path / f"out.{ending}").status == 0
    with duckdb.connect(load.db.path) as con:
        con.execute("delete from input.population")
    assert load(tmp_path / f"out.{ending}") == stored


def test_a_formula_stays_text(load, tmp_path):
    query = """select '=1+1' as "=a", '-5' as b, '@x' as c, -5 as d;"""
    load.db.export(query, tmp_path / "out.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active for cell in row]
    assert [(cell.value, cell.data_type) for cell in cells[::4]] == [("=a", "s"), ("=1+1", "s")]
    load.db.export(query, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "'=a,b,c,d\n'=1+1,-5,'@x,-5\n"


@pytest.mark.parametrize(
    ("what", "name"),
    [
        ("nothing", "a.csv"),
        ("delete from input.region", "a.csv"),
        ("select no", "a.csv"),
        ("region", "a.txt"),
        ("region", "no/a.csv"),
    ],
)
def test_an_export_that_cannot_be_made(load, cli, tmp_path, what, name):
    assert cli("export", load.db.path, what, tmp_path / name).status == 2
    assert not (tmp_path / name).exists()
