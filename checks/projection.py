"""The checks that every projection shares: of its inputs, and of its accounts."""

from collections.abc import Iterable

from cohortdb import sql
from cohortdb.checks.residuals import Check, nested, part
from cohortdb.sql import Connection, rules, tables

PERSONS = 1e-3
"""The tolerance of sums of persons. They are kept to 1e-9 per cell, and a total can have a million cells."""

SHARES = 1e-4
"""The tolerance of a sum of shares, which leaves room for a table printed to six decimals."""


def input_checks(con: Connection, names: Iterable[str]) -> list[Check]:
    """The checks of the named input tables, for those that have rows."""
    filled = [table for name in names if sql.has_rows(con, (table := tables.inputs()[name]).name)]
    if not filled:
        return []
    incomplete = {table.name: rules.row_problems(table, table.name, "complete") for table in filled}
    if "input.mortality" in incomplete and "input.population" not in incomplete:
        incomplete["input.population"] = "select 'every row' as cell, 'there are rates, but no population' as problem"
    listed = [
        _offending_rows(
            "input_keys_unique",
            "No two rows of an input table have the same key.",
            {table.name: rules.duplicates(table, table.name) for table in filled},
        ),
        _offending_rows(
            "input_keys_complete",
            "Every row of an input table has its required columns, with known codes and labels.",
            incomplete,
        ),
        _offending_rows(
            "input_values_in_range",
            "Rates, shares and counts are numbers within their range.",
            {table.name: rules.row_problems(table, table.name, "in_range") for table in filled},
        ),
    ]
    if any(table.name == "input.destination" for table in filled):
        listed.append(Check.from_file("prepare/destination_shares_sum_to_one", SHARES))
    return listed


def account_checks(start: int, end: int) -> list[Check]:
    """The checks of output.population, output.balance, output.component and output.indicator."""
    return [
        Check.from_file("results/population_complete", first_year=start, last_year=end),
        Check.from_file("results/counts_not_negative"),
        Check.from_file("results/balance_closes", PERSONS),
        Check.from_file("results/balance_matches_tables", PERSONS, first_year=start, last_year=end),
    ]


def system_checks(start: int, end: int, *, base_is_input: bool = True) -> list[Check]:
    """The account checks, and those of a model that projects a system of areas from its own inputs."""
    listed = [
        *account_checks(start, end),
        Check.from_file("results/cohorts_close", PERSONS, first_year=start, last_year=end),
        Check.from_file("results/moves_out_equal_moves_in", PERSONS, first_year=start, last_year=end),
        Check.from_file("results/control_totals_met", PERSONS),
        Check.from_file("results/base_population_matches_input", PERSONS, first_year=start),
    ]
    return listed if base_is_input else listed[:-1]


def _offending_rows(name: str, description: str, problems: dict[str, str]) -> Check:
    parts = (part("broken_rules", name=table, problems=nested(query)) for table, query in problems.items())
    return Check(name, description, " union all ".join(map(str, parts)))
