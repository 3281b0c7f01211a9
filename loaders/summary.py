"""The one figure by which a user can tell that a load went right: a total, a TFR or a life expectancy."""

from typing import Any

from cohortdb import sql
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier, literal

_ALTERNATIVES = ("scenario", "trajectory", "component", "variant", "projection", "unit")
"""Keys over which a sum means nothing."""
_OF_RATES = {
    "fertility": ("total_fertility", "total fertility rate", ".2f"),
    "mortality": ("life_expectancy", "life expectancy at birth", ".1f"),
}


def describe(work: Work) -> str:
    """What the view `staged` comes to in its last year."""
    target = work.target
    if not target.value:
        return ""
    keys = [key for key in target.keys if key not in target.summed]
    year = next((key for key in target.of_kind("year") if key in keys), None)
    last = sql.value(work.con, f"select max({identifier(year)}) from cells") if year else None
    tests = [f"({identifier(year)} = {last} or {identifier(year)} is null)"] if year and last is not None else []
    tests += [f"{identifier(key)} not in (select unnest({literal(tops)}))" for key, tops in work.loaded_wholes.items()]
    work.view("latest", f"from staged where {' and '.join(tests) or 'true'}")
    when = "" if last is None else f" in {last}"
    if target.is_additive:
        groups = [key for key in keys if key in _ALTERNATIVES]
        found = work.run("load/summary:total", groups=list(map(identifier, groups)))[0]
        return _in_words(f"total{when}", found, ",.0f" if abs(found[1] or 0) >= 1000 else ".6g", " and ".join(groups))
    if target.is_declared and target.table.short_name in _OF_RATES and "age" in keys:
        step, name, form = _OF_RATES[target.table.short_name]
        groups = [key for key in keys if key != "age"]
        found = work.run(f"load/summary:{step}", groups=list(map(identifier, groups)))[0]
        if found[2]:
            return _in_words(
                name + when,
                found,
                form,
                " and ".join(k for k in groups if len(work.found.get(k, ())) > 1 and k != year),
            )
    ((least, most),) = sql.rows(work.con, f"select min({work.figure}), max({work.figure}) from latest")
    return _in_words(f"figures{when}", (least, most, 1), ".6g", "")


def _in_words(name: str, found: tuple[Any, ...], form: str, by: str) -> str:
    least, most, count = found
    if least is None or most is None:
        return ""
    shown = " to ".join(dict.fromkeys((format(least, form), format(most, form))))
    return f"{name}: {shown}{f', by {by}' if count > 1 and by else ''}"
