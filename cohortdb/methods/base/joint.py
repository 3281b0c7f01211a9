"""The joint distribution of the base population, from its margins (QuantMig 2023, section 2.1.1)."""

from collections.abc import Mapping, Sequence
from typing import Any

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.base import single_ages
from cohortdb.methods.fit import margins, relations
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.sql import Connection, identifier, rules, tables

REQUIRED = ("geo", "sex", "age")
KEYS = tuple(key for key in tables.inputs()["population"].keys if key != "year")


def cells(
    con: Connection,
    relation: str,
    name: str,
    into: str,
    without: Sequence[str] = (),
    weight: str | None = None,
    own: Sequence[str] = (),
) -> None:
    """Make a table with a text column for each of KEYS and the user's `own`, and n, by adding up a user's rows."""
    keys = [*KEYS, *own]
    _, persons = relations.weights(con, relation, name, weight)
    present = [key for key in relations.types(con, relation) if key in keys and key not in without]
    given = dict(zip(present, relations.labels(con, relation, present), strict=True))
    labels = sql.expressions(f"{given.get(key, 'null::varchar')} as {identifier(key)}" for key in keys)
    sql.run(con, "base/cells:summed", into=into, given=sql.table(relation), labels=labels, n=sql.expressions(persons))


def margin(
    con: Connection, relation: str, name: str, into: str, without: Sequence[str], own: Sequence[str]
) -> list[str]:
    """Make the cells of a margin, and return notes on how it was read."""
    relations.require_margin(con, relation, name)
    cells(con, relation, name, into, without, own=own)
    filled = relations.filled_dimensions(con, relation)
    return margins.summed_over(con, relation, name, filled, [c for c in filled if c.lower() in (*KEYS, *own)])


def enforce_rules(con: Connection, relation: str, name: str, year: int) -> None:
    """Hold a table of cells to the rules of input.population."""
    present = relations.filled_dimensions(con, relation)
    if missing := [key for key in REQUIRED if key not in present]:
        raise InputError(f"A base population needs {', '.join(missing)}, and there is none in {name}.")
    rows = f"(select *, {year} as year, null as source, null as flag from {relation})"
    rules.enforce(con, tables.inputs()["population"], rows, name)


def fit(evidence: Evidence, run: Context, table: str, named: Mapping[str, str], governing: Sequence[str]) -> None:
    """Fit a table's cells to the margins, after splitting them by the characteristics that only margins have."""
    split(evidence, run, table, named)
    evidence.fit(table, named, into="base_fitted", governing=governing, seed_name="the population", is_made_up=True)
    sql.run(evidence.con, "base/cells:populated", into=table)


def split(evidence: Evidence, run: Context, table: str, named: Mapping[str, str]) -> None:
    """Give a table's cells the finer ages and the further characteristics of the margins."""
    con = evidence.con
    sql.copy(con, table, "base_seed")
    for name, relation in named.items():
        if _cuts_age_groups(con, relation):
            split_ages(run, "base_seed", f"the tables before {name}")
            note = f"{name} has finer ages, so the population is by single ages."
            evidence.notes += [note] * (note not in evidence.notes)
        _split_cells(con, relation)
    sql.copy(con, "base_seed", table)


def split_ages(run: Context, table: str, name: str, chosen: str = "true") -> None:
    """Split the `chosen` cells of a table into single ages, as a run would."""
    con = run.con
    cells(con, table, name, "base_whole")
    enforce_rules(con, "base_whole", name, run.settings.start)
    single_ages.prepare(run, "base_whole")
    if chosen == "true" and len(sql.columns(con, table)) == len(KEYS) + 1:
        sql.run(con, "base/cells:by_single_age", into=table, top_age=run.top_age)
    else:
        parts: dict[str, Any] = {"cells": sql.table(table), "chosen": sql.expressions(chosen)}
        sql.run(con, "base/split_ages", into=table, top_age=run.top_age, **parts)


def _cuts_age_groups(con: Connection, margin: str) -> bool:
    if not all("age" in relations.filled_dimensions(con, table) for table in (margin, "base_seed")):
        return False
    margins.match_labels(con, "age", ("base_seed", "age"), (margin, "age"), "base_label_age")
    return sql.has_rows(con, "base_label_age", straddles=True)


def _split_cells(con: Connection, margin: str) -> None:
    """Split each cell of base_seed among the margin's rows that hold it. A cell that none holds gets NULLs."""
    have, offered = relations.filled_dimensions(con, "base_seed"), relations.filled_dimensions(con, margin)
    new, shared = [key for key in offered if key not in have], [key for key in offered if key in have]
    if not new:
        return
    matches = [margins.match_labels(con, key, ("base_seed", key), (margin, key), f"base_label_{key}") for key in shared]
    columns = relations.with_columns(con, "base_seed", "seed", {key: f"offered.{identifier(key)}" for key in new})
    joins, own = margins.joining(matches), sql.table(margin)
    sql.run(con, "base/possible_cells", into="base_seed", margin=own, new=sql.names(*new), columns=columns, **joins)
