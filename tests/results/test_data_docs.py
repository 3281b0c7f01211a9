"""Where the Data Docs are written, and what they load."""

import re
import resource

import pytest

import cohortdb
from cohortdb import CheckError
from support import fill

POPULATION = "geo,year,sex,age,n; A,2020,F,30,10"


@pytest.mark.parametrize("folder", ["p$q", "a$YEAR", "a${YEAR}"])
def test_the_path_is_literal(tmp_path, monkeypatch, folder):
    monkeypatch.setenv("YEAR", "2031")
    (tmp_path / folder).mkdir()
    fill(cohortdb.open(tmp_path / folder / "d$YEAR.duckdb"), population=POPULATION).check()
    assert list(tmp_path.rglob("*.html")) == [tmp_path / folder / "d$YEAR_report/checks/input/index.html"]


def test_no_room_is_exit_74_and_the_earlier_page_stays(db, cli):
    fill(db, population=POPULATION).check()
    page = db.report_folder / "checks/input/index.html"
    before, limits = page.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2, limits[1]))
    try:
        status, _, message = cli("check", db.path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, page.read_bytes()) == (74, before)
    assert f"no room to write {page}" in message


def test_nothing_is_loaded_from_elsewhere(db):
    site = db.report_folder / "checks/input"
    (site / "validations").mkdir(parents=True)
    with pytest.raises(CheckError):
        fill(db, population=POPULATION, mortality="rate; -1").check()
    assert [path.name for path in site.iterdir()] == ["index.html"]
    page = (site / "index.html").read_text()
    assert "rate is -1" in page
    assert not re.search(r"https?:|\bsrc=|url\(|@import|<script", page)
