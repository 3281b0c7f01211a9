"""The bundled example, as a new user meets it."""

import re
import shlex
from pathlib import Path

import pytest

import cohortdb
from cohortdb import InputError
from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.loaders.demo import EXAMPLES, Example
from cohortdb.sql import connections, tables
from support import contents, fill, rows, total, value

# QuantMig D8.2 (2023), Table 10: millions of arrivals in 2025-29, 2030-34 and 2035-39.
TABLE_10 = Path(__file__).parent / "published" / "quantmig_table10_scenario_immigration.csv"
README = Path(__file__).parents[1] / "README.md"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    db = cohortdb.open(tmp_path_factory.mktemp("demo") / "demo.duckdb")
    return db, db.demo()


def test_both_models_give_about_500_million_and_agree(demo):
    db, result = demo
    assert [run.name for run in result.runs] == ["cohort", "micro"]
    assert all(check.passed for run in result.runs for check in run.checks if check.severity == "error")
    for run in ("cohort", "micro"):
        assert total(db, run=run, year=2020) == pytest.approx(529_515_856, abs=0.01)
        assert 495e6 < total(db, run=run, year=2060) < 520e6


def test_the_inputs_are_the_published_totals_and_say_what_is_assumed(demo):
    db, _ = demo
    arrivals = "select 5 * sum(n) from input.immigration where year = 2020 and birthplace = 'other_europe'"
    assert value(db, arrivals) == pytest.approx(5_140_112, abs=5)  # Table 8
    young = (
        "select sum(n) from input.population where geo = 'DE'"
        " and birthplace = 'DE' and first_age(age) between 20 and 34"
    )
    emigrants = """
        select sum(n * rate) from input.population join input.emigration using (geo, year, sex, age)
        where geo = 'DE' and birthplace = 'DE' and birth_group = 'native'
    """
    assert value(db, emigrants) == pytest.approx(0.015 * value(db, young))  # Table 5
    assert value(
        db,
        "select value from output.indicator where run = 'cohort' and geo = 'AT' and year = 2020 and indicator = 'lfdr'",
    ) == pytest.approx(0.97)
    for table in tables.inputs().values():
        assert value(db, f"select count(*) from {table.name} where source is null") == 0
    for name in ("population", "immigration", "emigration", "participation", "graduation"):
        assert value(db, f"select bool_and(source like 'assumed%') from input.{name}")


def test_the_suggested_queries_and_those_of_the_readme_work(demo, cli):
    db, result = demo
    in_readme = re.findall(r"cohortdb sql demo.duckdb (\"[^\"]+\")", README.read_text())
    assert in_readme
    for query in (*result.queries, *(shlex.split(quoted)[0] for quoted in in_readme)):
        status, printed, _ = cli("sql", db.path, query)
        assert (status, len(printed.splitlines()) > 2) == (0, True)


def test_the_29_scenarios_bring_the_arrivals_of_quantmigs_table_10(demo):
    db, _ = demo
    with connections.reading(db.path) as con:
        given = inputs.current(con, ["scenario", "change"])
        yearly = con.sql(
            "select year, birthplace, sum(n)::double as n from yearly_arrivals(2025, 2039) group by all"
        ).to_arrow_table()
    printed = rows(
        db,
        """select if(event = 'baseline', event,
                concat_ws('_', 'quantmig', event, split_part(frequency, '_', -1), region)),
            list(immigrants_millions order by start_year) from read_csv(?) group by all order by all""",
        str(TABLE_10),
    )
    assert len(printed) == 29
    gaps = {}
    for scenario, millions in printed:
        with compute.context(given, Settings("micro", 2025, 2040, scenario), 1) as run:
            run.con.register("yearly", yearly)
            run.con.execute("create table arrival as from yearly")
            run.changes.apply(run.con, "immigration", "arrival")
            ours = run.con.execute("select sum(n) / 1e6 from arrival group by year // 5 order by year // 5").fetchall()
        gaps[scenario] = max(abs(n - expected) for (n,), expected in zip(ours, millions, strict=True))
    # The report's rows for persistent events from Other Europe do not follow from its own Table 9.
    explained = {
        name: gaps.pop(name) for name in list(gaps) if re.fullmatch("quantmig_persistent_.*_other_europe", name)
    }
    print(f"largest gap {max(gaps.values()):.3f} million; {explained}")
    assert max(gaps.values()) < 0.11


def test_a_database_with_other_inputs_is_left_alone(db, monkeypatch):
    monkeypatch.setitem(EXAMPLES, "europe", Example(lambda work: None, [], "select 1", []))
    before = contents(fill(db, mortality="rate; 0.1"))
    with pytest.raises(InputError, match="other inputs"):
        db.demo()
    assert contents(db) == before
