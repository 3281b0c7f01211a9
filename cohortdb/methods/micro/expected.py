"""The rates that the actors should have met, and what bounds the sampling error of their events."""

import numpy as np

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.micro.simulation import Adjustments, Count, Simulation, boundaries
from cohortdb.methods.prepare import areas, matching
from cohortdb.methods.results import expectation


def note(simulation: Simulation, count: Count) -> None:
    """Keep what the expected events need of a count, and of the step that led to it."""
    run, con, settings = simulation.run, simulation.run.con, simulation.run.settings
    if count.year == settings.start:
        sql.run(con, "micro/expected:start")
        if "fertility_ratio" in simulation.tables:
            _find_ratio_ranges(run)
    if count.year == settings.start or count.is_reweighted:
        sql.insert(con, "micro.heaviest", simulation.tally.heaviest())
    elif sql.has_rows(con, "input.mobility"):
        sql.run(con, "micro/expected:converted", append="micro.converted")
    if count.year < settings.end and (count.year != settings.jump_off or count.is_reweighted):
        _keep_people(simulation, count.year)


def record(simulation: Simulation, adjustments: Adjustments) -> None:
    run, con = simulation.run, simulation.run.con
    sql.run(con, "micro/expected:heaviest", append="output.heaviest_actor")
    rates = dict(expectation.RATES)
    if sql.has_rows(con, "input.mobility"):
        single_ages = bool(run.changes.columns("emigration"))
        rates["emigrants"] = _part("with_mobility", rates["emigrants"], single_ages=single_ages)
    if "moves_in" in adjustments.factors:
        by_group = matching.widened(con, rates["emigrants"], ["birth_group"])
        rates["emigrants"] = _part("with_entry_factors", f"({by_group})")
    if adjustments.contrast:
        rates["births"] = _with_contrast(run, rates["births"], adjustments.contrast)
    if "fertility_ratio" in simulation.tables:
        rates["births"] = _part("with_ratios", rates["births"])
    for component in rates.keys() & adjustments.factors.keys():
        rates[component] = _part("calibrated", rates[component], component=component)
    is_simulated = bool(adjustments.contrast or "births" in adjustments.factors)
    counts = boundaries(run.settings)
    expectation.record(run, expectation.Basis("micro.counted", rates, counts, "micro.adjustment", is_simulated))


def _part(name: str, given: str, **parameters: object) -> str:
    return f"(\n{sql.written(sql.text(f'micro/expected:{name}'), {'given': sql.Parts([given]), **parameters})})"


def _with_contrast(run: Context, rates: str, contrast: Dense) -> str:
    cells = np.indices(contrast.values.shape).reshape(len(contrast.axes), -1)
    labels = {
        axis: codes if axis == "age" else np.array(areas.labels(run.con, axis), object)[codes].tolist()
        for axis, codes in zip(contrast.axes, cells, strict=True)
    }
    sql.store(run.con, "micro.contrast", labels | {"factor": contrast.values.reshape(-1)})
    same = matching.same(contrast.axes, "rates", "contrast")
    return _part("with_contrast", f"({matching.widened(run.con, rates, contrast.axes)})", same=same)


def _lasting_axes(run: Context) -> list[str]:
    """The axes of the fertility ratios, but for those on which a woman who has left school and stays can change."""
    changing = [name for name in ("religion", "language") if sql.has_rows(run.con, f"input.{name}_change")]
    return matching.axes_of(run.con, "micro.fertility_ratio", "total", "ratio", "duration", *changing)


def _has_arrived(run: Context, test: str) -> sql.Parts:
    """Whether a woman has a duration of stay, by a `test` that says so, if the ratios depend on it."""
    return sql.Parts([test if "duration" in sql.columns(run.con, "micro.fertility_ratio") else "true"])


def _find_ratio_ranges(run: Context) -> None:
    axes = matching.axes_of(run.con, "micro.fertility_ratio", "total", "ratio")
    sql.run(
        run.con,
        "micro/expected:ratio_ranges",
        into="micro.ratio_range",
        grid=sql.Parts([matching.grid(axes)]),
        same=matching.same(axes, "cell", "ratios"),
        lasting=sql.names(*_lasting_axes(run)),
        has_arrived=_has_arrived(run, "duration is not null"),
    )


def _keep_people(simulation: Simulation, year: int) -> None:
    """Only if some rate differs within a cohort."""
    run, con, has_ratios = simulation.run, simulation.run.con, "fertility_ratio" in simulation.tables
    columns = {column for rates in expectation.RATES.values() for column in sql.columns(con, rates)}
    if not (has_ratios or columns & {"education", "birth_group"}):
        return
    has_students = sql.has_rows(con, "input.graduation")
    axes = ["geo", "sex", "age", "education", "birth_group", *(["student"] if has_students else [])]
    if has_ratios:
        axes += _lasting_axes(run)
    people = f"({simulation.tally.by(axes)})"
    if has_ratios:
        same = matching.same(_lasting_axes(run), "people", "ranges")
        people = _part(
            "people_with_ratios", people, same=same, has_arrived=_has_arrived(run, "birth_group != 'native'")
        )
    sql.run(
        con,
        "micro/expected:people",
        append="micro.counted",
        given=sql.Parts([people]),
        year=year,
        until=min(later for later in boundaries(run.settings) if later > year),
        keeps_education=sql.Parts(["not student and age > 5" if has_students else "true"]),
        ratios=sql.names("least_ratio", "greatest_ratio") if has_ratios else sql.Parts([]),
    )
