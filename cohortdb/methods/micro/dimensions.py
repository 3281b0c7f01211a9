"""The dimensions of an actor: which are on in a run, and their levels."""

from dataclasses import dataclass
from itertools import pairwise

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.micro import arrays
from cohortdb.methods.prepare import areas
from cohortdb.sql import Connection, literal, rules
from cohortdb.udf.lifecourse import layout

SHOWN = (
    *("birth_group", "education", "labour_status", "birthplace", "generation", "duration", "age_at_arrival"),
    *("final_education", "student", "mother_education", "religion", "language"),
)
_WITH_DURATION = ("fertility_ratio", "participation_effect", "employment", "religion_change", "language_change")
_WITH_ORIGIN = ("fertility_ratio", "participation_effect", "education_logit", "immigrant_education_logit")
_DURATION_GROUPS = (0, 5, 10, 15, 20)
_LARGEST_CODE = {"birthplace": 2**16, "birth_group": 2**8, "origin": 2**8, "religion": 2**8, "language": 2**8}


@dataclass(frozen=True)
class Dimensions:
    shown: tuple[str, ...]
    """Those for which the user has data, in the order of SHOWN."""
    counted: tuple[str, ...]
    """The axes of the tally: those shown, and those that the model itself needs."""
    duration_starts: tuple[int, ...]
    """Where each class of duration begins; empty if the time of arrival plays no part."""


def define(run: Context, has_labour: bool) -> Dimensions:
    con = run.con
    shown = {"birthplace", "birth_group"} if sql.has_rows(con, "prepared.base", has_birthplaces=True) else set()
    starts = _define_arrival(run)
    if shown and starts:
        shown |= {"generation", "duration", "age_at_arrival"}
    shown |= _define_education(con) | {name for name in ("religion", "language") if _define_affiliation(con, name)}
    areas.define(con, "labour_status", layout.LABOUR_STATUSES)
    areas.define(con, "event", [*layout.EVENTS, "reweighted_up", "reweighted_down"])
    if has_labour:
        shown.add("labour_status")
    _define_origins(con)
    for axis, labels in arrays.levels(con).items():
        if (size := len(labels)) > _LARGEST_CODE.get(axis, size):
            raise InputError(
                f"The microsimulation can tell apart {_LARGEST_CODE[axis]:,} values of {axis}, not {size:,}."
            )
    if off := [name for name in run.settings.by if name not in shown]:
        raise InputError(
            f"--by {off[0]}: this run has no such dimension. It has: {', '.join(sorted(shown)) or 'none'}."
        )
    needed = {"birth_group", "origin", "student", "education", *(["generation", "duration"] if starts else [])}
    counted = ("geo", "sex", "age", *(axis for axis in layout.AXES if axis in shown | needed))
    return Dimensions(tuple(name for name in SHOWN if name in shown), counted, starts)


def to_duration_classes(con: Connection, relation: str) -> None:
    """Replace each row that names a duration by one for each class that it covers."""
    if areas.given(con, "duration", relation):
        sql.run(con, "micro/lookups:duration_classes", into=relation, listed=sql.table(*relation.split(".")))


def _define_arrival(run: Context) -> tuple[int, ...]:
    """Durations are classed so that no table's label cuts through a class."""
    con = run.con
    in_base = (areas.given(con, name, "prepared.population") for name in ("duration", "age_at_arrival", "generation"))
    is_used = any(in_base) or any(
        areas.given(con, name, f"input.{table}") or name in run.changes.columns(table)
        for table in _WITH_DURATION
        for name in ("duration", "generation")
    )
    labels = areas.given(con, "duration", *(f"input.{table}" for table in _WITH_DURATION))
    bounds = sql.column(con, "micro/lookups:duration_bounds", labels=labels)
    starts = sorted({*_DURATION_GROUPS, *bounds} - {None})
    classes = [f"{low}-{high - 1}" if high > low + 1 else str(low) for low, high in pairwise(starts)]
    areas.define(con, "duration", [*classes, f"{starts[-1]}+", None])
    areas.define(con, "generation", layout.GENERATIONS)
    oldest = 5 * layout.OLDEST_ARRIVAL_GROUP
    areas.define(con, "age_at_arrival", [*(f"{low}-{low + 4}" for low in range(0, oldest, 5)), f"{oldest}+", None])
    unknown = "prepared.population where birthplace != geo and duration is null and age_at_arrival is null"
    if is_used and sql.has_rows(con, unknown):
        run.note("Assumed: where the base gives no duration, arrival is spread evenly over life so far.")
    return tuple(starts) if is_used else ()


def _define_education(con: Connection) -> set[str]:
    for axis in ("final_education", "mother_education"):
        areas.define(con, axis, areas.labels(con, "education"))
    areas.define(con, "student", ["false", "true"])
    is_drawn = sql.has_rows(con, "input.education_logit")
    shown = set()
    if is_drawn or _held(con, "education") or sql.has_rows(con, "input.immigrant_education_logit"):
        shown = {"education", *(["final_education", "student"] if sql.has_rows(con, "input.graduation") else [])}
    return shown | ({"mother_education"} if is_drawn or _held(con, "mother_education") else set())


def _define_affiliation(con: Connection, name: str) -> bool:
    """The levels are those that someone has or can change to. Rates may not name others."""
    held = _held(con, name)
    levels = sorted({*held, *areas.given(con, f"new_{name}", f"input.{name}_change")}) if held else []
    for axis in (name, f"new_{name}"):
        areas.define(con, axis, [*levels, None])
    if held:
        _refuse_unknown(con, name, levels, f"input.{name}_change", "input.education_logit")
    return bool(held)


def _define_origins(con: Connection) -> None:
    """An origin is a birth group together with the birthplace, if a table of coefficients names that."""
    tables = [f"input.{table}" for table in _WITH_ORIGIN]
    _refuse_unknown(con, "birthplace", areas.given(con, "birthplace", "prepared.origin", "input.birthplace"), *tables)
    sql.run(con, "micro/lookups:origins", into="prepared.origin_class", named=areas.given(con, "birthplace", *tables))
    areas.define(con, "origin", areas.given(con, "origin", "prepared.origin_class"))


def _refuse_unknown(con: Connection, name: str, known: list[str], *tables: str) -> None:
    for table in tables:
        unknown = f"{table} where {name} not in {literal(known)}"
        rules.refuse_rows(con, unknown, f"'{name}=' || {name}", "nobody has this code", table)


def _held(con: Connection, name: str) -> set[str]:
    """The levels of a trait that the base or the arrivals have."""
    shares = sql.distinct(con, "input.immigrant_share", "category", dimension=name)
    return {*shares, *areas.given(con, name, "prepared.population", "prepared.immigration")}


def education_is_known(con: Connection) -> bool:
    """Whether every actor has a level of education: drawn, given, or for arrivals copied from the base."""
    is_drawn = sql.has_rows(con, "input.education_logit")
    return is_drawn or not sql.has_rows(con, "prepared.population where education is null and n > 0")
