"""For each model, a change to any column of any table that it reads changes the result, is refused, or gives a warning.

The cases come from the schema and the models' lists of inputs, so a new table fails here until it has rows in ROWS.
"""

import re

import pyarrow as pa
import pytest

from cohortdb import CohortDBError, sql
from cohortdb.engine import compute, input_use, inputs, projection
from cohortdb.engine.settings import Settings
from cohortdb.errors import WARNING
from cohortdb.methods import models
from cohortdb.sql import connections, rules, tables

# The first row of a table is the one that is changed. A table of CSV that could have periods, and names no year, gets
# its rows in 2020 and at half their value in 2022.
ROWS = {
    "population": "geo,year,sex,age,birthplace,education,mother_education,duration,religion,language,n;"
    + "A,2020,F,20-39,far,low,low,0-4,r,l,9000; A,2020,F,10-39,,high,high,,r,l,9000; A,2020,M,20-39,,low,low,,r,l,9000;"
    + "B,2020,F,20-39,,medium,low,,r,l,9000",
    "mortality": "geo,rate; A,0.2; ,0.1",
    "fertility": "geo,age,rate; A,20-39,0.4; ,20-39,0.2",
    "sex_ratio": "ratio; 1.6",
    "net_migration": "geo,sex,age,n; A,F,30,900",
    "immigration": "geo,sex,age,birthplace,n; A,F,30,far,4000",
    "inflow": "geo,origin,year,sex,age,n; A,far,2020,F,30,900",
    "emigration": "rate; 0.3",
    "destination": "geo,destination,share; A,B,1; ,world,1",
    "birthplace": "birthplace,birth_group; far,overseas",
    "region": "geo,parent; A,X; B,X; X,",
    "mobility": "geo,rate; A,0.3; ,0.1",
    "mobility_convergence": "birth_group,target,start_year,years; native,0.6,2019,3",
    "migration_schedule": "sex,age,share; F,20-29,0.7; M,30-39,0.3",
    "origin_population": "birthplace,n; west,90000",
    "origin_emigration": "birthplace,rate; west,0.1",
    "origin_destination": "birthplace,geo,share; west,A,1",
    "participation": "geo,age,rate; A,20-59,0.8; ,20-59,0.5",
    "productivity": "education,weight; low,0.5; medium,1; high,2",
    "setting": "name,value; participation_trend,cohort_development",
    "sampling_rule": "above,actors,fraction; 2000,40,0.01; 0,5,0.001",
    "fertility_ratio": "birth_group,odds_ratio; foreign,3",
    "education_logit": "at_least,geo,coefficient; medium,A,2; medium,,-1; high,,-2",
    "immigrant_education_logit": "education,coefficient; high,2",
    "graduation": "education,age,share; high,22,1; medium,18,1; low,15,1",
    "participation_effect": "coefficient; -2",
    "employment": "geo,rate; A,0.6; ,0.9",
    "immigrant_share": "dimension,category,year,share; religion,r,2020,0.8; religion,s,2020,0.2;"
    + "religion,r,2022,0.2; religion,s,2022,0.8",
    "religion_change": "religion,new_religion,rate; r,s,0.4",
    "language_change": "language,new_language,rate; l,m,0.4",
    "observed": "geo,year,component,n; A,2020,deaths,3000",
    "calibration": "component,factor; deaths,3",
    "national_projection": """
        select 'X' as geo, year, sex, age, component, n
        from (
            unpivot (
                select age, 100000 - 500 * age as population, if(age = 100, 50500, 500) as deaths,
                    if(age between 20 and 39, 5025, 0) as births, 400 as immigrants, 400 as emigrants
                from range(101) a(age)
            ) on population, deaths, births, immigrants, emigrants into name component value n
        ), range(2020, 2023) y(year), (values ('F'), ('M')) s(sex)
        order by (year, age, component) != (2021, 30, 'population')""",
    "regional_births": "geo,year,n; A,2019,150000; B,2019,50000",
    "regional_deaths": "geo,year,n; A,2019,150000; B,2019,50000",
    "regional_migration": "geo,year,flow,n; A,2019,immigration,60000; B,2019,immigration,20000",
    "internal_migration": "origin,destination,year,n; A,B,2019,60000; B,A,2019,20000",
    "region_crosswalk": "from_geo,to_geo,weight; old,A,3; old,B,1",
    "region_profile": "geo,income,stayers; A,100,0.9; B,200,0.95; C,300,0.9",
    "region_gravity": "parameter,value; income,2",
    "background_group": "background,counts_as; foreign,foreign; national,national",
    "background_origin": "birth_group,background; overseas,national; native,national; foreign,foreign",
    "background_child": "background,child_background,share; foreign,national,1",
    "background_flow": "direction,background,year,share; immigration,foreign,2020,0.6; immigration,national,2020,0.4;"
    + "immigration,foreign,2022,0.2; immigration,national,2022,0.8",
    "background_fertility": "year,background,tfr,mean_age; 2020,foreign,3,28; 2020,national,1.5,30",
    "background_adjustment": "geo,irregular; X,50000",
}
SHARE = "select geo, 2020 as year, sex, age, birthplace, (100000 - 500 * age) * share as n from range(101) a(age), "
SHARE += "(values ('F'), ('M')) s(sex), (values {}) p(geo, birthplace, share) order by age != 30, geo, sex, share"
BASE = {
    "cohort": {"population": None, "mortality": None, "fertility": None},
    "micro": {"population": None, "mortality": None, "fertility": None},
    "regional": {
        "national_projection": None,
        "region": None,
        "population": SHARE.format("('A', null, 0.6), ('B', null, 0.4)"),
    },
    "background": {"national_projection": None, "population": SHARE.format("('X', 'far', 0.2), ('X', 'X', 0.8)")},
}
ORIGINS = dict.fromkeys(["origin_population", "origin_emigration", "origin_destination"])
GRAVITY = {
    "region": "geo,parent; A,X; B,X; C,X; X,",
    "population": SHARE.format("('A', null, 0.5), ('B', null, 0.3), ('C', null, 0.2)"),
    "region_profile": None,
    "region_gravity": None,
}
# What else a table needs, to have an effect. None stands for the table's ROWS.
BY_TRAITS = {
    "birthplace": None,
    "background_origin": None,
    "emigration": "birth_group,rate; overseas,0.5; ,0.1",
    "mortality": "education,rate; low,0.3; ,0.1",
}
NEEDS = {
    **dict.fromkeys(["population", "birthplace", "immigration", "inflow"], BY_TRAITS),
    ("background", "population"): {  # those of national background are the remainder of the parent's base
        "birthplace": None,
        "background_origin": "birth_group,background; overseas,foreign; native,national; foreign,national",
    },
    ("micro", "immigration"): BY_TRAITS  # left out, these would be copied from residents who have the first code
    | {"immigration": "geo,sex,age,birthplace,education,mother_education,n; A,F,30,far,low,low,4000"},
    ("cohort", "region"): {"region": "geo,parent; B,A"},
    ("micro", "region"): {"region": "geo,parent; B,A"},
    "destination": {"emigration": None},
    "mobility_convergence": {"mobility": None},
    "migration_schedule": {"mobility": None},
    **dict.fromkeys(ORIGINS, ORIGINS),
    **{name: {"participation": None} for name in ("productivity", "participation_effect", "employment")},
    "setting": {"participation": "year,age,rate; 2015,20-59,0.4; 2020,20-59,0.8"},
    "graduation": {"education_logit": None},
    "immigrant_education_logit": {"immigration": None},
    "immigrant_share": {
        "immigration": None,
        "population": ROWS["population"] + "; A,2020,F,20-39,far,low,low,0-4,s,l,9000",
    },
    "region_crosswalk": {"regional_births": "geo,year,n; old,2019,200000"},
    "region_profile": GRAVITY,
    "region_gravity": GRAVITY,
    "background_origin": {"birthplace": None},
}
OPTIONS = {"micro": {"actors": 3000, "step": 1}, "background": {"variant": 4}}
REFUSED_WHOLE = {("micro", "net_migration")}
REMARKS = ("source", "flag")
# The columns that are meant to have no effect, as docs/prepare.md says: the traits that a model sums over, and the
# parts of the hierarchy that it does not need.
TRAITS = ("mother_education", "age_at_arrival", "duration", "generation", "labour_status", "religion", "language")
WITHOUT_EFFECT = {
    ("cohort", "population"): TRAITS,
    ("cohort", "immigration"): TRAITS,
    ("background", "population"): (*TRAITS, "education"),
    ("regional", "population"): (*TRAITS, "education", "birthplace"),
    ("background", "region"): ("geo", "parent", "version"),
    **{(name, "region"): ("version",) for name in ("cohort", "micro", "regional")},
}

