"""`check` sees any change of a stored result, and names the table."""

import hashlib
import lzma
import math
import shutil
from pathlib import Path

import pyarrow as pa
import pytest

import cohortdb
from cohortdb import CheckError, sql
from cohortdb.engine import verification
from cohortdb.sql import connections, digests, seals, tables
from support import fill

TESTS = Path(__file__).parents[1]
OTHER = {"varchar": "'other'", "boolean": "not {}", "double": "nextafter({}, 1e300)"}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    db = fill(
        cohortdb.open(tmp_path_factory.mktemp("seals") / "seals.duckdb"),
        population="geo,year,sex,age,n;A,2020,F,30,1000;A,2020,M,30,1000",
        mortality="rate;0.01",
        fertility="age,rate;30-39,0.1",
    )
    db.run("cohort", 2020, 2022, name="main")
    db.sql("create table seed as select 'x' as a, 1.0 as n; create table margin as select 'x' as a, 5 as n")
    db.fit("seed", "margin", "fitted")
    return db.path


@pytest.fixture
def db(db, original):
    shutil.copy(original, db.path)
    return db


def altered(con):
    return {each.table for each in seals.examine(con, seals.all_parts(con)) if each.problem}


def test_every_output_table_is_sealed():
    assert {name for name, table in tables.declared().items() if table.schema == "output"} <= seals.keys().keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in seals.keys() if name.startswith("output.")])  # noqa: SIM118
def test_any_edit_of_any_output_table_is_caught(work, name):
    con, columns, key = work(), tables.declared()[name].columns, seals.keys()[name]
    row = {column.name: {"varchar": "a", "boolean": True}.get(column.type, 1) for column in columns}
    edits = [
        f"insert into {name} from {name} limit 1",
        f"delete from {name} where rowid = (select min(rowid) from {name})",
    ]
    edits += [f"delete from {name}"]
    for column in columns:
        changed = OTHER.get(column.type, "{} + 1").format(sql.identifier(column.name))
        for value in [changed, "null", *["'nan'"] * (column.type == "double")]:
            edits.append(f'update {name} set "{column.name}" = {value} where rowid = (select min(rowid) from {name})')
    for edit in edits:
        con.begin()
        try:
            sql.insert(con, name, {column: [value] * 2 for column, value in row.items()})
            seals.seal(con, name, part := str(row[key]) if key else "")
            assert [each.problem for each in seals.examine(con, [(name, part)])] == [None]
            con.execute(edit)
            assert all(each.problem for each in seals.examine(con, [(name, part)])), edit
        finally:
            con.rollback()


@pytest.mark.parametrize(
    "edit",
    [
        "update meta.input_mortality set rate = rate * 5",
        "delete from meta.input_fertility",
        "delete from output.indicator where indicator = 'adr'",
        "insert into output.capped (run, geo) values ('main', 'A')",
        "insert into output.population (run, n) values ('no such run', 1)",
        "insert into output.population (n) values (1)",
        "insert into output.flow (n) values (1)",
        "update meta.fit_residual set fitted = 0",
        "update main.fitted set n = 6",
        "alter table output.move drop column moves_in",
    ],
)
def test_an_edit_is_found_in_its_table(db, edit):
    with connections.writing(db.path) as con:
        assert altered(con) == set()
        con.execute(edit)
        assert altered(con) == {word for word in edit.split() if word.startswith(("meta.", "output.", "main."))}


def test_check_fails_and_names_the_table_until_the_run_is_gone(db):
    db.sql("update output.indicator set value = 99 where indicator = 'adr'; update fitted set n = 6")
    with pytest.raises(CheckError, match=r"main: results_unchanged .* output.indicator \(main\): rows were changed"):
        db.check("main")
    db.delete_runs("main")
    assert [(result.name, result.severity) for result in db.check() if not result.passed] == [
        ("fitted_tables_unchanged", "warning")
    ]


def test_runs_of_format_1_are_sealed_when_they_are_migrated_and_say_so(db, cli):
    db.path.write_bytes(lzma.decompress((TESTS / "formats" / "1.duckdb.xz").read_bytes()))
    status, printed, _ = cli("check", db.path, "--run", "cohort")
    assert (status, "migrated from format 1: cohort" in printed) == (0, True)
    with connections.writing(db.path) as con:
        con.execute("update output.actor set weight = 1")
        assert altered(con) == {"output.actor"}


def digest(rows, size=100, **options):
    return digests.of_batches(pa.table(rows).to_batches(size), **options)


def test_the_digest_is_of_the_values_whatever_their_order_batches_and_encoding():
    plain = {"geo": ["A", None, "B"], "year": [1, -2, None], "n": [0.0, math.nan, 0.5]}
    other = {
        "geo": pa.array(["B", "A", None]).dictionary_encode(),
        "year": pa.array([None, 1, -2], pa.int32()),
        "n": [0.5, -0.0, -math.nan],
    }
    assert digest(plain) == digest(other, 2)
    assert digest(plain, ordered=True) == digest(plain, 1, ordered=True) != digest(other, ordered=True)
    assert digest(plain) != digest(plain | {"year": [-2, 1, None]})
    assert digest(plain) != digest(plain | {"year": [1, -2, 0]})


def test_the_digest_is_the_one_that_is_described():
    def mixed(bits):  # SplitMix64's output function, as published
        bits = (bits % 2**64 ^ bits % 2**64 >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        return bits ^ bits >> 31

    start = mixed(0x9E3779B97F4A7C15)
    assert start == 0xE220A8397B1DCDAF  # its first number from the seed 0
    text = int(hashlib.sha256(b"'A'").hexdigest()[:16], 16)
    total = mixed(mixed(mixed(start + text) + 7) + 0x3FF0000000000000)
    assert digest({"a": ["A"], "b": [7], "c": [1.0]}) == (1, hashlib.sha256(f"1{total}".encode()).hexdigest()[:32])


def test_a_large_result_is_checked_where_it_is_and_gives_the_same(db, monkeypatch):
    def findings(results):
        return {each.name: (each.passed, each.rows_examined) for each in results}

    copied = findings(db.check("main"))
    monkeypatch.setattr(verification, "_MOST_COPIED", 0)
    assert findings(db.check("main")) == copied
    db.sql("update output.component set n = 2 * n where component = 'deaths'")
    with pytest.raises(CheckError, match="cohorts_close"):
        db.check("main")
