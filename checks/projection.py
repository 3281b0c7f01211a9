"""The checks that every projection shares: of its inputs, and of its accounts."""

from collections.abc import Iterable
from dataclasses import replace

from cohortdb import sql
from cohortdb.checks.residuals import QUERIES, Check, nested, part
from cohortdb.sql import Connection, rules, tables

PERSONS = 1e-3
"""The tolerance of sums of persons. They are kept to 1e-9 per cell, and a total can have a million cells."""

SHARES = 1e-4
"""The tolerance of a sum of shares, which leaves room for a table printed to six decimals."""

_BROAD_AGES = (1, 15, 25, 35, 50, 65, 80)
BROAD_AGE = sql.Parts([f"case {' '.join(f'when age >= {age} then {age}' for age in _BROAD_AGES[::-1])} else 0 end"])
"""The lowest age of the group in which events are compared with their rates."""

STANDARD_ERRORS = 7.0
"""How far sampled events may stray. A sound cell does so with a chance below 2 exp(-7 * 7 / 2), which is 5e-11."""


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
        Check.from_file("results/balance_closes", PERSONS, first_year=start, last_year=end),
        Check.from_file("results/indicators_match_tables", 1e-6),
    ]


def system_checks(start: int, end: int, *, base_is_input: bool = True) -> list[Check]:
    """The account checks, and those of a model that projects a system of areas from its own inputs."""
    listed = [
        *account_checks(start, end),
        Check.by_years("results/cohorts_close", PERSONS, start, end),
        Check.from_file("results/moves_out_equal_moves_in", PERSONS, first_year=start, last_year=end),
        Check.from_file("results/control_totals_met", PERSONS),
        Check.from_file("results/base_population_matches_input", PERSONS, first_year=start),
    ]
    return listed if base_is_input else listed[:-1]


def rate_checks(con: Connection, replicates: int | None = None) -> list[Check]:
    """The check of events against rates: within sampling error for so many `replicates`, or else closely."""
    if sql.has_rows(con, "output.checked_trajectory"):
        is_summed_up = sql.has_rows(con, "output.replicate_total") or not sql.has_rows(
            con, "output.replicate_population"
        )
        further = [Check.from_file("cohort/trajectories_add_up", 1e-6)] if is_summed_up else []
        return [Check.from_file("cohort/trajectories_follow_rates", 1e-4), *further]
    if not sql.has_rows(con, "output.expected_event") and not sql.has_rows(con, "output.expected_indicator"):
        unchecked = replace(Check.from_file("results/rates_were_kept"), severity="warning", is_stored=False)
        return [unchecked] if sql.has_rows(con, "output.component") else []
    compared = nested(sql.written(sql.text(QUERIES / "results/compared_events.sql"), {"broad_age": BROAD_AGE}))
    if replicates is None:
        return [Check.from_file("results/events_follow_rates", 1e-4, compared=compared)]
    return [Check.from_file("micro/events_follow_rates", STANDARD_ERRORS, compared=compared, replicates=replicates)]


def _offending_rows(name: str, description: str, problems: dict[str, str]) -> Check:
    parts = (part("broken_rules", name=table, problems=nested(query)) for table, query in problems.items())
    return Check(name, description, " union all ".join(map(str, parts)))
