import re
import shlex
import shutil
from pathlib import Path

import pytest

import cohortdb
from support import rows, value


@pytest.mark.slow
def test_every_example_of_the_page_runs_as_printed(example, tmp_path, monkeypatch, cli):
    page = (example.parents[1] / "docs" / "flows.md").read_text()
    shutil.copytree(example, tmp_path / "examples" / "mimosa")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"(?:`(\S+)`:\n\n)?```(\w+)\n(.*?)```", page, re.DOTALL)
    assert 2 * len(blocks) == page.count("```")
    for name, language, text in blocks:
        if language == "csv":
            Path(name).write_text(text)
        elif language == "python":
            exec(text, {})
        else:
            for program, *arguments in (shlex.split(line, comments=True) for line in text.splitlines()):
                status, _, err = cli(*arguments)
                assert (program, status) == ("cohortdb", 0), err
                assert (
                    "RO emigration (ES and IT)" in err
                    if "poisson" in arguments
                    else "flows" not in arguments or not err
                )
    # The later step has kept the Poisson model, whose flows within the system have intervals.
    assert value(cohortdb.open("my.duckdb"), "select count(upper) from output.flow where expected > 0") == 132
    arrivals = "select birthplace, sum(n) from input.immigration where geo = 'A' group by all"
    assert dict(rows(cohortdb.open("two.duckdb"), arrivals)) == pytest.approx({"A": 800, "world": 200})