# A column that qualifies another one is changed in rows that all have that, and that spell out its default.
QUALIFIES = {"age_definition": {"age": "25-29", "age_definition": "completed"}}

CASES = [(name, table) for name in models.NAMES for table in models.model(name).inputs]


@pytest.fixture(scope="module")
def work():
    with connections.workspace() as con:
        yield con


def install(work, name, text):
    table = tables.inputs()[name]
    if text.lstrip().startswith("select"):
        work.execute(f"insert into {table.name} by name {text}")
        return
    header, *lines = [[cell.strip() or None for cell in line.split(",")] for line in text.split(";")]
    sql.insert(work, table.name, dict(zip(header, zip(*lines, strict=True), strict=True)))
    if "last_year" in table.column_names and "year" not in header:
        later = f"select * replace (2022 as year, {table.value} / 2 as {table.value}) from {table.name}"
        work.execute(f"update {table.name} set year = 2020; insert into {table.name} {later}")


def tables_of(work, name, wanted):
    """A model's input tables, with rows in those of `wanted` that it reads."""
    model = models.model(name)
    work.begin()
    try:
        for each in (each for each in wanted if each in model.inputs):
            install(work, each, wanted[each] or ROWS[each])
        install(work, "scenario", "scenario; other")
        return {each: sql.read(work, f"input.{each}") for each in model.tables}
    finally:
        work.rollback()


