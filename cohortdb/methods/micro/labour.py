"""The labour module's tables (QuantMig 2023, equation 2; CEPAM 2020, equation S6)."""

import numpy as np

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.micro import arrays, common, dimensions, effects
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.micro.tallies import Tally
from cohortdb.methods.prepare import labour, matching, rates, terms
from cohortdb.sql import rules

INPUTS = ("participation_effect", "employment")
TABLES = ("participation", "participation_odds", "participation_shift", "employment")
"""These are read at the end of a step, when actors are counted."""


def prepare(run: Context) -> dict[str, Dense]:
    con = run.con
    found = {"participation": common.rates(run, "participation")}
    if terms.prepare(run, "participation_effect"):
        effects.add_up(run, "participation_effect", "coefficient")
        sql.run(con, "micro/lookups:ratios", into="micro.participation_effect")
        found["participation_odds"] = arrays.dense(con, "micro.participation_effect", "ratio", fill=1.0)
        found["participation_shift"] = Dense((), np.array(1.0))
    if sql.has_rows(con, "input.employment"):
        found["employment"] = _employment(run)
    outside = f"age not between {labour.YOUNGEST} and {labour.OLDEST} and labour_status != 'inactive' and n > 0"
    if sql.value(con, f"update prepared.population set labour_status = 'inactive' where {outside}"):
        run.note(f"input.population: people outside ages {labour.YOUNGEST}-{labour.OLDEST} are counted as inactive.")
    return found


def keeps_level(run: Context) -> bool:
    """Whether input.participation is that of the whole population, and not of the effects' reference group."""
    basis = terms.setting(run, "participation_basis", ("reference", "population"))
    return basis == "population" and sql.has_rows(run.con, "input.participation_effect")


def shift(run: Context, tally: Tally) -> Dense:
    """What the odds are multiplied by so that, with their effects, the base has the given rates on average."""
    con, start = run.con, run.settings.start
    effect_axes = matching.axes_of(con, "micro.participation_effect", "total", "ratio", "year")
    rate_axes = matching.axes_of(con, "prepared.participation", "rate", "year")
    by_year = matching.widened(con, "micro.participation_effect", ["year"])
    bind = {"people": tally.by([*rate_axes, *effect_axes]), "effects": by_year}
    rate, effect = matching.same(rate_axes, "people", "rates"), matching.same(effect_axes, "people", "effects")
    sql.run(con, "micro/participation_shift", into="shift", bind=bind, year=start, same_rate=rate, same_effect=effect)
    return arrays.dense(con, "shift", "odds", fill=1.0)


def _employment(run: Context) -> Dense:
    con = run.con
    dimensions.to_duration_classes(con, "input.employment")
    rates.prepare(run, "employment", always=("geo",))
    axes = matching.axes_of(con, "prepared.employment", "rate")
    missing = "prepared.employment where rate is null"
    if "age" in axes:
        missing += f" and age between {labour.YOUNGEST} and {labour.OLDEST}"
    if "education" in axes and dimensions.education_is_known(con):
        missing += " and education is not null"
    problem = "this cell has no rate. Add a row; a key left out means 'for all'"
    rules.refuse_rows(con, missing, matching.cell_name(axes), problem, "input.employment")
    return arrays.dense(con, "prepared.employment", "rate")
