"""Reweighting survey records to successive sets of margins (CEPAM 2020, "The base population")."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cohortdb import sql
from cohortdb.errors import WARNING, InputError
from cohortdb.methods.fit import calibration, groups, ipf, margins, relations
from cohortdb.methods.fit.constraints import Design
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.sql import Connection, Parts, identifier, rules

Steps = Sequence[Mapping[str, str]]
_AREAS = ("geo", "country", "region", "province", "county", "district", "municipality", "area", "zone", "ward")


def reweight(
    evidence: Evidence,
    records: str,
    steps: Steps,
    design: Design,
    *,
    into: str,
    weight: str | None = None,
    lower: float | None = None,
    upper: float | None = None,
    household: str | None = None,
    integer: bool = False,
) -> None:
    """Make the table `into`: the records, with weights calibrated to each step's margins in turn."""
    con, bounds = evidence.con, _bounds(lower, upper)
    named = {margin: relation for step in steps for margin, relation in step.items()}
    design = _checked(con, records, steps, replace(design, bounded=bool(bounds)), household)
    design = replace(design, tolerance=min(design.tolerance, ipf.TOLERANCE)) if integer else design
    evidence.notes += _other_units(con, records, steps, design)
    column, initial = relations.weights(con, records, design.name, weight)
    if added := groups.repeat_seed(con, records, named, design.groups.by, "repeated_records"):
        records = "repeated_records"
        evidence.notes.append(f"{design.name} has no {' or '.join(added)}, so it is repeated for each.")
    evidence.notes += _start(con, records, named, design, (column, initial), household)
    if added and bounds:
        _scale_to_zones(con, steps[0], design)
        evidence.notes.append("The bounds are multiples of the weights after scaling to each zone's total.")
    design = replace(design, sizes_zones=bool(added) and not bounds and len(steps) == 1)
    lower, upper = bounds or (0.0, 0.0)
    sql.run(con, "fit/reweighting:bounds", lower=lower, upper=upper)
    sql.run(con, "fit/reweighting:spread", append="meta.fit_weight", step=0)
    for number, step in enumerate(steps, 1):
        if household or _needs_calibration(con, step, design):
            calibration.calibrate(evidence, step, design, number)
        else:
            _rake(evidence, step, design, number)
        sql.run(con, "fit/reweighting:spread", append="meta.fit_weight", step=number)
    if integer and (design.groups.skip_failed or not design.groups.failed):
        calibration.round_weights(evidence, steps[-1], design, len(steps) + 1)
        sql.run(con, "fit/reweighting:spread", append="meta.fit_weight", step=len(steps) + 1)
    evidence.conclude(design.groups)
    _note_misses(evidence, steps, design)
    columns = relations.with_columns(con, records, "old", {column: "weighted.n"})
    sql.run(con, "fit/reweighting:result", into=into, columns=columns, records=sql.table(records))


def _bounds(lower: float | None, upper: float | None) -> tuple[float, float] | None:
    if lower is None and upper is None:
        return None
    bounds = float(lower or 0), 1e100 if upper is None else min(float(upper), 1e100)
    if math.isnan(sum(bounds)) or not 0 <= bounds[0] < bounds[1]:
        raise InputError("The lower bound must be at least 0, and below the upper bound.")
    return bounds


def _checked(con: Connection, records: str, steps: Steps, design: Design, household: str | None) -> Design:
    """The design, with the columns of the totals as the records spell them."""
    named = {margin: relation for step in steps for margin, relation in step.items()}
    for step in steps:
        ipf.check_settings(list(step), (), design.tolerance, design.max_sweeps)
    ipf.require_among(design.governing, list(named))
    for name in (name for name in [*design.household_margins, *design.totals] if name not in named):
        raise InputError(f"{name} is in no step. Name it with --step too.")
    if design.household_margins and not household:
        raise InputError("--household-margin needs --household, the column that says who lives together.")
    columns = relations.dimensions(con, records)
    totals = {name: relations.column_named(column, columns, design.name) for name, column in design.totals.items()}
    for name, column in totals.items():
        if name in design.governing:
            raise InputError(f"{name} is a total of {column}, so it cannot govern counts.")
        rules.refuse(
            con, "fit/reweighting:no_numbers", design.name, records=sql.table(records), column=sql.names(column)
        )
        if "n" not in (kinds := relations.types(con, named[name])) and column.lower() in kinds:
            sql.run(con, "fit/reweighting:total_as_n", margin=sql.table(named[name]), column=sql.names(column))
    for name, relation in named.items():
        relations.require_counts(con, relation, name)
    return replace(design, totals=totals)


