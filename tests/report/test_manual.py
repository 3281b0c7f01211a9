"""The cookbook's queries, and the generated reference."""

import math
import re
from pathlib import Path

import pytest

from cohortdb import udf
from cohortdb.cli import reference
from cohortdb.sql import tables
from support import rows

DOCS = Path(__file__).parents[2] / "docs"
RECIPES = dict(re.findall(r"## (.*?)\n.*?```sql\n(.*?)```", (DOCS / "cookbook.md").read_text(), re.S))
SURVIVING = math.exp(-0.1)
# From the inputs: DE has 4,000 women aged 30 and 2,000 men aged 70, and all die at the rate 0.01.
A_ROW = {
    "The total population, year by year": (2020, 7000),
    "Broad age groups side by side": (2020, 0, 4000, 2000),
    "A pyramid in five-year groups": (80, 0, pytest.approx(2000 * SURVIVING)),
    "Children of primary school age": ("DE", 2020, 0),
    "Pensioners per 100 of working age, at three pension ages": (70, 50),
    "The median age": ("DE", 30.8),
    "One birth cohort as it ages": (2030, 40, round(4000 * SURVIVING)),
    "Education of those aged 25 to 64": (2020, "high", 25),
    "Totals with their intervals": (2020, 6000, 6000, 6000),
    "The fertility rates that a run used": (None, None, "30-39", 0.1, "Yearbook"),
}


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe_works_through_a_plain_connection(projected, title):
    found = rows(projected, RECIPES[title].replace("'micro'", "'<script>alert(1)</script>'"))
    assert len(RECIPES) >= 12
    assert A_ROW.keys() <= RECIPES.keys()
    assert A_ROW[title] in found if title in A_ROW else len(found) == 2


def test_the_reference_has_every_command_table_macro_and_function():
    text = reference.text()
    names = [*(f"cohortdb {name}" for name in reference.commands()), *tables.declared(), "meta.check_result"]
    assert all(f"### {name}\n" in text for name in [*names, *(function.name for function in udf.catalogue())])
    assert "| `first_age(label)` | value | The lowest age" in text
    assert "| `--scheduler ADDRESS` |" in text


def test_every_command_is_in_the_manual():
    pages = [path.read_text() for path in [*DOCS.glob("*.md"), DOCS.parent / "README.md"] if path.stem != "reference"]
    assert [name for name in reference.commands() if not any(f"cohortdb {name}" in page for page in pages)] == []
