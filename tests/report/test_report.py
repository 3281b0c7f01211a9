import json
import math
import re

import pytest

import cohortdb
from cohortdb import CheckError
from cohortdb.report import results
from support import fill, rows

HOSTILE = "<script>alert(1)</script>"


def section(index, name):
    """The text of a section."""
    markup = re.search(rf'<section id="{name}">(.*?)</section>', index.read_text(), re.S)[1]
    return " ".join(re.sub(r"<[^>]+>", " ", markup).split())


def figures(index):
    found = json.loads(re.search(r'id="figures">(.*?)</script>', index.read_text())[1])
    return {run["run"]: run | {"areas": dict(run["areas"])} for run in found["runs"]}


def test_the_report_states_the_verdict_and_the_inputs_and_keeps_names_as_text(projected, cli, tmp_path):
    status, out, _ = cli("report", projected.path, "--out", tmp_path / "new" / "folder")
    index = tmp_path / "new/folder/index.html"
    assert (status, out) == (0, f"Report: {index}\n")
    assert section(index, "verdict").startswith("No errors, but 3 warnings")  # two of the sex ratio, one of no births
    assert "geo=DE, year=2020: 50 males per 100 females 2 1.5" in section(index, "verdict")
    assert "fertility 1 Yearbook" in section(index, "inputs")
    assert "mortality 1 assumed: &lt;script&gt;" in section(index, "assumptions")
    assert "1.05 boys per girl" in section(index, "assumptions")
    links = re.findall(r'<a href="([^#][^"]*)">Data Docs', index.read_text())
    assert len(set(links)) == 2
    assert all((index.parent / link).is_file() for link in links)
    assert not any("<script>alert" in page.read_text() for page in index.parent.rglob("*.html"))


def test_the_charts_hold_the_runs_figures(projected):
    runs = figures(projected.report())
    germany, everywhere = (runs[HOSTILE]["areas"][area] for area in ("DE", ""))
    pyramid = {category: years["2020"] for category, years in germany["pyramids"]["education"]}
    assert (pyramid["low"][6], pyramid["high"][6], pyramid["medium"][21 + 14]) == (3000, 1000, 2000)
    assert sum(map(sum, pyramid.values())) == 6000
    assert (everywhere["series"]["population"][0][0], everywhere["series"]["adr"][0][0]) == (7000, 0.4)
    query = "select n, lower, upper from output.total_interval where run = ? and geo = 'DE' and year = 2030"
    assert [line[-1] for line in germany["series"]["population"]] == pytest.approx(
        rows(projected, query, HOSTILE)[0], abs=0.1
    )
    (men,) = [years["2030"][21 + 16] for _, years in runs["cohort"]["areas"]["DE"]["pyramids"][""]]
    assert men == round(2000 * math.exp(-0.1))
    first, last, births, deaths, *_ = germany["components"][0]
    assert (first, last, births) == (2020, 2025, 0)
    assert deaths == pytest.approx(6000 * (1 - math.exp(-0.05)) / 5, rel=0.25)


def test_a_regional_runs_regions_are_not_counted_twice(copy):
    copy.sql("insert into output.region values ('cohort', ?, 'DE')", [HOSTILE])
    assert figures(copy.report(runs="cohort"))["cohort"]["areas"][""]["series"]["population"][0][0] == 6000


def test_a_run_is_out_of_date_when_its_parent_has_been_made_again(copy):
    copy.sql("insert into meta.made_from values ('run', 'cohort', 'run', ?, 'as it was')", [HOSTILE])
    assert "inputs changed since: the run &lt;script" in section(copy.report(), "results")


