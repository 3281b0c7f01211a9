"""The tutorial, followed to the letter."""

import re
import shlex
from pathlib import Path

TUTORIAL = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text()


def test_every_command_of_the_tutorial_works(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    Path("island").mkdir()
    for name, content in re.findall(r"`(island/\w+\.csv)`.*?```csv\n(.*?)```", TUTORIAL, re.DOTALL):
        Path(name).write_text(content)
    printed = ""
    for command in re.findall(r"^cohortdb (.*)", TUTORIAL, re.MULTILINE):
        outcome = cli(*shlex.split(command))
        assert (outcome.status, outcome.err) == (0, "")
        printed += outcome.out
    assert re.search(r"2025 +99800", printed)
    assert "Population: 99,800 in 2025" in printed
    assert "Total fertility: 1.50 in 2025, 1.50 in 2050 (+0.00 against main)" in printed
    assert "Net migration: 300 in 2025, 300 in 2049 (+300 against main)" in printed
    assert "boys per girl" not in printed
    assert re.search(r"tfr +1.5\b", printed)
    assert re.search(r"2050 +7500 ", printed)
    assert Path("island_report/index.html").is_file()
