"""The fertility module's tables (QuantMig 2023, section 2.2.1; CEPAM 2020, "Fertility module")."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.micro import arrays, common, effects
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.micro.tallies import Tally
from cohortdb.methods.prepare import matching, terms

INPUTS = ("fertility_ratio",)


def prepare(run: Context) -> dict[str, Dense]:
    con = run.con
    found = {
        "fertility": common.rates(run, "fertility"),
        "boy_share": arrays.dense(con, "micro/lookups:boy_share", "share"),
    }
    if terms.prepare(run, "fertility_ratio"):
        effects.add_up(run, "fertility_ratio", "ln(odds_ratio)")
        sql.run(con, "micro/lookups:ratios", into="micro.fertility_ratio")
        found["fertility_ratio"] = arrays.dense(con, "micro.fertility_ratio", "ratio", fill=1.0)
    return found


def contrast(run: Context, tally: Tally) -> Dense:
    """What the rates are multiplied by so that, with their ratios, the base's women have the given rates on average."""
    con = run.con
    axes = matching.axes_of(con, "micro.fertility_ratio", "total", "ratio")
    cell = [axis for axis in ("geo", "education", "age") if axis in sql.columns(con, "prepared.fertility")]
    bind, same = {"people": tally.by(["sex", *cell, *axes])}, matching.same(axes, "people", "ratios")
    keys = sql.expressions(f"people.{axis}" for axis in cell)
    sql.run(con, "micro/lookups:fertility_contrast", into="contrast", bind=bind, keys=keys, same=same)
    return arrays.dense(con, "contrast", "factor", fill=1.0)
