"""Each step's claims on its input rows, made once it is computed. See engine/input_use.py."""

from cohortdb import sql
from cohortdb.engine.input_use import OTHER_AREAS, OTHER_YEARS, USED, Fate, Ledger, unused
from cohortdb.sql import tables

_NO_FLOW = Fate("outside", "Their partner is unknown.")
_NOT_NEEDED = Fate("overridden", "Reports and known figures leave nothing for them to estimate.")
_FATES = {
    "slip": unused(
        "No flow names their area, while an area of the matrix has no such rows. Correct the code, or delete them."
    ),
    "dated": Fate("overridden", "Rows with a year take their place."),
    "settled": Fate("overridden", "Harmonised flows settle these totals."),
}


def harmonise(use: Ledger) -> None:
    use.claim("flow_special_case")
    _flows(use, "reported_flow")


def complete(use: Ledger) -> None:
    _flows(use, "known_flow")
    use.claim("known_flow", OTHER_AREAS, "origin not in (from area) and destination not in (from area)")
    use.claim("flow_area", Fate("outside", "They name no area."))
    use.claim("flow_area", USED, "is_area(geo)")
    use.claim_each("flow_total", "flows/claims:totals", _FATES)
    models = set(sql.distinct(use.con, "output.flow_regression", "model"))
    is_needed = {
        "flow_covariate": bool(models - {"association", "poisson"}),
        "flow_pair_covariate": bool(models & {"association", "poisson"}),
        "flow_association": sql.has_rows(use.con, "cell", is_inside=True, n=None),
    }
    for name in is_needed:
        if is_needed[name]:
            keys = [key for key in tables.inputs()[name].keys if key != "year"]
            places = [key for key in keys if key in ("geo", "origin", "destination")]
            _series(use, name, places, keys, "area")
        else:
            use.claim(name, _NOT_NEEDED)


def disaggregate(use: Ledger) -> None:
    for name in ("flow_profile", "flow_component"):
        _series(use, name, ["geo"], ["direction", "geo", "sex is null", "age is null", "citizenship is null"], "place")


def rates(use: Ledger) -> None:
    use.claim("population", OTHER_YEARS)
    use.claim("population", USED, "year in (select unnest([calendar_year, calendar_year + 1]) from calendar)")
    use.claim("population", OTHER_AREAS, "geo not in (select geo from output.flow_total)")


def _flows(use: Ledger, name: str) -> None:
    use.claim(name)
    use.claim(name, _NO_FLOW, "is_unknown(origin) or is_unknown(destination)")


def _series(use: Ledger, name: str, places: list[str], series: list[str], of_matrix: str) -> None:
    """For a table whose nearest years count. `of_matrix` is the table of the places that its rows can be for."""
    parts = {"given": sql.table("input", name), "places": sql.names(*places), "series": sql.expressions(series)}
    use.claim_each(name, "flows/claims:series", _FATES, **parts, of_matrix=sql.table(of_matrix))
