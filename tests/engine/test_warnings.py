"""Warnings are a level of their own, and --strict makes them failures."""

import subprocess
import sys

import pytest

from cohortdb import CheckError, CohortDBWarning
from support import contents, fill, rows

RUN = ["--model", "cohort", "--start", 2020, "--end", 2021]


@pytest.fixture
def db(db):
    """Its sex ratio at birth is the share of boys."""
    tables = {"mortality": "rate;0.01", "fertility": "age,rate;20-39,0.1", "sex_ratio": "ratio;0.51"}
    return fill(db, population="geo,year,sex,age,n;A,2020,F,30,1000;A,2020,M,30,1000", **tables)


def test_a_warning_goes_to_standard_error_and_to_the_users_own_line(db, cli):
    status, out, err = cli("run", db.path, *RUN)
    assert status == 0
    assert "Warning: cohort: sex_ratio_at_birth" in err
    assert "Warning" not in out
    with pytest.warns(CohortDBWarning) as given:
        (run,) = db.run("cohort", 2020, 2021)
    assert [(str(each.message), each.filename) for each in given if each.category is CohortDBWarning] == [
        (warning, __file__) for warning in run.warnings
    ]


def test_strict_keeps_a_run_with_a_warning_out(db, cli):
    status, _, err = cli("run", db.path, *RUN, "--strict")
    assert status == 1
    assert "sex_ratio_at_birth" in err
    assert rows(db, "select status, (select count(*) from output.population) from meta.run") == [("failed", 0)]


def test_strict_keeps_a_load_with_a_warning_out(db, tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("emigration", "emigrants"):
        (tmp_path / "in" / f"{name}.csv").write_text("geo,rate\nA,0.01\n")
    before = contents(db)
    with pytest.raises(CheckError, match="Nothing was loaded"):
        db.load(tmp_path / "in", strict=True)
    assert contents(db) == before


@pytest.mark.parametrize("keys", ["strict = true\n[[step]]", "[[step]]\nstrict = true"], ids=["job", "step"])
def test_strict_is_a_job_key(db, cli, tmp_path, keys):
    job = tmp_path / "job.toml"
    job.write_text(f"database = '{db.path.name}'\n{keys}\ndo = 'run'\nmodel = 'cohort'\nstart = 2020\nend = 2021\n")
    status, _, err = cli("job", job)
    assert status == 1
    assert "--strict allows no warning" in err


def test_a_warning_is_shown_by_the_process_that_imports_great_expectations_meanwhile(db):
    program = "import cohortdb, sys; cohortdb.open(sys.argv[1]).run('cohort', 2020, 2021)"
    ended = subprocess.run([sys.executable, "-c", program, db.path], capture_output=True, text=True, check=True)
    assert "CohortDBWarning: cohort: sex_ratio_at_birth" in ended.stderr
