"""Checking an output of many millions of rows: it is read where it is, and its cohorts a few years at a time."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from cohortdb import checks, sql
from cohortdb.checks import Check, Measured, residuals
from cohortdb.engine.settings import Settings, blocks_of_years
from cohortdb.sql import Connection, identifier, tables

if TYPE_CHECKING:
    import pyarrow as pa

_BITS = 20
_COHORTS_AT_ONCE = 2**_BITS - 2
"""So many cohorts, numbered densely, DuckDB can group without a hash table."""
_BATCH = 2**16


def read_in_place(work: Connection, table: str, rows: "pa.Table") -> None:
    """Make an output table a view of these rows, with the table's own types."""
    declared = (column for column in tables.declared()[table].columns if column.name in rows.column_names)
    columns = sql.expressions(f"{identifier(each.name)}::{each.type} as {identifier(each.name)}" for each in declared)
    work.register(_given(table), rows)
    sql.run(
        work,
        "engine/lookups:output_in_place",
        result=sql.Parts([table]),
        given=sql.names(_given(table)),
        columns=columns,
    )


def measured(
    work: Connection, listed: Sequence[Check], settings: Settings, in_place: Mapping[str, "pa.Table"]
) -> list[Measured]:
    """As `checks.measured`, but in blocks of years where a check allows it and the run is large."""
    rows = len(in_place.get("output.population", ())) or sql.count(work, "output.population")
    periods = blocks_of_years(settings, rows / (settings.end - settings.start + 1), _COHORTS_AT_ONCE)
    if len(periods) == 1:
        return checks.measured(work, listed)
    cohorts = len(sql.distinct(work, "output.population", "geo")) * len(periods[0]) * 202
    blocks: dict[str, list[Measured]] = {check.name: [] for check in listed if check.of_years}
    spans = {table: _spans(given) for table, given in in_place.items() if "year" in given.column_names}
    sql.execute(work, f"set perfect_ht_threshold = {_BITS}")
    for years in periods:
        first, last = years.start, years.stop
        for table, batches in spans.items():
            near = [batch for batch, earliest, latest in batches if earliest <= last and latest >= first]
            work.register(_given(table), in_place[table].from_batches(near, in_place[table].schema))
        for check in listed:
            if check.of_years:
                blocks[check.name].append(residuals.measure(work, check.of_years(first, last, cohorts)))
    sql.execute(work, "reset perfect_ht_threshold")
    for table in spans:
        work.register(_given(table), in_place[table])
    return [
        found
        for check in listed
        for found in (
            [residuals.together(check, blocks[check.name])] if check.of_years else checks.measured(work, [check])
        )
    ]


def _spans(rows: "pa.Table") -> list[tuple["pa.RecordBatch", int, int]]:
    """Batches of the rows, each with its first and last year. DuckDB would otherwise read all rows for each block."""
    import pyarrow.compute as pc

    found = ((batch, pc.min_max(batch["year"]).as_py()) for batch in rows.to_batches(_BATCH))
    return [(batch, years["min"], years["max"]) for batch, years in found if years["min"] is not None]


def _given(table: str) -> str:
    return table.replace(".", "_given_")
