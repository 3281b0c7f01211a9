"""The few lines in which a run says what it found."""

import math

from cohortdb import sql
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.sql import Connection

_MEASURES = {
    "population": ("Population", ",.0f"),
    "tfr": ("Total fertility", ".2f"),
    "e0_f": ("Life expectancy, women", ".1f"),
    "e0_m": ("Life expectancy, men", ".1f"),
    "net_migration": ("Net migration", ",.0f"),
}


def of(con: Connection, run: str, settings: Settings, parent_scenario: str | None) -> tuple[str, ...]:
    """A stored run's first and last year and, for a scenario, the difference from the latest like run of its parent."""
    parent_scenario, own = parent_scenario or BASELINE, _figures(con, run)
    parent = None if settings.scenario == BASELINE else _parent_run(con, settings, parent_scenario)
    other, lines = _figures(con, parent) if parent else {}, []
    for measure, (words, form) in _MEASURES.items():
        if measure in own:
            first_year, first, last_year, last, areas = own[measure]
            weighted = f" (mean of {areas:,} areas)" if areas > 1 and form != ",.0f" else ""
            line = f"{words}{weighted}: {first:z{form}} in {first_year}"
            line += f", {last:z{form}} in {last_year}" * (last_year > first_year)
            lines.append(
                line + (f" ({last - other[measure][3]:+z{form}} against {parent})" if measure in other else "")
            )
    if parent is None and settings.scenario != BASELINE:
        lines.append(f"There is no run of the scenario {parent_scenario} for these years and areas to compare with.")
    if settings.within and settings.areas and settings.model in ("cohort", "micro"):
        _, _, year, people, _ = own["population"]
        theirs = sql.read(con, "output.population", run=settings.within, geo=[*settings.areas], year=year)[
            "n"
        ].to_pylist()
        if whole := math.fsum(theirs):
            here = f"{people / whole - 1:+z.1%} here"
            lines.append(f"These areas have {whole:,.0f} people in {year} in the run {settings.within} ({here}).")
    return tuple(lines)


def _figures(con: Connection, run: str) -> dict[str, list[float]]:
    return {measure: figures for measure, *figures in sql.rows(con, "results/headline", run=run)}


def _parent_run(con: Connection, settings: Settings, scenario: str) -> str | None:
    like = {"model": settings.model, "start_year": settings.start, "end_year": settings.end}
    found = sql.read(con, "meta.run", status="done", scenario=scenario, **like).sort_by("finished_at").to_pylist()
    for row in reversed(found):
        theirs = Settings.from_json(row["settings"])
        if (set(theirs.areas), theirs.variant) == (set(settings.areas), settings.variant):
            return str(row["run"])
    return None
