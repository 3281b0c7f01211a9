"""What the completion says of the inputs that it changed or left out, and of what it assumed."""

from cohortdb.methods.flows import inputs
from cohortdb.sql import Connection

_NOTES = {
    "Counted as world, since input.flow_area does not list them": "unlisted_areas",
    "Their own reports gave factors, but no flows, since they are outside the matrix": "outside_reporters",
    "Known flows left out because the partner is unknown": "unknown_partners",
    "Flows with areas that a report does not list were taken out of its figure for the world": "reduced_world",
    "Known totals for some of their years cut these periods, whose flows hold for each part": "cut_periods",
    "Taken from the same flows' other years": "other_years",
    "Assumed the other areas' ratio of flows with the world to flows within the system": "usual_shares",
    "Assumed a closed system, since no flow has the world and the totals for all partners balance": "ceiling:closed",
    "Assumed half a person for a zero from another year, so that it shares in a larger known total": "zeros:raised",
    "These codes match no area of the matrix, so their rows are not used": "unmatched_codes",
}
_ADD_WORLD = "Add flows or totals with the world. If nobody leaves or enters the system, give the partner `system`."
_WARNINGS = {
    (
        "The matrix has no world, so it lacks what the estimated flows leave of these totals for all partners",
        _ADD_WORLD,
    ): "ceiling:left_over",
    (
        "These totals for all partners went wholly within the system, for lack of the world and of a lower estimate",
        _ADD_WORLD,
    ): "ceiling:taken_whole",
    (
        "A known total is shared among flows as a few persons were in other years",
        "Check the total, or give these flows in input.known_flow.",
    ): "zeros:thin_shares",
    ("Known totals not used, since no flow has their years", "Check the years, or add flows."): "unmatched_years",
    (
        "Known totals not used, since harmonised flows or other totals settle them",
        "Take them out of input.flow_total.",
    ): "unused_totals",
    (
        "The known totals of immigration and of emigration within the system differ, and were moved to agree, in",
        "Check input.flow_total.",
    ): "unequal_totals",
    (
        "The partners named outside the matrix were taken as the whole world, for lack of a total or a regression",
        "Add a flow with `world` for all other partners, even if it is 0, or a total in input.flow_total.",
    ): "named_partners",
    (
        "A reported figure for the world is less than the flows with the partners that the report does not list",
        "Nothing is left of it. List those partners in the report, with 0 where nobody moved.",
    ): "exceeded_world",
    (
        "More flows come from other years than have a figure in",
        "Check the years of the flows.",
    ): "borrowed_years",
    (
        "These codes look like groups of countries, whose members would count twice",
        "Leave their flows out, unless no member is listed.",
    ): "aggregates",
}
_OF_REGRESSIONS = {"Predicted totals raised to the sum of their harmonised flows": "raised_totals"}
_OF_POISSON = {
    "No interval, for lack of harmonised flows to measure the errors on, where the basis is": "without_intervals"
}


def gather(con: Connection, *, is_poisson: bool) -> list[str]:
    wanted = _NOTES | (_OF_POISSON if is_poisson else _OF_REGRESSIONS)
    unnamed = {"No flow names these areas, so all their flows are estimated": "from area except from named_place"}
    notes = inputs.notes(con, unnamed | {words: _step(name) for words, name in wanted.items()})
    return notes + inputs.warnings(con, {words: _step(name) for words, name in _WARNINGS.items()})


def _step(name: str) -> str:
    return f"flows/complete/{name if ':' in name else f'notes:{name}'}"
