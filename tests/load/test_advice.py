"""A refusal ends with a whole command, and that command gives the right total."""

import shlex
from pathlib import Path

import pytest

from cohortdb import InputError
from cohortdb.loaders import advice
from cohortdb.loaders.advice import Fix, Refusal


def test_the_command_keeps_what_was_given_and_is_quoted():
    given = {"path": "my file.csv", "table": "population", "set": {"geo": "X"}, "replace": False, "nuts": 0}
    with pytest.raises(InputError) as raised, advice.advising(Path("a.duckdb"), given):
        raise Refusal("it lacks a sex.", Fix(set={"sex": "F"}, recode={"age": {"moins d'un an": "0"}}))
    assert shlex.split(str(raised.value).splitlines()[-1]) == [
        *("cohortdb", "load", "a.duckdb", "my file.csv", "--table", "population", "--set", "geo=X", "--set", "sex=F"),
        *("--nuts", "0", "--recode", "age:moins d'un an=0"),
    ]