def test_a_failed_job_still_reports_what_failed_where_and_by_how_much(copy, tmp_path):
    copy.sql(
        "update output.balance set births = births + 12.5 "
        "where run = 'cohort' and geo = 'DE' and year = 2021 and sex = 'F'"
    )
    copy.sql("update input.mortality set rate = 0.02")
    job = tmp_path / "job.toml"
    job.write_text('step = [{do = "check", run = "cohort"}, {do = "publish", path = "p.duckdb"}, {do = "report"}]')
    with pytest.raises(CheckError):
        cohortdb.job(job, database=copy.path)
    verdict = section(copy.report_folder / "index.html", "verdict")
    assert re.match(r"\d checks failed Step 1 \(check cohort\)", verdict)
    assert "balance_closes in cohort , in 1 of 44 cells" in verdict  # 40 steps, and 4 spans of years
    assert re.search(r"geo=DE, year=2021, sex=F -?12.5 0.001", verdict)
    assert "The inputs have changed since" in verdict
    assert not (tmp_path / "p.duckdb").exists()
    copy.delete_runs("cohort")
    copy.sql("delete from meta.check_history where severity = 'warning'")
    index = copy.report()
    assert section(index, "verdict").startswith("All checks passed")
    assert "(superseded)" in section(index, "checks")


def test_an_empty_database_is_not_called_sound_and_a_strangers_page_is_kept(db, cli, tmp_path):
    assert section(fill(db).report(), "verdict").startswith("Nothing has been checked yet")
    (tmp_path / "index.html").write_text("mine")
    assert cli("report", db.path, "--out", tmp_path).status == 2
    assert (tmp_path / "index.html").read_text() == "mine"
    assert cli("report", db.path, "--run", "none").status == 2


def test_with_less_room_the_years_are_spaced_wider_and_then_runs_are_left_out(projected, monkeypatch, tmp_path):
    def within(numbers):
        monkeypatch.setattr(results, "MOST_NUMBERS", numbers)
        return figures(projected.report(tmp_path))

    assert [run["years"] for run in within(2500).values()] == [[2020, 2025, 2030]] * 2
    assert list(within(1000)) == ["cohort"]
    assert "of which 1 charted" in section(tmp_path / "index.html", "results")


def test_the_report_of_1200_regions_stays_under_20_mb(db):
    """One row stands for each five-year group of the years that a report can show."""
    fill(db).sql("""
        insert into meta.run (run, model, scenario, status, start_year, end_year, settings, finished_at)
        values ('large', 'cohort', 'baseline', 'done', 2020, 2100, '{}', now());
        insert into output.population
        select 'large', 'R' || geo, year, sex, age, 100000 + hash(geo, year, age) % 900000
        from range(1200) g(geo), range(2020, 2101, 5) y(year), (values ('F'), ('M')) s(sex), range(0, 101, 5) a(age);
        insert into output.indicator
        select 'large', 'R' || geo, year, name, 1 + hash(geo, year) % 10000 / 10001
        from range(1200) g(geo), range(2020, 2101) y(year), unnest(['tfr', 'adr', 'e0_f', 'e0_m']) i(name)
    """)
    index = db.report()
    assert len(figures(index)["large"]["areas"]) == 1201
    assert index.stat().st_size < 20e6


def test_what_is_out_of_date_is_shown_only_while_it_is(db):
    fill(db, population="geo,year,sex,age,n; A,2020,F,30,10", mortality="rate; 0.01")
    db.sql("create table seed as from (values ('a', 1.0), ('b', 3.0)) t(kind, n)")
    db.sql("create table margin as from (values ('a', 5.0), ('b', 5.0)) t(kind, n)")
    db.fit("seed", ["margin"], into="fitted")
    db.run("cohort", 2020, 2021)
    db.sql("update margin set n = 6; update input.mortality set rate = 0.02")
    assert [result.run for result in db.check() if not result.passed] == ["input", "cohort"]
    verdict = section(db.report(), "verdict")
    assert re.search(r"this run was made: cohort\. Out of date: the fit \S*fitted\. .*margin", verdict)
    db.sql("update margin set n = 5; update input.mortality set rate = 0.01")
    verdict = section(db.report(), "verdict")
    assert verdict.startswith("All checks passed")
    assert not re.search("(?i)changed|out of date", verdict)
