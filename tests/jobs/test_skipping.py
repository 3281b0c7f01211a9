"""A call does what has changed, and leaves what a first call on the same files would."""

import hashlib
import math

import pytest

from cohortdb import CheckError, InputError
from cohortdb.engine import checkpoints
from support import contents, rows, total, value

pytestmark = pytest.mark.usefixtures("without_gx")
HALVE = {"do": "sql", "query": "update input.fertility set rate = rate / 2"}


def load(table):
    return {"do": "load", "path": f"data/{table}.csv"}


def sql(query, **flags):
    return {"do": "sql", "query": query, **flags}


def fertility(project):
    return rows(project.db, "select age, rate from input.fertility order by age")


def test_only_what_has_changed_is_done_again(project):
    export = {"do": "export", "what": "output.population", "path": "out/population.csv"}
    project.steps(project.LOAD, project.RUN, export, {"do": "publish", "path": "out/copy.duckdb"})
    assert project.call() == [1, 2, 3, 4]
    before = project.db.path.read_bytes()
    assert project.call() == []
    assert project.db.path.read_bytes() == before

    (project.folder / "out/population.csv").unlink()
    assert project.call(dry_run=True) == [3]
    assert project.call() == [3]

    project.db.sql("update input.mortality set rate = 0.02")
    assert project.call() == [2, 3, 4]
    assert total(project.db, year=2021, sex="M", age=31) == pytest.approx(1000 * math.exp(-0.02))
    assert rows(project.db, "select run, job from meta.run") == [("main", "job.toml")]


def test_a_changed_file_rebuilds_its_table_alone_and_an_update_is_not_applied_twice(project):
    project.data("fertility.csv", "age,rate\n20-29,0.2\n30-39,0.1\n")
    project.steps(load("mortality"), load("fertility"), HALVE).call()
    project.data("fertility.csv", "age,rate\n30-39,0.08\n")
    assert project.call() == [2, 3]
    assert fertility(project) == [("30-39", 0.04)]
    assert project.call(force=True) == [1, 2, 3]
    assert fertility(project) == [("30-39", 0.04)]
    assert project.steps(load("mortality"), load("fertility")).call() == [2]
    assert fertility(project) == [("30-39", 0.08)]


def test_other_tables_make_no_step_due_and_new_code_makes_all(project, monkeypatch):
    view = "create view b as select * exclude (n, o, p) replace (q + 1 as q, (r + 1) * 2 as r) from a"
    project.steps(sql("create table a as select 1 n, 1 o, 1 p, 1 q, 1 r"), sql(view), sql("from b")).call()
    for table in "cd":
        project.db.sql(f"create table {table} (n int)")
        assert project.call() == []
    monkeypatch.setattr(checkpoints, "code_version", lambda: "later")
    assert project.call() == [1, 2, 3]


def test_a_step_finds_its_tables_as_they_are_at_its_place(project):
    first, last = sql("create table a as select 1 as n"), sql("update a set n = n + 10")
    project.steps(first, last).call()
    project.steps(first, sql("create table b as select n * 2 as n from a"), last).call()
    assert rows(project.db, "select a.n, b.n from a, b") == [(11, 2)]
    assert project.call() == []


def test_a_run_before_a_later_update_keeps_its_own_inputs(project):
    project.steps(project.LOAD, project.RUN, HALVE, project.RUN | {"name": "half"}).call()
    births = total(project.db, "component", run="main", component="births")
    assert total(project.db, "component", run="half", component="births") == pytest.approx(births / 2)
    assert project.call() == []


def test_sql_depends_on_its_file_on_the_files_it_reads_and_on_what_is_behind_a_view(project):
    (project.folder / "copy.sql").write_text("create table b as from v;")
    steps = sql("create table a as from 'data/mortality.csv'"), sql("create view v as from a")
    project.steps(*steps, {"do": "sql", "file": "copy.sql"}).call()
    project.data("mortality.csv", "age,rate\n0+,0.03\n")
    project.call()
    assert value(project.db, "select rate from b") == 0.03
    project.db.sql("update a set rate = 0.04")
    assert 3 in project.call()
    assert value(project.db, "select rate from b") == 0.04
    (project.folder / "copy.sql").write_text("create table b as select rate * 2 as rate from v;")
    project.call()
    assert value(project.db, "select rate from b") == 0.08


def test_edits_survive_a_rebuild_or_stop_it(project):
    project.steps(project.LOAD).call()
    project.db.sql("update input.fertility set rate = 0.07")
    project.data("mortality.csv", "age,rate\n0+,0.03\n")
    assert project.call() == [1]
    assert fertility(project) == [("30-39", 0.07)]

    project.data("fertility.csv", "age,rate\n30-39,0.09\n")
    before = contents(project.db)
    with pytest.raises(InputError, match=r"rebuild input\.fertility.*--discard-edits"):
        project.call()
    assert contents(project.db) == before
    project.call(discard_edits=True)
    assert fertility(project) == [("30-39", 0.09)]


def test_rows_from_before_the_job_come_back(project):
    project.db.load(project.folder / "data/fertility.csv")
    project.steps(HALVE).call()
    project.steps(sql("update input.fertility set rate = rate / 4")).call()
    assert fertility(project) == [("30-39", 0.025)]
    project.steps(sql("select 1")).call()
    assert fertility(project) == [("30-39", 0.1)]
    assert value(project.db, "select count(*) from duckdb_tables() where table_name like 'job_origin%'") == 0


