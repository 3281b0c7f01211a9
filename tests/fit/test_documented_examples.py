"""The examples in the pages on fitting, the base and schedules, followed to the letter."""

import re
import shlex
from pathlib import Path

import pytest

import cohortdb
from support import rows, value

pytestmark = pytest.mark.slow
DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def follow(tmp_path, monkeypatch, cli):
    """Carries out every block of a page, and returns the database and what the last block printed."""
    monkeypatch.chdir(tmp_path)

    def run(page):
        text, printed = (DOCS / page).read_text(encoding="utf-8"), ""
        for block in re.finditer(r"```(\w+)\n(.*?)```", text, re.DOTALL):
            language, code = block.groups()
            if language == "csv":
                Path(re.findall(r"`(\w+\.csv)`", text[: block.start()])[-1]).write_text(code)
            elif language == "python":
                exec(code, {})
            else:
                commands = [shlex.split(each) for each in re.split(r"(?m)^cohortdb ", code.replace("\\\n", ""))[1:]]
                for command in {"sh": commands, "sql": [["sql", "my.duckdb", code]]}[language]:
                    status, printed, errors = cli(*command)
                    assert (status, "Warning" in errors) == (0, False), (command, errors)
        return cohortdb.open("my.duckdb"), printed

    return run


def test_fitting(follow):
    db, _ = follow("fit.md")
    assert value(db, "select sum(n) filter (education = 'low') / sum(n) filter (education > '') from weighted") == (
        pytest.approx(290 / 500)
    )
    assert rows(db, "select sex, sum(n) from by_household group by all order by all") == [("F", 250), ("M", 250)]
    assert rows(db, "select ward, round(sum(n), 6) from by_ward group by all order by all") == [
        ("East", 250),
        ("West", 250),
    ]
    assert rows(db, "select education, n from schooled where age = '0-14'") == [(None, 40)]


def test_the_base(follow):
    db, _ = follow("base.md")
    query = "select age, round(sum(n), 6), count(education) > 0 from input.population group by all order by all"
    assert rows(db, query) == [("0-14", 3100, False), ("15-64", 12900, True)]


def test_schedules(follow):
    _, printed = follow("schedules.md")
    assert float(printed.split()[-1]) == pytest.approx(20, abs=0.1)
