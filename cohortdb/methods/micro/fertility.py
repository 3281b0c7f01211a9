"""The fertility module's tables (QuantMig 2023, section 2.2.1; CEPAM 2020, "Fertility module")."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.micro import arrays, effects
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.micro.census import Census
from cohortdb.methods.prepare import matching, terms

INPUTS = ("fertility_ratio",)


def prepare(run: Context) -> dict[str, Dense]:
    con = run.con
    found = {
        "fertility": arrays.dense(con, "prepared.fertility", "rate"),
        "boy_share": arrays.dense(con, "(select *, ratio / (1 + ratio) as share from prepared.sex_ratio)", "share"),
    }
    if terms.prepare(run, "fertility_ratio"):
        effects.add_up(run, "fertility_ratio", "ln(odds_ratio)")
        con.execute("create table micro.fertility_ratio as select * exclude (total), exp(total) as ratio from summed")
        found["fertility_ratio"] = arrays.dense(con, "micro.fertility_ratio", "ratio", fill=1.0)
    return found


def contrast(run: Context, census: Census) -> Dense:
    """What the rates are multiplied by so that, with their ratios, the base's women have the given rates on average."""
    con = run.con
    axes = [axis for axis in sql.column(con, "describe micro.fertility_ratio") if axis != "ratio"]
    cell = [axis for axis in ("geo", "education", "age") if axis in sql.column(con, "describe prepared.fertility")]
    women = census.by([*cell, *axes], "sex = 0")
    weighted = (
        f"select women.*, n * coalesce(ratio, 1) as weighted from ({women}) as women"
        f" left join micro.fertility_ratio as ratios on {matching.same(axes, 'women', 'ratios')}"
    )
    factor = "exact_sum(n) / nullif(exact_sum(weighted), 0)"
    means = f"(select {', '.join(cell)}, {factor} as factor from ({weighted}) group by all)"
    return arrays.dense(con, means, "factor", fill=1.0)
