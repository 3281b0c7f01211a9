"""A stationary country X with the regions A and B (in P) and C (in Q), which hold 50%, 30% and 20% of every age.

The national projection is loaded, and closed: 20,000 girls and 20,000 boys are born each year, to mothers of 20 to 39.
Mortality follows a Heligman-Pollard curve.
"""

from contextlib import ExitStack

import pytest

from cohortdb.engine import compute, inputs, scenarios
from cohortdb.engine.settings import Settings
from cohortdb.methods.models import model
from cohortdb.sql import connections

WORLD = """
create table life as
with recursive
    risk as (
        select age, odds / (1 + odds) as q
        from (
            select age, pow(0.0004, pow(age + 0.02, 0.1)) + 0.0005 * exp(-10 * pow(ln((age + 1e-9) / 21), 2))
                + 0.00003 * pow(1.105, age) as odds
            from range(101) a(age)
        )
    ),
    line as (
        select 0 as age, 20000::double as entering, q from risk where age = 0
        union all
        select risk.age, entering * (1 - line.q) / if(risk.age = 100, risk.q, 1), risk.q
        from line join risk on risk.age = line.age + 1
    )
select sex, age, q, entering, entering * q as deaths, entering * (1 - q) as population,
    if(age between 20 and 39, 1000, 0) as births,
    if(age >= 90, '90+', age // 5 * 5 || '-' || (age // 5 * 5 + 4)) as band
from line, (values ('F'), ('M')) s(sex);

create table part as from (values ('A', 0.5::double), ('B', 0.3), ('C', 0.2)) p(geo, share);
create table past as select year from range(2015, 2020) y(year);

insert into input.region (geo, parent) values ('X', null), ('P', 'X'), ('Q', 'X'), ('A', 'P'), ('B', 'P'), ('C', 'Q');
insert into input.national_projection (geo, year, sex, age, component, n)
select 'X', year, sex, age, component, n
from (unpivot life on population, deaths, births into name component value n), range(2020, 2041) y(year);
insert into input.population (geo, year, sex, age, n)
select geo, year, sex, age, population * share from life, part, range(2015, 2021) y(year);
"""


@pytest.fixture(scope="module")
def world():
    """Gives the working database of a regional run, after some SQL has changed the world. No checks are judged."""
    with ExitStack() as stack:
        nothing = inputs.current(stack.enter_context(connections.workspace()), ["scenario"])

        def project(changes="", end=2021, scenario="baseline", **settings):
            run = stack.enter_context(compute.context(nothing, Settings("regional", 2020, end, **settings), 1))
            run.con.execute(WORLD + changes)
            run.changes = scenarios.changes_of(run.con, scenario)
            model("regional").prepare(run)(1)
            return run

        yield project
