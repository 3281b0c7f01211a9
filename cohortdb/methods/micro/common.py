"""What is prepared alike for all the scenarios of a call that differ only in their arrivals is prepared once."""

from collections.abc import Callable
from typing import TypeVar

from cohortdb.engine.context import Context
from cohortdb.methods.micro import arrays
from cohortdb.methods.micro.arrays import Dense

_T = TypeVar("_T")
_OF_ARRIVALS = ("immigration", "immigrant_share", "origin_population", "origin_emigration", "origin_destination")


def once(run: Context, name: str, make: Callable[[], _T]) -> _T:
    """What `make` gives. It may depend on any input but the arrivals', and must leave nothing else that is needed.

    Only the first result of each name is kept, so memory does not grow with the scenarios.
    """
    if run.shared.get("scenarios", 1) == 1:
        return make()
    key, known = _all_but_arrivals(run), run.shared.setdefault("common", {})
    first_key, first = known.get(name, (None, None))
    made: _T = first if first_key == key else make()
    known.setdefault(name, (key, made))
    return made


def rates(run: Context, name: str) -> Dense:
    """The table `prepared.NAME` as an array."""
    return once(run, name, lambda: arrays.dense(run.con, f"prepared.{name}", "rate"))


def _all_but_arrivals(run: Context) -> object:
    """The levels are part of it, since arrivals can bring new birthplaces, religions and languages."""
    owners = {
        name: set(rows["scenario"].unique().to_pylist()) & set(run.changes.line)
        for name, rows in run.inputs.rows.items()
        if "scenario" in rows.column_names and name not in ("scenario", "change", *_OF_ARRIVALS)
    }
    return owners, [change for change in run.changes.listed if change.table not in _OF_ARRIVALS], arrays.levels(run.con)
