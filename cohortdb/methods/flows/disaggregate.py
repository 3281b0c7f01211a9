"""The matrix by age, sex and citizenship, through multiplicative components (sections 2.4, 2.5, 6 and 7)."""

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import InputError
from cohortdb.methods.flows import inputs
from cohortdb.sql import Connection, rules

_INPUTS = "input.flow_profile and input.flow_component"
_NOTES = {
    "Left out, since they are not areas of the matrix": "flows/disaggregate/notes:unknown_areas",
    "Profiles of zeros were taken as missing": "flows/disaggregate/notes:empty_profiles",
    "No data, so no breakdown, by": "flows/disaggregate/notes:missing_breakdowns",
    "Assumed the overall pattern, for lack of any of their own": "flows/disaggregate/notes:areas_without_components",
    "Taken from the nearest year in": "flows/disaggregate/notes:years_without_components",
    "Wider age groups were split as in the tables that have narrower ones, for": "flows/disaggregate/notes:split_ages",
    "Assumed the standard Rogers-Castro age schedule, where no table splits them, within": (
        "flows/disaggregate/notes:assumed_splits"
    ),
}
_WARNINGS = {
    (
        "These age groups were not split as in the finest profiles, which have too few persons",
        "Larger profiles or the standard schedule split them. Give narrower groups for the large areas if you can.",
    ): "flows/disaggregate/notes:thin_splits",
    (
        "A profile with fewer dimensions holds under half the migrants of a more detailed one, which is used, for",
        "An empty age, sex or citizenship begins a table of its own. If it means unknown, take those rows out.",
    ): "flows/disaggregate/notes:partial_tables",
}


def compute(con: Connection) -> list[str]:
    sql.run(con, "flows/calendar", into="calendar", bind={"dated": "output.flow"})
    sql.run(con, "flows/disaggregate/given")
    rules.refuse(con, "flows/disaggregate/bad_components", "input.flow_component")
    rules.refuse(con, "flows/disaggregate/bad_levels", _INPUTS)
    sql.run(con, "flows/disaggregate/common_ages")
    for table in ("profile_margin", "observed"):
        sql.run(con, f"flows/disaggregate/{table}", into=table)
    sql.run(con, "flows/disaggregate/flow_component", append="output.flow_component")
    if not sql.has_rows(con, "output.flow_component"):
        raise InputError(f"{_INPUTS} have no figures above zero by age, sex or citizenship for the matrix's areas.")
    rules.refuse(con, "flows/disaggregate/missing_main_effects", "input.flow_component")
    sql.run(con, "flows/disaggregate/weight", into="weight")
    sql.run(con, "flows/disaggregate/flow_by_age_sex", append="output.flow_by_age_sex")
    if _has_citizenship(con):
        sides = {"matrix": "output.flow_by_age_sex", "side": "flows/sides"}
        sql.run(con, "flows/disaggregate/flow_by_citizenship", append="output.flow_by_citizenship", bind=sides)
    rules.refuse(con, "flows/disaggregate/impossible", _INPUTS)
    return inputs.notes(con, _NOTES) + inputs.warnings(con, _WARNINGS)


def checks(con: Connection) -> list[Check]:
    return [
        inputs.diagonal_check("output.flow_by_age_sex"),
        Check.from_file("flows/age_sex_adds_up", 1e-9),
        *([Check.from_file("flows/citizenship_adds_up", 1e-9)] if _has_citizenship(con) else []),
    ]


def _has_citizenship(con: Connection) -> bool:
    return sql.has_rows(con, "output.flow_component", component="C")