def _other_units(con: Connection, records: str, steps: Steps, design: Design) -> list[str]:
    """Refuse, or warn of, a margin that the records can tell nothing about but a total that is not the others'."""
    named = {name: relation for step in steps for name, relation in step.items() if name not in design.totals}
    known, notes = {*relations.types(con, records), *map(str.lower, design.groups.by)}, []
    own = {name: {c.lower() for c in relations.filled_dimensions(con, relation)} for name, relation in named.items()}
    for name in (name for name in named if own[name] - known):
        lacking = margins.varying(con, named[name], sorted(own[name] - known))
        alike = [o for o in named if (o in design.household_margins) == (name in design.household_margins)]
        for other in (o for o in alike if lacking and own[name] & known <= own[o] and own[name] - known - own[o]):
            ours, theirs = (sql.value(con, "fit/lookups:total", margin=sql.table(named[m])) for m in (name, other))
            if math.isclose(ours, theirs, rel_tol=1e-6):
                continue
            words = (
                f"{name} is by {', '.join(lacking)}, which {design.name} lacks, and adds up to {ours:.12g} where "
                f"{other} has {theirs:.12g}. A margin of persons cannot calibrate records of households. Give a record "
                "for each person, with --household and --household-margin; or count the members in a column, and "
                "name it with --total."
            )
            if name not in design.governing and any(name in step and other in step for step in steps):
                raise InputError(words)
            notes.append(WARNING + words)
    return notes


def _start(
    con: Connection,
    records: str,
    named: Mapping[str, str],
    design: Design,
    weight: tuple[str, str],
    household: str | None,
) -> list[str]:
    """Make `weighted`, with the columns that the margins need. A household starts from its members' mean weight."""
    columns = [column for column in relations.dimensions(con, records) if column != weight[0]]
    wanted = {c.lower() for relation in named.values() for c in relations.dimensions(con, relation)}
    wanted |= {"age", *(_AREAS if household else ()), *map(str.lower, [*design.totals.values(), *design.groups.by])}
    for column in (column for column in design.totals.values() if column == weight[0]):
        raise InputError(f"{column} holds the weights, so it cannot be added up with --total.")
    unit = identifier(relations.column_named(household, columns, design.name)) if household else "rowid"
    if household:
        rows, problem = f"{records} where {unit} is null", f"{household} is missing, so its household is not known"
        rules.refuse_rows(con, rows, "'row ' || (rowid + 1)", problem, design.name)
    source: dict[str, Any] = {
        "records": sql.table(records),
        "weight": sql.expressions(weight[1]),
        "shared": sql.names(*(column for column in columns if column.lower() in wanted)),
        "by": sql.names(*(relations.column_named(column, columns, design.name) for column in design.groups.by)),
    }
    sql.run(con, "fit/reweighting:initial", into="weighted", unit=Parts([unit]), **source)
    return _start_households(con, household, design) if household else []


def _start_households(con: Connection, household: str, design: Design) -> list[str]:
    notes, fit = [], design.groups.name_in(con, "weighted")
    for area in (area for area in _AREAS if area in relations.types(con, "weighted")):
        ((count, starts_anew),) = sql.rows(con, "fit/reweighting:in_several_areas", area=sql.names(area), fit=fit)
        if count and starts_anew:
            sql.run(con, "fit/reweighting:by_area", area=sql.names(area))
            notes.append(f"Assumed: {household} starts anew in each {area}, so both together name a household.")
        elif count:
            notes.append(
                f"{WARNING}{count:,} households have members in several areas, by {area}. Each gets one weight. If "
                "they are different households, give a column that tells all households apart."
            )
    if count := sql.value(con, "fit/reweighting:mean_weights"):
        notes.append(f"{count:,} records had other weights than their household's mean, from which they start.")
    return notes


def _scale_to_zones(con: Connection, step: Mapping[str, str], design: Design) -> None:
    """Scale the survey's weights to each zone's total: that of the governing margin, or else of the largest."""
    counts = [name for name in step if name not in design.totals]
    if not counts:
        raise InputError("With bounds, the first step needs a margin of counts, which gives each zone its size.")
    sums = {name: sql.value(con, "fit/lookups:total", margin=sql.table(step[name])) for name in counts}
    name = max(counts, key=lambda name: (name in design.governing, sums[name]))
    names: dict[str, Any] = {
        "name": design.groups.name_in(con, "weighted"),
        "margin_name": design.groups.name_in(con, step[name]),
    }
    counts_households = name in design.household_margins
    sql.run(con, "fit/reweighting:to_zones", margin=sql.table(step[name]), counts_households=counts_households, **names)


def _needs_calibration(con: Connection, step: Mapping[str, str], design: Design) -> bool:
    used = {column.lower() for relation in step.values() for column in relations.filled_dimensions(con, relation)}
    shared = [column for column in relations.dimensions(con, "weighted") if column.lower() in used]
    return any(name in design.totals for name in step) or bool(relations.blank_tests(con, "weighted", shared))


def _rake(evidence: Evidence, step: Mapping[str, str], design: Design, number: int) -> None:
    evidence.fit(
        "weighted",
        step,
        into="weighted",
        step=number,
        governing=[margin for margin in design.governing if margin in step],
        bounds=("ipf_lowest", "ipf_highest") if design.bounded else None,
        seed_name=design.name,
        by=design.groups.by,
        groups=design.groups if design.groups.by else None,
        tolerance=design.tolerance,
        max_sweeps=design.max_sweeps,
    )


def _note_misses(evidence: Evidence, steps: Steps, design: Design) -> None:
    """A later step moves the weights off the margins of an earlier one."""
    earlier = {margin: relation for step in steps for margin, relation in step.items() if margin not in steps[-1]}
    for margin in sorted(earlier):
        miss = calibration.largest_misses(evidence.con, {margin: earlier[margin]}, design)[margin]
        if miss > 1e-6:
            evidence.notes.append(f"After the last step, {margin} is missed by up to {100 * miss:.3g}%.")
