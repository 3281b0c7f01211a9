"""Imputation by successively finer groups of donors (QuantMig 2023, section 2.1.1)."""

from collections.abc import Sequence
from dataclasses import replace

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import WARNING, InputError
from cohortdb.methods.fit import margins, relations
from cohortdb.methods.fit.donors import Donors, find
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.surveyed_ages import IS_CHILD, Ages
from cohortdb.results import ImputationLevel
from cohortdb.sql import Connection, identifier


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
    found = find(con, donors, variable, minimum, weight, sample)
    shared = [relations.column_named(column, relations.dimensions(con, donors[1]), donors[0]) for column in order]
    labels = relations.labels(con, donors[1], shared)
    if found.ages:
        labels = [found.ages.opened(own) if c.lower() == "age" else own for c, own in zip(shared, labels, strict=True)]
    is_missing = f"({relations.is_blank(con, relation, variable)})" if own_type else "true"
    ages = found.ages if not all_ages and "age" in relations.types(con, relation) else None
    if ages:
        evidence.notes += _left_out(con, f"{relation} where {is_missing}", persons, ages, variable, donors[0])
        is_missing += f" and not {ages.outside}"
    receiver_is_child, donor_is_child = _stages_of_life(found) if ages else ("null", "null")
    sql.run(
        con,
        "fit/imputation_groups",
        receivers=sql.table(relation),
        persons=sql.expressions(persons),
        is_missing=sql.expressions(is_missing),
        order=sql.names(*order),
        keys=relations.numbered("key", sql.names(*order)),
        donors=sql.Parts([found.rows]),
        labels=relations.numbered("label", labels),
        variable=sql.names(variable),
        weight=sql.expressions(found.weight),
        sample=sql.expressions(found.sample),
        receiver_is_child=sql.expressions(f"({receiver_is_child})::boolean"),
        donor_is_child=sql.expressions(f"({donor_is_child})::boolean"),
    )
    _match_levels(con, order)
    as_text = "" if own_type == sql.types(con, "donor")["value"] else "::varchar"
    value = f"coalesce(part.value{as_text}, old.{identifier(variable)}{as_text})" if own_type else "part.value"
    columns = relations.with_columns(con, relation, "old", {variable: value, "n": "part.n"})
    sql.run(con, "fit/imputed_parts", into=into, receivers=sql.table(relation), columns=columns, minimum=minimum)
    if sql.has_rows(con, "imputed_part where receiver_group is not null and level is null"):
        raise InputError(f"{name} (every row): {donors[0]} has fewer than {minimum} donors with a {variable} in all.")
    _report(evidence, variable, order)


def _stages_of_life(donors: Donors) -> tuple[str, str]:
    """Whether a receiver, and a donor, is a child. Adults share the children's donors if they have too few."""
    if not donors.has_children and not donors.has_adults:
        return "null", "null"
    return IS_CHILD if donors.has_adults else f"nullif({IS_CHILD}, false)", f"coalesce({IS_CHILD}, false)"


def _left_out(con: Connection, receivers: str, persons: str, ages: Ages, variable: str, donors: str) -> list[str]:
    tests = {"outside": sql.expressions(ages.outside), "across": sql.expressions(ages.across)}
    tests["older"] = sql.expressions(replace(ages, youngest=0).outside)
    parts = {"receivers": sql.Parts([receivers]), "persons": sql.expressions(persons)}
    ((outside, older, across),) = sql.rows(con, "fit/surveyed_ages:persons", **parts, **tests)
    covered, notes = f"{variable}: {donors} is taken to cover the ages {ages}", []
    if ages.top_code:
        notes.append(f"Assumed: the last age of {donors}, {ages.top_code}, stands for all older ones.")
    if outside:
        notes.append(f"{covered}, so {outside:,.0f} persons of other ages get none. See --all-ages.")
    if older and ages.ends_by_chance:
        notes.append(
            f"{WARNING}{older:,.0f} persons are older than all of {donors}, and get no {variable}. If its last age "
            f"stands for them too, write it as {ages.oldest}+. If it does not, write it as a band that ends there."
        )
    if across:
        notes.append(
            f"{WARNING}{covered}, but {across:,.0f} persons are in age groups that reach beyond them, and are "
            "imputed as a whole. Split those groups first."
        )
    return notes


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
