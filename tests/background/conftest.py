"""Small countries with a parent projection, and runs of them that the tests share."""

import dataclasses
import shutil

import pandas as pd
import pytest

import cohortdb
from cohortdb import sql
from cohortdb.engine import compute, inputs
from cohortdb.engine.settings import Settings
from cohortdb.methods import background
from cohortdb.methods.models import model
from cohortdb.sql import connections
from support import fill

START, END = 2020, 2042
GROUP_FERTILITY = """
    geo, year, background, tfr, mean_age
    plain, 2020, national, 1.5, 30;  plain, 2020, foreign, 3, 30
    busy, 2010, national, 1.3, 27.5; busy, 2010, foreign, 2.4, 23.2
    alike, 2010, national, 1.4, 31;  alike, 2010, foreign, 1.4, 31
"""


@dataclasses.dataclass
class Country:
    """People by sex and age, and the parent's events by year, sex and age reached, as functions."""

    native: object
    abroad: object
    births: object
    immigrants: object
    emigrants: object
    dying: object

    def parent(self):
        """{(component, year, sex, age): persons}, by plain bookkeeping."""
        cells = [(sex, age) for sex in "FM" for age in range(101)]
        figure = {("population", START, *cell): self.native(*cell) + self.abroad(*cell) for cell in cells}
        for year in range(START, END):
            for sex, age in cells:
                event = year, sex, age
                if age == 0:
                    there = sum(self.births(year, sex, mother) for mother in range(101))
                else:
                    there = sum(
                        figure["population", year, sex, was] for was in ([99, 100] if age == 100 else [age - 1])
                    )
                there += self.immigrants(*event) - self.emigrants(*event)
                figure["population", year + 1, sex, age] = there * (1 - self.dying(age))
                figure["deaths", *event] = there * self.dying(age)
                for name in ("births", "immigrants", "emigrants"):
                    figure[name, *event] = getattr(self, name)(*event)
        return figure


def only(**cells):
    """A function that is zero but for cells such as F19 or y2020F20."""
    return lambda *key: cells.get("y" * (len(key) == 3) + "".join(map(str, key)), 0)


def busy(abroad, immigrants):
    return Country(
        native=lambda sex, age: 1000 - 8 * age,
        abroad=abroad,
        births=lambda year, sex, age: (17 <= age <= 36) * (60 - age + (sex == "M") + (year - START) / 2),
        immigrants=immigrants,
        emigrants=lambda year, sex, age: (age < 40) * 12,
        dying=lambda age: 0.004 + (age / 120) ** 6,
    )


_CROWDED = busy(lambda sex, age: 300 - 2 * age, lambda year, sex, age: (age < 50) * (25 + (sex == "F")))
COUNTRIES = {
    # Nobody dies. A thousand women have children at 20, and so do their daughters.
    "plain": Country(
        native=only(F19=800),
        abroad=only(F19=200),
        births=only(y2020F20=1000, y2020M20=1000, y2040F20=500, y2040M20=500),
        immigrants=only(y2020F20=100),
        emigrants=only(y2020F20=100),
        dying=lambda age: 0,
    ),
    # Few children are born abroad, so their share of the emigrants is more than they can give.
    "busy": busy(lambda sex, age: 10 if age < 15 else 200 - age, lambda year, sex, age: 30 if 15 <= age < 50 else 2),
    "alike": _CROWDED,
    "unknown": _CROWDED,
}


@pytest.fixture(scope="session")
def countries():
    return COUNTRIES


@pytest.fixture(scope="session")
def unrun(tmp_path_factory):
    """The countries' inputs."""
    db = cohortdb.open(tmp_path_factory.mktemp("background") / "inputs.duckdb")
    fill(db, background_fertility=GROUP_FERTILITY, background_adjustment="geo, irregular; plain, 100; busy, 900")
    parent = [(geo, *key, n) for geo, country in COUNTRIES.items() for key, n in country.parent().items()]
    base = [
        (geo, START, sex, age, birthplace, people(sex, age))
        for geo, country in COUNTRIES.items()
        for birthplace, people in ((geo, country.native), ("elsewhere", country.abroad))
        for sex in "FM"
        for age in range(101)
    ]
    with connections.writing(db.path) as con:
        for table, rows, columns in (
            ("national_projection", parent, "geo component year sex age n"),
            ("population", base, "geo year sex age birthplace n"),
        ):
            sql.insert(con, f"input.{table}", pd.DataFrame(rows, columns=columns.split()))
    return db


@pytest.fixture(scope="session")
def ran(unrun):
    """The same, with the runs m1 to m4."""
    db = cohortdb.open(shutil.copy(unrun.path, unrun.path.with_name("ran.duckdb")))
    for variant in (1, 2, 3, 4):
        db.run("background", START, END, variant=variant, name=f"m{variant}", threads=1)
    return db


@pytest.fixture(scope="session")
def attempt(unrun):
    """Projects `plain` for one year after some SQL on its inputs, without checking or publishing.

    Returns the output tables as frames, with the run's notes under "notes".
    """
    names = (*model("background").inputs, "scenario", "change")
    with connections.reading(unrun.path) as con:
        stored = inputs.current(con, names)

    def project(work, statements="", **options):
        work.begin()
        try:
            work.execute(f"set schema = 'input'; {statements}")
            given = inputs.Inputs({name: work.sql(f"from {name}").to_arrow_table() for name in names}, {})
        finally:
            work.rollback()
        settings = Settings("background", START, **{"end": START + 1, "areas": ("plain",)} | options)
        with compute.prepared(background.MODEL, given, settings, 1, lambda *_: None, {}) as replicate:
            piece = replicate(1)
        frames = {name.removeprefix("output."): rows.to_pandas() for name, rows in piece.rows.items()}
        return frames | {"notes": "\n".join(piece.notes)}

    with connections.workspace() as work:
        stored.install(work)
        work.execute("delete from input.national_projection where year > 2021")
        yield lambda *arguments, **options: project(work, *arguments, **options)
