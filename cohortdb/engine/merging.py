"""The output of a run from that of its replicates or its blocks."""

import re
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any

from cohortdb import sql
from cohortdb.engine import input_use, threads
from cohortdb.engine.blocks import CELLS
from cohortdb.sql import Connection, identifier, tables

if TYPE_CHECKING:
    import pyarrow as pa

Output = Mapping[str, "pa.Table"]
"""Rows by the name of their table."""

_KEPT_PER_REPLICATE = {
    "output.population": "output.replicate_population",
    "output.indicator": "output.replicate_indicator",
}
_QUANTILES = {"lower": 0.025, "upper": 0.975, "p10": 0.1, "median": 0.5, "p90": 0.9}
_BLOCKS_AT_ONCE = 8


def of_replicates(work: Connection, parts: Sequence[Output]) -> dict[str, "pa.Table"]:
    """Fill the output tables with means. A count that a replicate lacks is zero; a ratio that it lacks is left out.

    Those that are final as they came are returned instead.
    """
    final, replicated = {}, {name: _joined(parts, name) for name in _output_tables(parts)}
    count = len(replicated["output.population"]["replicate"].unique())
    for name, rows in replicated.items():
        table = tables.declared()[name]
        if "replicate" in table.column_names:
            sql.insert(work, name, rows)
        elif count == 1:
            final[name] = rows.drop_columns("replicate")
        else:
            if name in _KEPT_PER_REPLICATE:
                sql.insert(work, _KEPT_PER_REPLICATE[name], rows)
            work.register("replicated", rows)
            sql.run(work, "engine/lookups:means", append=name, means=_means(table, count))
    return final


def of_blocks(work: Connection, parts: Sequence[Output]) -> dict[str, "pa.Table"]:
    """The same for blocks of trajectories, of which only a few are in memory at a time."""
    import pyarrow as pa

    final = {}
    for name in _output_tables(parts):
        table = tables.declared()[name]
        if "replicate" in table.column_names:
            final[name] = _joined(parts, name)
            continue
        having, sums = [part for part in parts if name in part], list[pa.Table]()
        for first in range(0, len(having), _BLOCKS_AT_ONCE):
            rows = _joined(having[first : first + _BLOCKS_AT_ONCE], name).drop_columns("replicate")
            work.register("replicated", pa.concat_tables([*sums, rows]))
            sums = [sql.compact(work, "engine/lookups:means", means=_means(table, 1))]
        sql.insert(work, name, sums[0])
    if "output.replicate_indicator" in final:
        work.register("replicated", final["output.replicate_indicator"])
        sql.run(work, "engine/lookups:mean_indicators", append="output.indicator")
    work.unregister("replicated")
    years = sorted(name for name in parts[0] if name.startswith(f"{CELLS}/"))
    with threads.pool(sql.value(work, "select current_setting('threads')")) as start:
        found: list[Future[Any]] = [start(_quantiles, parts, year) for year in years]
        for rows in found:
            sql.insert(work, "output.population_quantile", rows.result())
    return final


def notes_of_blocks(notes: Sequence[Sequence[str]], remarks: Sequence[Sequence[str]]) -> list[str]:
    """Notes that differ only in their figures are given once.

    A change to some trajectories matches nothing in the other blocks, so the block with the fewest remarks speaks.
    """
    kept = [*notes[0]]
    for note in (note for each in notes[1:] for note in each):
        if _words(note) not in map(_words, kept):
            kept.append(note)
    return list(dict.fromkeys([*kept, *min(remarks, key=len)]))


def input_use_of(parts: Sequence[Output]) -> list[input_use.Entry]:
    """Each block has accounted for its own rows, and the first also for those that all share."""
    found: dict[object, input_use.Entry] = {}
    for entry in (entry for part in parts for entry in input_use.from_rows(part[input_use.TABLE])):
        earlier = found.get(entry[:3])
        found[entry[:3]] = earlier._replace(row_count=earlier.row_count + entry.row_count) if earlier else entry
    return list(found.values())


def _words(note: str) -> str:
    return re.sub(r"\b\d[\d,.]*", "", note)


def _output_tables(parts: Iterable[Output]) -> list[str]:
    return list(dict.fromkeys(name for part in parts for name in part if name.startswith("output.")))


def _joined(parts: Iterable[Output], name: str) -> "pa.Table":
    import pyarrow as pa

    return pa.concat_tables(part[name] for part in parts if name in part)


def _means(table: tables.Table, count: int) -> sql.Parts:
    def mean(column: tables.Column) -> str:
        name = identifier(column.name)
        if column.type != "double":
            return name
        if column.name in ("value", "factor"):
            return f"list_avg(list({name} order by replicate)) as {name}"
        return f"exact_sum({name}) / {count} as {name}"

    return sql.expressions(mean(column) for column in table.columns if column.name != "run")


def _quantiles(parts: Sequence[Output], name: str) -> "pa.Table":
    """One year's rows of output.population_quantile. NumPy sorts ten times as fast as `quantile_cont` selects."""
    import numpy as np
    import pyarrow as pa

    rows = _joined(parts, name).sort_by([("geo", "ascending"), ("sex", "ascending"), ("replicate", "ascending")])
    count = len(rows["replicate"].unique())
    by_trajectory = rows["ages"].combine_chunks().flatten().to_numpy().reshape(-1, count, 101)
    cells = np.ascontiguousarray(by_trajectory.transpose(0, 2, 1)).reshape(-1, count)
    cells.sort()
    figures = {"mean": cells.mean(axis=1, dtype=float), "se": cells.std(axis=1, ddof=1, dtype=float) / count**0.5}
    for column, share in _QUANTILES.items():
        below, beyond = divmod(share * (count - 1), 1)
        lower, upper = cells[:, int(below)].astype(float), cells[:, int(below) + 1].astype(float)
        figures[column] = lower + beyond * (upper - lower)
    keys = rows.select(["geo", "sex"]).take(np.repeat(np.arange(0, len(rows), count), 101))
    known = {"year": int(name.rpartition("/")[2]), "replicates": count}
    constants = {column: np.full(len(cells), value) for column, value in known.items()}
    return pa.table(
        {"geo": keys["geo"], "sex": keys["sex"], "age": np.arange(len(cells)) % 101, **constants, **figures}
    )
