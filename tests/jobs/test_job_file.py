import json
import re
from pathlib import Path

import pytest

import cohortdb
from support import rows, value

ROOT = Path(__file__).parents[2]


def test_all_mistakes_are_named_before_anything_runs(project, cli):
    project.steps(
        project.LOAD,
        {"do": "lod"},
        {"do": "load", "path": "missing.csv"},
        {"do": "load", "path": "data", "tabel": "x", "scale": "1000"},
        {"do": "sql", "query": "selec 1"},
        {"do": "sql", "query": "begin; select 1; commit"},
        {"do": "run", "model": "cohort", "start": 2020},
        project.RUN | {"end": 2010},
        project.RUN | {"step": 1},
        {"do": "flows", "step": "harmonize"},
        {"do": "export", "what": "${table}", "path": "a.csv"},
        {"do": "export", "what": "a", "path": "a.doc"},
        {"do": "publish", "path": "job.duckdb"},
        {"path": "data"},
        {"do": "load", "path": "data", "ignore": [1], "replace": 1, "where": "A"},
        {"do": "add_check", "name": "a", "query": "select 1", "severity": "fatal"},
    )
    project.db.path.unlink()
    status, out, err = cli("job", project.file)
    assert (status, out) == (2, "")
    for expected in [
        "Step 2: A step cannot do lod. Did you mean load?",
        "Step 3: There is no file or folder",
        "Step 4: load has no option tabel. Did you mean table?",
        "Step 4: scale takes a number, not '1000'.",
        "Step 5: Parser Error",
        "Step 6: A step is one transaction already",
        "Step 7: run needs end.",
        "Step 8: The end (2010)",
        "Step 9: The cohort model has no use for --step",
        "Step 10: There is no step harmonize",
        "Step 11: ${table} is not declared",
        "a.doc must end in",
        "job's own database",
        "Step 14: Say what it does",
        "Step 15: ignore takes text in quotes, not 1.",
        "Step 15: replace takes true or false, not 1.",
        "Step 15: where takes { name = value } pairs, not 'A'.",
        "Step 16: severity takes 'error' or 'warning', not 'fatal'.",
    ]:
        assert expected in err
    assert not project.db.path.exists()


@pytest.mark.parametrize(
    ("content", "arguments", "expected"),
    [
        (b"database = ", [], "not valid TOML"),
        (b'database = "C:\\Users\\a.duckdb"', [], "Windows path"),
        (b'database = "a"\n# caf\xe9', [], "line 2: this is not UTF-8"),
        (b"", [], "A job needs database"),
        (b'database = "a"\n[[steps]]\ndo = "check"', [], "Did you mean step?"),
        (b'database = "a"\n[step]\ndo = "check"', [], "step takes [[step]]"),
        (b'database = "a"\nstep = []', [], "There is no step"),
        (b'database = "a"\nstep = []\n[arguments]\ndata = ""', [], "Give --set data=VALUE"),
        (b'database = "a"\nstep = []', ["--set", "x=1"], "has no argument x"),
        (b'database = "a"\nstep = []\n[arguments]\nx = 1', ["--set", "x=one"], "takes a value such as 1"),
    ],
)
def test_a_bad_file_gets_a_plain_message(project, cli, content, arguments, expected):
    project.file.write_bytes(content)
    status, _, err = cli("job", project.file, *arguments)
    assert status == 2
    assert expected in err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows_are_read(project, encoding):
    text = project.steps({"do": "sql", "query": "create table a as select 'é' as a"}).file.read_text()
    project.file.write_text(text, encoding=encoding, newline="\r\n")
    project.call()
    assert value(project.db, "from a") == "é"


def test_arguments_stay_text_and_their_paths_start_from_the_working_directory(project, cli, monkeypatch):
    other = project.folder / "elsewhere" / "it's"
    other.mkdir(parents=True)
    (other / "fertility.csv").write_text("Alter;rate\n30;0,5\n")
    load = '[[step]]\ndo = "load"\npath = "${data}"\nrename = { Alter = "age" }\nset = { year = "${year}" }\n'
    project.steps(
        {"do": "sql", "query": "create table a as select '${data}'"},
        head=f'arguments = {{data = "", year = 1}}\n{load}',
    )
    monkeypatch.chdir(other.parent)
    project.db.path.unlink()
    status, out, err = cli("job", project.file, "--set", "data=it's", "--set", "year=2020", "--log-format", "json")
    assert (status, err) == (0, "")
    assert rows(project.db, "select year, age, rate, a.* from input.fertility, a") == [(2020, "30", 0.5, "it's")]
    events = [json.loads(line)["event"] for line in out.splitlines()]
    assert [event for event in events if event != "message"] == ["started", "done", "started", "done", "finished"]


def test_in_json_the_error_is_the_last_line(project, cli):
    status, out, err = cli("job", project.steps({"do": "sql", "query": "from nowhere"}).file, "--log-format", "json")
    last = json.loads(out.splitlines()[-1])
    assert (status, err, last["event"], last["exit_status"]) == (2, "", "failed", 2)
    assert last["message"].startswith("Step 1 (sql): Catalog Error")


def test_the_job_in_the_manual_is_sound(project):
    project.file.write_text(re.search(r"```toml\n(.*?)```", (ROOT / "docs/jobs.md").read_text(), re.S)[1])
    assert [step.status for step in cohortdb.job(project.file, dry_run=True)] == ["due"] * 6


@pytest.mark.usefixtures("without_gx")
def test_every_example_is_a_job_and_mimosa_gives_the_full_matrix(db):
    assert all((folder / "job.toml").is_file() for folder in (ROOT / "examples").glob("[!_.]*/"))
    for status in ("done", "skipped"):
        assert {step.status for step in cohortdb.job(ROOT / "examples/mimosa/job.toml", database=db.path)} == {status}
    assert value(db, "select count(*) from output.flow") == 32 * 31
