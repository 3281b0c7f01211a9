"""The figures behind the charts of results. Large runs are shown for fewer years, so that the file stays small."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.report.quality import Row
from cohortdb.sql import Connection

MOST_NUMBERS = 2_000_000
"""At up to eight bytes each, this keeps the file under 20 MB."""

_MOST_RUNS = _MOST_CATEGORIES = 8  # the colours that can be told apart
_DIMENSIONS = ["education", "birthplace", "birth_group", "generation", "labour_status", "religion", "language"]
_DIMENSIONS += ["background"]
_STACKED = {"dimensions": _DIMENSIONS, "most_categories": _MOST_CATEGORIES}
_BARS = 42


class Detail(NamedTuple):
    pyramid_stride: int
    series_stride: int
    stacked: bool = True


_DETAILS = [Detail(5, 1), Detail(10, 1), Detail(10, 5), Detail(20, 5), Detail(500, 10), Detail(500, 10, stacked=False)]


def chosen(runs: Sequence[Row], names: Sequence[str]) -> list[Row]:
    done = {run["run"]: run for run in runs if run["status"] == "done"}
    for name in names:
        if name not in done:
            raise InputError(f"There is no finished run named {name}. The runs are: {', '.join(done) or 'none'}.")
    return [done[name] for name in dict.fromkeys(names)] or list(done.values())[:_MOST_RUNS]


def of_runs(con: Connection, runs: Sequence[Row]) -> list[Row]:
    """The figures of as many of the runs as there is room for, in the most detail for which there is."""
    sql.run(con, "report/macros")
    sizes = [_size(con, run) for run in runs]
    for count in range(len(runs), 0, -1):
        for detail in _DETAILS[: None if count == 1 else -1]:
            if sum(_numbers(run, size, detail) for run, size in zip(runs[:count], sizes, strict=False)) <= MOST_NUMBERS:
                return [_figures(con, run, detail) for run in runs[:count]]
    return [_figures(con, run, _DETAILS[-1]) for run in runs[:1]]


def flows(con: Connection) -> list[tuple[Any, ...]]:
    return sql.rows(con, "report/flows", most_areas=50, most_years=12)


def _size(con: Connection, run: Row) -> tuple[int, ...]:
    return sql.rows(con, "report/sizes", run=run["run"], last_year=run["end_year"], **_STACKED)[0]


def _years(run: Row, stride: int) -> list[int]:
    return [*range(run["start_year"], run["end_year"], stride), run["end_year"]]


def _numbers(run: Row, size: tuple[int, ...], detail: Detail) -> int:
    areas, indicators, categories = size
    pyramids = len(_years(run, detail.pyramid_stride)) * _BARS * (1 + categories * detail.stacked)
    series = len(_years(run, detail.series_stride)) * (3 * (1 + indicators) + 6)
    return areas * (pyramids + series)


def _figures(con: Connection, run: Row, detail: Detail) -> Row:
    name, years = run["run"], _years(run, detail.series_stride)
    sql.run(con, "report/areas", run=name)
    areas: dict[str, Row] = {
        area: {"pyramids": {}, "series": {}, "components": []} for area in sql.distinct(con, "shown_area", "area")
    }
    shown = _STACKED | {"years": _years(run, detail.pyramid_stride)} | ({} if detail.stacked else {"dimensions": [""]})
    for area, dimension, category, year, persons in sql.rows(con, "report/pyramids", run=name, **shown):
        areas[area]["pyramids"].setdefault(dimension, {}).setdefault(category, {})[year] = json.loads(persons)
    series = sql.rows(con, "report/series", run=name, years=years, is_sample=run["model"] == "micro")
    for area, measure, *lists in (row for row in series if row[0] in areas):
        areas[area]["series"][measure] = [json.loads(each) for each in lists if each]
    for area, listed in sql.rows(con, "report/components", run=name, first_year=years[0], stride=detail.series_stride):
        areas[area]["components"] = json.loads(listed)
    for figures in areas.values():  # as pairs, since JavaScript would put keys that look like numbers in its own order
        figures["pyramids"] = {dimension: list(parts.items()) for dimension, parts in figures["pyramids"].items()}
    return {
        **{key: run[key] for key in ("run", "model", "scenario")},
        "years": years,
        "regions": sql.distinct(con, "output.region", "geo", run=name),
        "areas": list(areas.items()),
    }
