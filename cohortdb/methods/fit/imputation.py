"""Imputation by successively finer groups of donors (QuantMig 2023, section 2.1.1)."""

from collections.abc import Sequence
from dataclasses import replace

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.errors import InputError
from cohortdb.methods.fit import margins, relations
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.results import ImputationLevel
from cohortdb.sql import Connection, identifier, literal, rules

MINIMUM_SAMPLE = 10


def impute(
    evidence: Evidence,
    table: tuple[str, str],
    donors: tuple[str, str],
    variable: str,
    order: Sequence[str],
    *,
    into: str,
    minimum: int = MINIMUM_SAMPLE,
    weight: str | None = None,
    sample: str | None = None,
) -> None:
    """Make the table `into`: each row of `table` that lacks `variable`, split in the proportions of similar donors.

    `table` and `donors` are each a name for messages and a table of the working database.
    """
    con, (name, relation) = evidence.con, table
    variable = relations.column_named(variable, relations.dimensions(con, donors[1]), donors[0])
    order = [relations.column_named(column, relations.dimensions(con, relation), name) for column in order]
    if minimum < 1:
        raise InputError(f"The minimum sample is {minimum}, but must be at least 1.")
    if len({column.lower() for column in [variable, *order]}) <= len(order):
        raise InputError(f"The order must name each column once, and not {variable} itself.")

    has_variable = variable.lower() in relations.types(con, relation)
    _group_receivers(con, name, relation, order, f"{identifier(variable)} is null" if has_variable else "true")
    _group_donors(con, *donors, variable, order, weight, sample)
    _match_levels(con, order)
    sql.run(con, "fit/donor_shares", into="donor_share", minimum=minimum)
    problem = literal(f"{donors[0]} has fewer than {minimum} donors with a {variable} in all")
    rules.refuse(
        con,
        f"select 'every row' as cell, {problem} as problem from receiver_group "
        "anti join donor_share using (receiver_group) limit 1",
        name,
    )
    sql.run(con, "fit/imputed_parts", into="imputed_part")
    value = f"coalesce(r.{identifier(variable)}::varchar, p.value::varchar)" if has_variable else "p.value"
    if has_variable and relations.types(con, relation)[variable.lower()] == relations.types(con, "donor")["value"]:
        value = value.replace("::varchar", "")
    con.execute(
        f"create or replace table {into} as "
        f"select {relations.with_columns(con, relation, 'r', {variable: value, 'n': 'p.n'})} "
        f"from {relation} as r inner join imputed_part as p on r.rowid + 1 = p.record order by p.record, p.value"
    )
    _report(evidence, variable, order)


def _group_receivers(con: Connection, name: str, relation: str, order: Sequence[str], is_missing: str) -> None:
    _, persons = relations.weights(con, relation, name, None)
    keys = "".join(f", {identifier(column)} as key_{k}" for k, column in enumerate(order))
    group = f"dense_rank() over ({'order by ' + relations.listed(order) if order else ''})"
    con.execute(
        f"create or replace table receiver as select rowid + 1 as record, {persons} as n, "
        f"if({is_missing}, {group}, null) as receiver_group{keys} from {relation}"
    )
    con.execute(
        "create or replace table receiver_group as "
        "select distinct * exclude (record, n) from receiver where receiver_group is not null"
    )


def _group_donors(
    con: Connection,
    name: str,
    relation: str,
    variable: str,
    order: Sequence[str],
    weight: str | None,
    sample: str | None,
) -> None:
    _, weights = relations.weights(con, relation, name, weight)
    respondents = relations.weights(con, relation, name, sample)[1] if sample else "1"
    types, labels = relations.types(con, relation), ""
    for k, column in enumerate(order):
        relations.column_named(column, relations.dimensions(con, relation), name)
        labels += f"{relations.as_label(column, types[column.lower()])} as label_{k}, "
    con.execute(
        f"create or replace table donor as select {labels}{identifier(variable)} as value, "
        f"list_sum(list_sort(list({weights}))) as weight, sum({respondents}) as sample "
        f"from {relation} where {identifier(variable)} is not null and {weights} > 0 group by all"
    )


def _match_levels(con: Connection, order: Sequence[str]) -> None:
    """Make donor_match: at each level, the donors who agree with a group of receivers in that many columns."""
    for k, column in enumerate(order):
        is_age = column.lower() in relations.AGE_COLUMNS
        margins.match_labels(con, ("receiver_group", f"key_{k}"), ("donor", f"label_{k}"), f"donor_label_{k}", is_age)
    levels = []
    for level in range(len(order) + 1):
        labels = "".join(f"label_{k}, " for k in range(level))
        pooled = (
            f"select {labels}value, list_sum(list_sort(list(weight))) as weight, sum(sample) as sample "
            "from donor group by all"
        )
        paired = "".join(
            f" inner join donor_label_{k} as l{k} on l{k}.seed_value is not distinct from key_{k}" for k in range(level)
        )
        same = " and ".join(f"l{k}.label is not distinct from label_{k}" for k in range(level)) or "true"
        levels.append(
            f"select receiver_group, {level} as level, value, weight, sample "
            f"from receiver_group{paired} inner join ({pooled}) on {same}"
        )
    con.execute(f"create or replace table donor_match as {' union all '.join(levels)}")


def _report(evidence: Evidence, variable: str, order: Sequence[str]) -> None:
    con = evidence.con
    query = "select level, count(distinct record), fsum(n) from imputed_part where level >= 0 group by 1 order by 1"
    found = [ImputationLevel(variable, tuple(order[:level]), *sizes) for level, *sizes in con.execute(query).fetchall()]
    evidence.levels += found
    if order and found and not found[0].grouped_by:
        evidence.notes.append(
            f"{variable}: {found[0].rows:,} rows have too few donors of their own {order[0]}, and follow all donors."
        )
    # A later imputation will reuse the tables that the check reads.
    check, name = Check.from_file("fit/imputed_total", 1e-12), f"imputed_total_{len(evidence.checks) + 1}"
    con.execute(f"create or replace table {name} as {check.query}")
    evidence.checks.append(replace(check, name=name, query=f"from {name}"))