def test_a_renamed_file_is_the_same_job_and_another_file_is_not(project):
    project.steps(load("fertility"), HALVE).call()
    project.file = project.file.rename(project.folder / "renamed.toml")
    assert project.call() == []
    project.file = project.folder / "other.toml"
    project.steps(sql("select 1")).call()
    assert fertility(project) == [("30-39", 0.05)]


def test_a_dropped_table_is_made_again_or_brought_back(project):
    project.db.sql("create table mine as select 7 as n")
    project.steps(sql("create table a as from mine; drop table mine")).call()
    assert project.call() == []
    project.db.sql("drop table a")
    assert project.call() == [1]
    assert rows(project.db, "from a") == [(7,)]


def test_a_cumulative_step_keeps_its_history(project):
    log = sql("create table if not exists log (n int); insert into log select ${n}", cumulative=True)
    project.steps(log, sql("select 1", always=True), head="[arguments]\nn = 1")
    assert [project.call(), project.call(), project.call({"n": "2"})] == [[1, 2], [2], [1, 2]]
    assert rows(project.db, "from log order by n") == [(1,), (2,)]


def test_a_bad_file_leaves_the_tables_and_names_its_step(project):
    project.steps(load("population")).call()
    before = rows(project.db, "from input.population")
    project.data("population.csv", "geo,year,sex,age,n\nA,2020,F,30,10\nA,2020,M,30,10\nA,2020,TOTAL,30,99\n")
    with pytest.raises(CheckError, match=r"Step 1 \(load population.csv\)"):
        project.call()
    assert rows(project.db, "from input.population") == before


def test_unnamed_runs_accumulate_and_other_peoples_runs_are_not_replaced(project):
    unnamed = {key: each for key, each in project.RUN.items() if key != "name"}
    project.steps(project.LOAD, unnamed, {"do": "delete_runs", "keep": 2}).call()
    project.db.sql("update meta.run set run = 'main', job = null")
    with pytest.raises(InputError, match="already a run named main"):
        project.steps(project.LOAD, project.RUN | {"end": 2022}).call()
    project.steps(
        project.LOAD, unnamed | {"seed": "${seed}"}, {"do": "delete_runs", "keep": 1}, head="[arguments]\nseed=1"
    )
    project.call({"seed": 2})
    project.call({"seed": 3})
    assert rows(project.db, "select run from meta.run order by run") == [("cohort_2",), ("main",)]
    assert project.call({"seed": 3}) == []


def test_sql_depends_on_what_it_reads_and_not_on_its_words(project):
    project.db.sql("create table a as select 1 n; create table b as select 1 n; create macro m() as (from a)")
    project.steps(sql("create table c as select 'a' as b"), sql("create table d as select m() n")).call()
    project.db.sql("update b set n = 2; update a set n = 3")
    assert project.call() == [2]
    assert rows(project.db, "from d") == [(3,)]


def test_sql_that_cannot_be_followed_depends_on_everything(project):
    project.db.sql("create table b as select 1 n")
    project.steps(sql("create table e as from query_table(chr(98))")).call()
    assert project.call() == []
    project.db.sql("update b set n = 2")
    assert project.call() == [1]
    assert rows(project.db, "from e") == [(2,)]


def test_a_renamed_table_comes_back(project):
    project.db.sql("create table a as select 1 n")
    project.steps(sql("alter table a rename to b")).call()
    project.steps(sql("alter table a rename to c")).call()
    assert rows(project.db, "select table_name from duckdb_tables() where schema_name = 'main'") == [("c",)]


def test_the_digest_of_a_jobs_table_is_that_of_format_1(project):
    project.steps(sql("create table a as select 7 as n")).call()
    halves = divmod(int.from_bytes(hashlib.md5(b"(7,)").digest(), "little"), 2**64)
    expected = hashlib.sha256(repr([(1, *halves)]).encode()).hexdigest()[:32]
    assert value(project.db, "select digest from meta.job_table") == expected


@pytest.mark.parametrize(
    "source", ["read_csv('sub/*')", "read_csv('sub/x.cs?')", '"sub/x.csv"', "read_csv('sub/x' || '.csv')", "outside"]
)
def test_sql_is_done_again_when_its_file_changes_however_it_is_named(project, source):
    (project.folder / "sub").mkdir()
    (file := project.folder / "sub" / "x.csv").write_text("a\n1\n")
    project.db.sql(f"create view outside as from read_csv('{file}')")
    project.steps(sql(f"create table t as from {source}")).call()
    assert project.call() == [1] * ("||" in source)
    file.write_text("a\n5\n")
    project.call()
    assert rows(project.db, "from t") == [(5,)]


def test_a_step_reads_the_file_that_an_earlier_step_has_just_written(project):
    export = {"do": "export", "what": "src", "path": "x.csv"}
    steps = sql("create table src as select ${n} as a"), export, sql("create table t as from read_csv('x.csv')")
    project.steps(*steps, head="arguments.n = 1").call()
    assert project.call({"n": 5}) == [1, 2, 3]
    assert rows(project.db, "from t") == [(5,)]
    assert project.call({"n": 5}) == []
