"""The matrix by age, sex and citizenship, through multiplicative components (sections 2.4, 2.5, 6 and 7)."""

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import InputError
from cohortdb.methods.flows import inputs
from cohortdb.sql import Connection

_INPUTS = "input.flow_profile and input.flow_component"


def compute(con: Connection) -> list[str]:
    _read_inputs(con)
    for table in ("profile_margin", "observed"):
        sql.run(con, f"flows/disaggregate/{table}", into=table)
    sql.run(con, "flows/disaggregate/flow_component", append="output.flow_component")
    if not sql.has_rows(con, "output.flow_component"):
        raise InputError(f"{_INPUTS} have no figures above zero by age, sex or citizenship for the matrix's areas.")
    inputs.refuse(con, "disaggregate/missing_main_effects", "input.flow_component")
    sql.run(con, "flows/disaggregate/weight", into="weight")
    sql.run(con, "flows/disaggregate/flow_by_age_sex", append="output.flow_by_age_sex")
    if _has_citizenship(con):
        sql.run(con, "flows/disaggregate/area_by_age_sex", into="area_by_age_sex")
        sql.run(con, "flows/disaggregate/flow_by_citizenship", append="output.flow_by_citizenship")
    inputs.refuse(con, "disaggregate/impossible", _INPUTS)
    return _notes(con)


def checks(con: Connection) -> list[Check]:
    con.execute("create or replace temp view matrix as from output.flow_by_age_sex")
    return [
        Check.from_file("flows/diagonal_empty"),
        Check.from_file("flows/age_sex_adds_up", 1e-9),
        *([Check.from_file("flows/citizenship_adds_up", 1e-9)] if _has_citizenship(con) else []),
    ]


def _read_inputs(con: Connection) -> None:
    sql.run(con, "flows/calendar", into="calendar", bind={"dated": "from output.flow"})
    con.execute("create table place as select distinct unnest([origin, destination]) as geo from output.flow")
    sql.run(
        con, "flows/disaggregate/given", into="profile", bind={"listed": "select *, n as value from input.flow_profile"}
    )
    sql.run(con, "flows/disaggregate/given", into="supplied", bind={"listed": "from input.flow_component"})
    sql.run(con, "flows/disaggregate/level", into="level")
    inputs.refuse(con, "disaggregate/bad_components", "input.flow_component")
    inputs.refuse(con, "disaggregate/bad_levels", _INPUTS)


def _has_citizenship(con: Connection) -> bool:
    return sql.has_rows(con, "output.flow_component where component = 'C'")


def _notes(con: Connection) -> list[str]:
    queries = {
        "Left out, since they are not areas of the matrix": (
            "select geo from (select geo from input.flow_profile union select geo from input.flow_component) "
            "where geo not in (from place)"
        ),
        "Profiles of zeros were taken as missing": (
            "select geo from profile group by geo, direction, year, letters having max(value) = 0"
        ),
        "No data, so no breakdown, by": (
            "select name from (values ('A', null, 'age'), ('S', null, 'sex'), "
            "('C', 'immigration', 'citizenship of immigrants'), ('C', 'emigration', 'citizenship of emigrants')) "
            "as wanted(letter, way, name) anti join output.flow_component "
            "on component = letter and direction is not distinct from way"
        ),
        "Assumed the overall pattern, for lack of any of their own": (
            "from place anti join output.flow_component using (geo)"
        ),
        "Taken from the nearest year in": (
            "select period_name(year, last_year) from output.flow_component where basis = 'nearest_year'"
        ),
    }
    return [line for words, query in queries.items() for line in inputs.note(con, words, query)]
