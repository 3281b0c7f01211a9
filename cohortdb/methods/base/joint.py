"""The joint distribution of the base population, from its margins (QuantMig 2023, section 2.1.1)."""

from collections.abc import Mapping, Sequence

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
    con: Connection, relation: str, name: str, into: str, without: Sequence[str] = (), weight: str | None = None
) -> None:
    """Make a table with a text column for each of KEYS, and n, by adding up a user's rows."""
    types = relations.types(con, relation)
    _, persons = relations.weights(con, relation, name, weight)
    labels = ", ".join(
        f"{relations.as_label(key, types[key]) if key in types and key not in without else 'null::varchar'} as {key}"
        for key in KEYS
    )
    con.execute(
        f"create or replace table {into} as "
        f"select {labels}, list_sum(list_sort(list({persons}))) as n from {relation} group by all"
    )


def margin(con: Connection, relation: str, name: str, into: str, without: Sequence[str]) -> list[str]:
    """Make the cells of a margin, and return notes on how it was read."""
    relations.require_counts(con, relation, name)
    relations.refuse_duplicates(con, relation, name)
    cells(con, relation, name, into, without)
    own = relations.filled_dimensions(con, relation)
    return margins.summed_over(con, relation, name, own, [column for column in own if column.lower() in KEYS])


def require_sound(con: Connection, relation: str, name: str, year: int) -> None:
    """Hold a table of cells to the rules of input.population."""
    present = relations.filled_dimensions(con, relation)
    if missing := [key for key in REQUIRED if key not in present]:
        raise InputError(f"A base population needs {', '.join(missing)}, and there is none in {name}.")
    rows = f"(select *, {year} as year, null as source, null as flag from {relation})"
    rules.enforce(con, tables.inputs()["population"], rows, name)


def fit(evidence: Evidence, run: Context, table: str, named: Mapping[str, str], governing: Sequence[str]) -> None:
    """Fit a table's cells to the margins, after splitting them by the characteristics that only margins have."""
    con = evidence.con
    con.execute(f"create or replace table base_seed as from {table}")
    for name, relation in named.items():
        if _cuts_age_groups(con, relation):
            require_sound(con, "base_seed", f"the tables before {name}", run.settings.start)
            single_ages.relabel(run, "base_seed")
            evidence.notes.append(f"{name} has finer ages, so the population is by single ages.")
        _widen(con, relation)
    evidence.fit("base_seed", named, into="base_fitted", governing=governing, seed_name="the population")
    # An area that has nobody keeps its zeros, which must replace the rows that it had.
    con.execute(
        f"create or replace table {table} as from base_fitted qualify n > 0 or max(n) over (partition by geo) = 0"
    )


def _cuts_age_groups(con: Connection, margin: str) -> bool:
    if not all("age" in relations.filled_dimensions(con, table) for table in (margin, "base_seed")):
        return False
    margins.match_labels(con, ("base_seed", "age"), (margin, "age"), "base_label_age", is_age=True)
    return sql.has_rows(con, "base_label_age where straddles")


def _widen(con: Connection, margin: str) -> None:
    """Split each cell of base_seed among the margin's rows that hold it. A cell that none holds gets NULLs."""
    have, offered = relations.filled_dimensions(con, "base_seed"), relations.filled_dimensions(con, margin)
    new, shared = [key for key in offered if key not in have], [key for key in offered if key in have]
    if not new:
        return
    for key in shared:
        margins.match_labels(con, ("base_seed", key), (margin, key), f"base_label_{key}", key in relations.AGE_COLUMNS)
    values = [f"base_label_{key}.seed_value as {key}" for key in shared] + [f"margin.{key}" for key in new]
    spread = f"select distinct {', '.join(values)} from {margin} as margin" + "".join(
        f" inner join base_label_{key} on base_label_{key}.label is not distinct from margin.{key}" for key in shared
    )
    same = " and ".join(f"seed.{key} is not distinct from spread.{key}" for key in shared) or "true"
    columns = relations.with_columns(con, "base_seed", "seed", {key: f"spread.{identifier(key)}" for key in new})
    con.execute(
        f"create or replace table widened as select {columns} "
        f"from base_seed as seed left join ({spread}) as spread on {same}"
    )
    sql.run(con, "base/possible_cells", into="base_seed")
