"""A refusal ends with a whole command, and that command gives the right total."""

import shlex
from pathlib import Path

import pytest
from spreadsheets import workbook

from cohortdb import InputError
from cohortdb.loaders import advice
from cohortdb.loaders.advice import Fix, Refusal
from support import value


def test_the_command_keeps_what_was_given_and_is_quoted():
    given = {"path": "my file.csv", "table": "population", "set": {"geo": "X"}, "replace": False, "nuts": 0}
    with pytest.raises(InputError) as raised, advice.advising(Path("a.duckdb"), given):
        raise Refusal("it lacks a sex.", Fix(set={"sex": "F"}, recode={"age": {"moins d'un an": "0"}}))
    assert shlex.split(str(raised.value).splitlines()[-1]) == [
        *("cohortdb", "load", "a.duckdb", "my file.csv", "--table", "population", "--set", "geo=X", "--set", "sex=F"),
        *("--nuts", "0", "--recode", "age:moins d'un an=0"),
    ]


HEAD = "geo,year,sex,age,n\n"
RATES = dict(zip(range(15, 50, 5), (6, 32, 90, 112, 64, 14, 2), strict=True))
SHEET = [["geo", "sex", "age", "n"], ["A", "F", 0, 5], ["A", "M", 0, 6]]

# The file, its options, and the total that the first command must give. None where the file itself must change.
REFUSED = {
    "all at once": ("Sex;Age;n\nF;Folk 0-49;1.200\nF;Folk 50+;3\n", "", 4.2),
    "a misspelt heading": ("geo,year,sex,age,educaton,n\nA,2020,F,0,low,1\nA,2020,F,0,high,2\n", "", 3),
    "an unknown heading": ("Parish's name,year,sex,age,n\nA,2020,F,0,1\nB,2020,F,0,2\n", "", 3),
    "areas across": ("year,sex,age,Alby,Borby\n2020,F,0,1,2\n", "", 3),
    "a label beside its code": (
        "geo,year,sex,AGE,Age,n\nA,2020,F,K1,Folk 0-49,5\nA,2020,F,K2,Folk 50+,6\n",
        "--ignore AGE",
        11,
    ),
    "a label with signs": (HEAD + "A,2020,F,0,7\nA,2020,F,it's >=1,8\n", "", 15),
    "a mark": (HEAD + "A,2020,F,0,7\nA,2020,F,1,secret\n", "", 7),
    "a spreadsheet's error": (HEAD + "A,2020,F,0,7\nA,2020,F,1,#DIV/0!\n", "", 7),
    "parts": ("geo,year,sex,age,tenure,n\nA,2020,F,0,own,1\nA,2020,F,0,rent,2\n", "", 3),
    "several units": ("geo,year,sex,age,unit,n\nA,2020,F,0,%,100\nA,2020,F,0,thousands,2\n", "", 2000),
    "a doubtful unit": (HEAD + "A,2020,F,0,7\n\nNote: in thousands.\n", "", 7000),
    "rates per 1,000": (
        "age,rate\n" + "".join(f"{a}-{a + 4},{r}\n" for a, r in RATES.items()),
        "--table fertility",
        0.32,
    ),
    "sheets": (workbook(**{"2020": SHEET, "2021": SHEET}), "", 22),
    "a column that is there": (HEAD + "A,2020,F,0,7\n", "--set sex=F", 7),
    "an encoding": ((HEAD + "София,2020,F,0,4\n").encode("cp1251"), "", 4),
    "groups that share their ends": (HEAD + "A,2020,F,0-15,1\nA,2020,F,15-65,2\nA,2020,F,65+,4\n", "", 7),
    "a level that is not there": (HEAD + "AT1,2020,F,0,7\nAT2,2020,F,0,9\n", "--nuts 3", 16),
    "a filter that matches nothing": (HEAD + "A,2020,F,0,7\nB,2020,F,0,9\n", "--where geo=C", 7),
    "a label to leave out that is not there": (HEAD + "A,2020,F,0,7\nB,2020,F,0,9\n", "--exclude geo=C", 9),
    "filters that leave no row": (HEAD + "A,2020,F,0,7\nB,2020,M,0,9\n", "--where geo=A --exclude sex=F", 7),
    "a misspelt label to recode": (
        HEAD + "A,2020,Lasses,0,7\nA,2020,Lads,0,9\n",
        "--recode sex:Lases=F --recode sex:Lads=M",
        16,
    ),
    "a label to recode that is not there": (HEAD + "A,2020,F,0,7\n", "--recode sex:Lads=M", 7),
    "a misspelt column in an option": (HEAD + "A,2020,F,0,7\nB,2020,F,0,9\n", "--where goe=B", 9),
    "a column to ignore that is not there": (HEAD + "A,2020,F,0,7\n", "--ignore remark", 7),
    "a misspelt column to rename": ("parish,year,sex,age,n\nA,2020,F,0,7\n", "--rename parsh=geo", 7),
    "a sum over a needed column": (HEAD + "A,2020,F,0,7\nA,2020,M,0,9\n", "--sum-over sex", 16),
    "an encoding that is none": (HEAD + "A,2020,F,0,7\n", "--encoding ansi-x", 7),
    "a birthplace beside the area": (
        "born in,year,sex,age,living in,n\nX,2020,F,0,A,1\nY,2020,F,0,A,2\nX,2020,F,0,B,4\nY,2020,F,0,B,9\n",
        "--where born_in=X",
        5,
    ),
    "a part of an age group": (HEAD + "A,2020,F,0-64,70\nA,2020,F,65+,20\nA,2020,F,of which 85+,3\n", "", 90),
    "a part of another column": (
        "geo,year,sex,age,group,n\nA,2020,F,0,Residents,70\nA,2020,F,0,of which foreigners,9\n",
        "",
        70,
    ),
    "a web page": ("<html><body>Busy</body></html>", "", None),
    "a header alone": (HEAD, "", None),
    "a key twice behind a missing column": ("year,sex,age,n\n2020,F,0,1\n2020,F,0,2\n", "", None),
    "a negative count": (HEAD + "A,2020,F,0,-1\n", "", None),
    "per cent signs": (HEAD + "A,2020,F,0,12%\n", "", None),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_the_command_of_a_refusal_gives_the_right_total(load, cli, kind):
    content, options, total = REFUSED[kind]
    status, _, said = cli(
        "load", load.db.path, load.file(content, "my file"), "--table", "population", *options.split()
    )
    assert status == 2
    if total is None:
        assert said.endswith(f"{advice.RESHAPE}\n")
        return
    commands = [shlex.split(line) for line in said.splitlines() if line.startswith("  cohortdb load ")]
    assert shlex.split(said.splitlines()[-1]) == commands[-1]
    words = [word.replace("=YEAR", "=2020").replace("=NEW", "=1+").replace("=VALUE", "=A") for word in commands[0][1:]]
    assert cli(*words)[0] == 0
    query = "select sum(rate) from input.fertility" if "fertility" in options else "select sum(n) from input.population"
    assert value(load.db, query) == pytest.approx(total)


def test_the_command_after_a_clash_replaces(load, cli):
    load(HEAD + "A,2020,F,0,7\n")
    said = load.refusal(HEAD + "A,2020,F,0,8\n")
    assert cli(*shlex.split(said.splitlines()[-1])[1:])[0] == 0
    assert load.stored() == ["A 2020 F 0 8"]


@pytest.mark.parametrize(
    ("content", "total"),
    [
        (HEAD + "A,2020,F,0,70\nA,2020,M,0,80\nA,2020,T,0,160\n", 150),
        ("geo,year,age,Total,Female\nA,2020,0,160,70\nA,2020,1,150,80\n", 310),
    ],
    ids=["a wrong total", "one sex beside both"],
)
def test_the_command_after_a_failed_check_of_totals(load, cli, content, total):
    status, _, said = cli("load", load.db.path, load.file(content), "--table", "population")
    assert status == 1
    assert cli(*shlex.split(said.splitlines()[-1])[1:])[0] == 0
    assert value(load.db, "select sum(n) from input.population") == total


def test_the_command_keeps_strict(load):
    assert "--strict" in load.refusal("year,sex,age,n\n2020,F,0,1\n", strict=True).splitlines()[-1].split()


def test_a_birthplace_is_not_offered_as_the_area(load):
    assert "=geo" not in load.refusal("year,sex,age,birth region,n\n2020,F,0,North,1\n2020,F,0,Abroad,2\n")
