"""The dimensions of an actor: which are on in a run, and their levels."""

from dataclasses import dataclass
from itertools import pairwise

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.prepare import areas
from cohortdb.sql import Connection, identifier, rules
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
    """The axes of the census: those shown, and those that the model itself needs."""
    duration_starts: tuple[int, ...]
    """Where each class of duration begins; empty if the time of arrival plays no part."""


def define(run: Context, has_labour: bool) -> Dimensions:
    con = run.con
    shown = {"birthplace", "birth_group"} if sql.value(con, "from prepared.has_birthplaces") else set()
    starts = _define_arrival(run)
    if shown and starts:
        shown |= {"generation", "duration", "age_at_arrival"}
    shown |= _define_education(con) | {name for name in ("religion", "language") if _define_affiliation(con, name)}
    areas.define(con, "labour_status", layout.LABOUR_STATUSES)
    areas.define(con, "event", layout.EVENTS)
    if has_labour:
        shown.add("labour_status")
    _define_origins(con)
    for axis, size in con.execute("select axis, count(*) from prepared.level group by axis").fetchall():
        if size > _LARGEST_CODE.get(axis, size):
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


def names(con: Connection, relation: str, column: str) -> bool:
    """Whether any row of a relation gives a column."""
    return sql.has_rows(con, f"{relation} where {identifier(column)} is not null")


def to_duration_classes(con: Connection, relation: str) -> None:
    """Replace each row that names a duration by one for each class that it covers."""
    if names(con, relation, "duration"):
        con.execute(
            f"create or replace table {relation} as select listed.* replace (class.label as duration)"
            f" from {relation} as listed left join prepared.level as class on class.axis = 'duration'"
            " and first_age(class.label) >= first_age(listed.duration)"
            " and first_age(class.label) <= coalesce(last_age(listed.duration), 999)"
        )


def _define_arrival(run: Context) -> tuple[int, ...]:
    """Durations are classed so that no table's label cuts through a class."""
    con = run.con
    given = [name for name in ("duration", "age_at_arrival", "generation") if names(con, "prepared.population", name)]
    is_used = any(
        names(con, f"input.{table}", name) or name in run.changes.columns(table)
        for table in _WITH_DURATION
        for name in ("duration", "generation")
    )
    labels = " union ".join(f"select duration from input.{table}" for table in _WITH_DURATION)
    bounds = sql.column(con, f"select unnest([first_age(duration), last_age(duration) + 1]) from ({labels})")
    starts = sorted({*_DURATION_GROUPS, *bounds} - {None})
    classes = [f"{low}-{high - 1}" if high > low + 1 else str(low) for low, high in pairwise(starts)]
    areas.define(con, "duration", [*classes, f"{starts[-1]}+", None])
    areas.define(con, "generation", layout.GENERATIONS)
    oldest = 5 * layout.OLDEST_ARRIVAL_GROUP
    areas.define(con, "age_at_arrival", [*(f"{low}-{low + 4}" for low in range(0, oldest, 5)), f"{oldest}+", None])
    unknown = "prepared.population where birthplace != geo and duration is null and age_at_arrival is null"
    if (given or is_used) and sql.has_rows(con, unknown):
        run.note("Assumed: where the base gives no duration, arrival is spread evenly over life so far.")
    return tuple(starts) if given or is_used else ()


def _define_education(con: Connection) -> set[str]:
    for axis in ("final_education", "mother_education"):
        areas.define(con, axis, areas.labels(con, "education"))
    areas.define(con, "student", ["false", "true"])
    is_drawn = sql.has_rows(con, "input.education_logit")
    shown = set()
    if is_drawn or _is_given(con, "education") or sql.has_rows(con, "input.immigrant_education_logit"):
        shown = {"education", *(["final_education", "student"] if sql.has_rows(con, "input.graduation") else [])}
    return shown | ({"mother_education"} if is_drawn or _is_given(con, "mother_education") else set())


def _define_affiliation(con: Connection, name: str) -> bool:
    """The levels are those that someone has or can change to. Rates may not name others."""
    held = sql.column(
        con,
        f"select {name} from prepared.population union select {name} from prepared.immigration"
        f" union select category from input.immigrant_share where dimension = '{name}'",
    )
    is_on = any(level is not None for level in held)
    new = sql.column(con, f"select distinct new_{name} from input.{name}_change") if is_on else []
    for axis in (name, f"new_{name}"):
        areas.define(con, axis, [*sorted({*held, *new} - {None}), None])
    for table in (f"input.{name}_change", "input.education_logit") if is_on else ():
        unknown = f"{table} where {name} not in (from ({areas.levels(name)}) where {name} is not null)"
        rules.refuse_rows(con, unknown, f"'{name}=' || {name}", "nobody has this code", table)
    return is_on


def _define_origins(con: Connection) -> None:
    """An origin is a birth group together with the birthplace, if a table of coefficients names that."""
    named = " union ".join(f"select birthplace from input.{table}" for table in _WITH_ORIGIN)
    known = f"{areas.levels('birthplace')} union select birthplace from input.birthplace"
    for table in _WITH_ORIGIN:
        unknown = f"input.{table} where birthplace not in ({known})"
        rules.refuse_rows(con, unknown, "'birthplace=' || birthplace", "nobody has this code", f"input.{table}")
    sql.run(con, "micro/origins", into="prepared.origin_class", bind={"named": named})
    areas.define(con, "origin", sql.column(con, "select distinct origin from prepared.origin_class order by 1"))


def _is_given(con: Connection, name: str) -> bool:
    has_shares = sql.value(con, "select exists (from input.immigrant_share where dimension = ?)", name)
    return has_shares or names(con, "prepared.population", name) or names(con, "prepared.immigration", name)


def education_is_known(con: Connection) -> bool:
    """Whether every actor has a level of education: drawn, given, or for arrivals copied from the base."""
    return sql.has_rows(con, "input.education_logit") or not sql.has_rows(
        con, "prepared.population where education is null and n > 0"
    )
