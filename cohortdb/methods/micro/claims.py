"""The claims on input rows that depend on the dimensions that a simulation has. See engine/input_use.py."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import OTHER_YEARS, USED, Fate, unused
from cohortdb.methods.micro.dimensions import Dimensions
from cohortdb.methods.prepare import areas, claims
from cohortdb.sql import tables

_BY_TRAITS = ("fertility_ratio", "education_logit", "immigrant_education_logit", "participation_effect", "employment")
_NO_STUDENTS = unused("Nobody is a student, since input.graduation is empty. Fill it, or delete these rows.")
_NO_ARRIVALS = unused("Nobody arrives from outside. Fill input.immigration, or delete these rows.")


def settle(run: Context, dims: Dimensions) -> None:
    """Once every module is prepared."""
    run.use.claim("sampling_rule")
    _settings(run)
    _observed(run)
    claims.birth_groups(run, *_BY_TRAITS)
    for name in (name for name in _BY_TRAITS if name in run.inputs.rows and run.inputs.rows[name].num_rows):
        _traits(run, name, dims)
    if "education" not in dims.shown:
        for name in ("graduation", "productivity"):
            claims.without_education(run, name)
    if not sql.has_rows(run.con, "prepared.immigration where n > 0"):
        fate = Fate("outside", "Nobody arrives in these areas.") if run.settings.areas else _NO_ARRIVALS
        for name in ("immigrant_share", "immigrant_education_logit"):
            run.use.claim(name, fate)
    if "labour_status" not in dims.shown:
        claims.without_labour(run, "participation_effect", "employment")


def _settings(run: Context) -> None:
    for name, table in (("education_cap", "education_logit"), ("participation_basis", "participation_effect")):
        idle = unused(f"This setting is for input.{table}, which is empty. Fill that, or delete the setting.")
        run.use.claim("setting", USED if sql.has_rows(run.con, f"input.{table}") else idle, "name = ?", name)


def _traits(run: Context, name: str, dims: Dimensions) -> None:
    keys = tables.inputs()[name].keys
    for trait in ("education", "religion", "language"):
        if trait in keys and trait not in dims.shown:
            run.use.claim(name, claims.nobody_has(trait), f"{trait} is not null")
    if "student" in keys and "student" not in dims.shown:
        run.use.claim(name, _NO_STUDENTS, "student")
    if "birthplace" in keys:
        fates = {
            "nobody": Fate("outside", "Nobody in the run has their birthplace."),
            "contradiction": unused("Their birthplace is not in their birth group. Leave out one of the two."),
        }
        run.use.claim_each(name, "micro/claims:birthplaces", fates, terms=sql.table("input", name))


def _observed(run: Context) -> None:
    """The baseline is calibrated, perhaps in another working database, and its factors hold in every scenario."""
    if not sql.has_rows(run.con, "input.observed"):
        return
    given = run.inputs.rows["calibration"]["scenario"]
    if given.null_count or "baseline" in given.to_pylist():
        run.use.claim("observed", Fate("overridden", "Calibration factors are given, and take their place."))
        return
    areas.drop_other_areas(run, "observed")
    straddles = unused("Their period lies only partly within the run. Split it, or lengthen the run.")
    span = run.settings.start, run.settings.end
    run.use.claim("observed", OTHER_YEARS)
    run.use.claim("observed", straddles, "coalesce(last_year, year) >= ? and year < ?", *span)
    run.use.claim("observed", USED, "year >= ? and coalesce(last_year, year) < ?", *span)
