"""Imputation by successively finer groups of donors (QuantMig 2023, section 2.1.1)."""

from collections.abc import Sequence
from dataclasses import replace

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import WARNING, InputError
from cohortdb.methods.fit import margins, relations
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.surveyed_ages import WORKING_AGE, Ages, surveyed_ages
from cohortdb.results import ImputationLevel
from cohortdb.sql import Connection, identifier

_OF_ADULTS = ("education", "labour_status")


def impute(
    evidence: Evidence,
    table: tuple[str, str],
    donors: tuple[str, str],
    variable: str,
    order: Sequence[str],
    *,
    into: str,
    minimum: int,
    weight: str | None = None,
    sample: str | None = None,
    all_ages: bool = False,
) -> None:
    """Make the table `into`: each row of `table` that lacks `variable`, split in the proportions of similar donors.

    `table` and `donors` are each a name for messages and a table of the working database. Without `all_ages`, a row
    that is younger or older than every donor keeps NULL.
    """
    con, (name, relation) = evidence.con, table
    variable = relations.column_named(variable, relations.dimensions(con, donors[1]), donors[0])
    order = [relations.column_named(column, relations.dimensions(con, relation), name) for column in order]
    if minimum < 1:
        raise InputError(f"The minimum sample is {minimum}, but must be at least 1.")
    if len({column.lower() for column in [variable, *order]}) <= len(order):
        raise InputError(f"The order must name each column once, and not {variable} itself.")

    own_type = relations.types(con, relation).get(variable.lower())
    _, persons = relations.weights(con, relation, name, None)
    _, weights = relations.weights(con, donors[1], donors[0], weight)
    respondents = relations.weights(con, donors[1], donors[0], sample)[1] if sample else "1"
    shared = [relations.column_named(column, relations.dimensions(con, donors[1]), donors[0]) for column in order]
    is_missing = f"{identifier(variable)} is null" if own_type else "true"
    ages = None if all_ages else donor_ages(con, donors, variable, weight)
    if ages and "age" in relations.types(con, relation):
        evidence.notes += _left_out(con, f"{relation} where {is_missing}", persons, ages, variable, donors[0])
        is_missing += f" and not {ages.outside}"
    if not all_ages and variable.lower() in _OF_ADULTS:
        sql.copy(con, f"{relation} where {is_missing}", "to_impute")
        evidence.notes += children_like_adults(con, "to_impute", donors, variable)
    sql.run(
        con,
        "fit/imputation_groups",
        receivers=sql.table(relation),
        persons=sql.expressions(persons),
        is_missing=sql.expressions(is_missing),
        order=sql.names(*order),
        keys=relations.numbered("key", sql.names(*order)),
        donors=sql.table(donors[1]),
        labels=relations.numbered("label", relations.labels(con, donors[1], shared)),
        variable=sql.names(variable),
        weight=sql.expressions(weights),
        sample=sql.expressions(respondents),
    )
    _match_levels(con, order)
    as_text = "" if own_type == sql.types(con, "donor")["value"] else "::varchar"
    value = f"coalesce(old.{identifier(variable)}{as_text}, part.value{as_text})" if own_type else "part.value"
    columns = relations.with_columns(con, relation, "old", {variable: value, "n": "part.n"})
    sql.run(con, "fit/imputed_parts", into=into, receivers=sql.table(relation), columns=columns, minimum=minimum)
    if sql.has_rows(con, "imputed_part where receiver_group is not null and level is null"):
        raise InputError(f"{name} (every row): {donors[0]} has fewer than {minimum} donors with a {variable} in all.")
    _report(evidence, variable, order)


def donor_ages(con: Connection, donors: tuple[str, str], variable: str, weight: str | None = None) -> Ages | None:
    variable = relations.column_named(variable, relations.dimensions(con, donors[1]), donors[0])
    _, weights = relations.weights(con, donors[1], donors[0], weight)
    blank = relations.blank_tests(con, donors[1], [variable]).get(variable, "false")
    return surveyed_ages(con, f"(from {donors[1]} where not ({blank}) and {weights} > 0)")


def children_like_adults(con: Connection, children: str, donors: tuple[str, str], variable: str) -> list[str]:
    """A warning if children get a degree or a job from records without ages, or without children in their area."""
    if variable.lower() not in _OF_ADULTS or "age" not in relations.types(con, children):
        return []
    own, theirs = (set(map(str.lower, relations.filled_dimensions(con, table))) for table in (children, donors[1]))
    area = "geo::varchar" if "geo" in own & theirs else "'all'"
    parts = {
        "area": sql.expressions(area),
        "age": sql.expressions("age::varchar" if "age" in theirs else "null::varchar"),
    }
    tables = {"receivers": sql.Parts([children]), "donors": sql.table(donors[1]), "variable": sql.names(variable)}
    if not sql.value(con, "fit/surveyed_ages:children_like_adults", working_age=WORKING_AGE, **parts, **tables):
        return []
    reason = "has none in their area" if "age" in theirs else "has no column age"
    return [
        f"{WARNING}Children get their {variable} from {donors[0]}, which {reason}. Give its ages, take such areas "
        "apart, or impute with --all-ages if that is meant."
    ]


def _left_out(con: Connection, receivers: str, persons: str, ages: Ages, variable: str, donors: str) -> list[str]:
    tests = {"outside": sql.expressions(ages.outside), "across": sql.expressions(ages.across)}
    parts = {"receivers": sql.Parts([receivers]), "persons": sql.expressions(persons)}
    ((outside, across),) = sql.rows(con, "fit/surveyed_ages:persons", **parts, **tests)
    covered = f"{variable}: {donors} covers the ages {ages}"
    return [
        *[f"{covered}, so {outside or 0:,.0f} persons of other ages get none. See --all-ages."] * bool(outside),
        *[
            f"{WARNING}{covered}, but {across or 0:,.0f} persons are in age groups that reach beyond them, and are "
            "imputed as a whole. Split those groups first."
        ]
        * bool(across),
    ]


def _match_levels(con: Connection, order: Sequence[str]) -> None:
    """Make donor_match: at each level, the donors who agree with a group of receivers in that many columns."""
    matches = [
        margins.match_labels(con, column, ("receiver_group", f"key_{k}"), ("donor", f"label_{k}"), f"donor_label_{k}")
        for k, column in enumerate(order)
    ]
    for level in range(len(order) + 1):
        labels, joins = sql.names(*(f"label_{k}" for k in range(level))), margins.joining(matches[:level])
        into = None if level else "donor_match"
        sql.run(con, "fit/donor_match", into=into, append="donor_match", level=level, labels=labels, **joins)


def _report(evidence: Evidence, variable: str, order: Sequence[str]) -> None:
    con = evidence.con
    levels = sql.rows(con, "fit/lookups:imputation_levels")
    found = [ImputationLevel(variable, tuple(order[:level]), *sizes) for level, *sizes in levels]
    evidence.levels += found
    if order and found and not found[0].grouped_by:
        evidence.notes.append(
            f"{variable}: {found[0].rows:,} rows have too few donors of their own {order[0]}, and follow all donors."
        )
    # A later imputation will reuse the tables that the check reads.
    check, name = Check.from_file("fit/imputed_total", 1e-12), f"imputed_total_{len(evidence.checks) + 1}"
    sql.copy(con, f"({check.query}\n)", name)
    evidence.checks.append(replace(check, name=name, query=f"from {name}"))
