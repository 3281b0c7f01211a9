"""What `help(cohortdb.Database)` shows."""

import inspect
import re

import pytest

import cohortdb
from cohortdb import results

METHODS = {name: each for name, each in inspect.getmembers(cohortdb.Database, inspect.isfunction) if name[0] != "_"}


@pytest.mark.parametrize("name", METHODS)
def test_every_parameter_is_documented(name):
    heads = re.findall(r"(?m)^([\w, ]+): ", inspect.getdoc(METHODS[name]))
    documented = {parameter for head in heads for parameter in head.split(", ")}
    assert documented == inspect.signature(METHODS[name]).parameters.keys() - {"self"}


def test_every_result_type_is_exported():
    types = {name for name, each in inspect.getmembers(results, inspect.isclass) if each.__module__ == results.__name__}
    assert "Run" in types
    assert types <= set(cohortdb.__all__)