def another(column, row):
    """A value for a column that differs from the row's, and keeps the column's own rules."""
    now = row[column.name]
    if column.codes:
        return next(code for code in column.codes if code != now)
    if column.is_age_label:
        return re.sub(r"^\d+", lambda age: str(int(age[0]) + 1), now) if now else "2-29"
    if column.name == "last_year":
        return row["year"] + 1
    if column.type == "double":
        return now / 2 if now else 0.5
    if column.type == "boolean":
        return not now
    return "other" if column.type == "varchar" else (now or 1) + 1


def project(name, given):
    """The output, the warnings and the account of the input rows."""
    settings = Settings(name, 2020, 2022, **OPTIONS.get(name, {}))
    with compute.prepared(models.model(name), given, settings, 1, lambda *_: None, {}) as replicate:
        made = replicate(1)
    entries = input_use.from_rows(made.rows[input_use.TABLE])
    output = {
        table: sorted(map(str, zip(*rows.to_pydict().values(), strict=True)))
        for table, rows in made.rows.items()
        if table != input_use.TABLE
    }
    return output, {*input_use.warnings(entries), *(note for note in made.notes if note.startswith(WARNING))}, entries


@pytest.mark.slow
@pytest.mark.parametrize(("name", "table"), CASES)
def test_no_column_is_ignored_in_silence(work, name, table):
    declared = tables.inputs()[table]
    given = tables_of(work, name, {table: None} | BASE[name] | NEEDS.get((name, table), NEEDS.get(table, {})))
    if (name, table) in REFUSED_WHOLE:
        with pytest.raises(CohortDBError, match=table):
            project(name, inputs.Inputs(given, {}))
        return
    unchanged = project(name, inputs.Inputs(given, {}))
    entries = unchanged[2]
    assert not input_use.warnings(entries)
    assert sum(each.row_count for each in entries) == sum(rows.num_rows for rows in given.values())

    def with_rows(listed):
        return inputs.Inputs(given | {table: pa.Table.from_pylist(listed, given[table].schema)}, {})

    silent, passed_over = [], (*REMARKS, *WITHOUT_EFFECT.get((name, table), ()))
    for column in (column for column in declared.columns if column.name not in passed_over):
        first, *others = [row | QUALIFIES.get(column.name, {}) for row in given[table].to_pylist()]
        before, warned, _ = project(name, with_rows([first, *others])) if column.name in QUALIFIES else unchanged
        changed = with_rows([first | {column.name: another(column, first)}, *others])
        try:
            sql.store(work, "changed", changed.rows[table])
            rules.enforce(work, declared, "changed")
            after, warnings, _ = project(name, changed)
        except CohortDBError:
            continue
        if after == before and warnings <= warned:
            silent.append(column.name)
    assert not " ".join(silent)


@pytest.mark.parametrize("name", models.NAMES)
def test_a_table_that_the_model_never_reads_is_named_if_the_scenario_has_rows_in_it(work, name):
    model = models.model(name)
    others = [each for each in tables.inputs().values() if each.short_name not in (*model.tables, "user_check")]
    of_scenarios = [table.name for table in others if "scenario" in table.column_names]
    work.begin()
    try:
        install(work, "scenario", "scenario,parent; own,; child,own; other,")
        for table in others:
            sql.insert_row(work, table.name, {"source": "baseline"})
        for table in of_scenarios:
            sql.insert_row(work, table, {"scenario": "own"})
        found = {each: projection._not_read(work, name, model, None, each) for each in ("baseline", "child", "other")}
    finally:
        work.rollback()
    assert of_scenarios
    assert sorted(each.table_name for each in found["child"] if each.status == "unused") == sorted(of_scenarios)
    assert not input_use.warnings([*found["baseline"], *found["other"]])
    for entries in found.values():
        assert sum(each.row_count for each in entries) == len(others) + len(of_scenarios)


def test_incomes_without_a_parameter_give_a_warning(work):
    wanted = {"national_projection": None, **GRAVITY, "region_gravity": "parameter,value; size,1"}
    _, warnings, _ = project("regional", inputs.Inputs(tables_of(work, "regional", wanted), {}))
    assert any("the incomes have no effect" in each for each in warnings)
