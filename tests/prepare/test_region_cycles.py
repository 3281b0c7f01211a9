"""Whatever follows the parents in input.region names a cycle among them."""

import pytest

from cohortdb import InputError
from support import fill

TABLES = {
    "population": "geo,year,sex,age,n; A,2020,F,30,1000; B,2020,M,40,500",
    "mortality": "rate; 0.01",
}
COMMANDS = {
    "micro": lambda db, file: db.run(model="micro", start=2020, end=2025),
    "base": lambda db, file: db.base(year=2020),
    "fit": lambda db, file: db.fit("input.population", ["input.population"], "fitted"),
    "load": lambda db, file: db.load(file, regions=True),
}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("regions", ["A,A", "A,B; B,C; C,A"])
def test_a_cycle_is_named(db, tmp_path, command, regions):
    fill(db, **TABLES, region=f"geo,parent; {regions}")
    file = tmp_path / "population.csv"
    file.write_text("geo,year,sex,age,n\nA,2021,F,31,990\n")
    with pytest.raises(InputError, match=r"input.region \(geo=A\): a cycle"):
        COMMANDS[command](db, file)
