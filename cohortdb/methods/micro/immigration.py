"""The traits that input.immigration does not give: copied from recent immigrants, and reweighted to given shares."""

from cohortdb import sql
from cohortdb.checks.projection import SHARES
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.fit.ipf import ipf
from cohortdb.methods.prepare import terms
from cohortdb.sql import literal, rules

INPUTS = ("immigrant_share",)
_TRAITS = ("education", "mother_education", "religion", "language")


def prepare_traits(run: Context) -> None:
    """Make `micro.pool`, whom each stratum of arrivals copies, and `micro.profile`, each pool's chances of traits."""
    con = run.con
    has_logit = sql.has_rows(con, "input.immigrant_education_logit")
    terms.prepare(run, "immigrant_share")
    reweighted = sql.column(con, "select distinct dimension from prepared.immigrant_share order by 1")
    if has_logit and "education" in reweighted:
        raise InputError(
            "Arrivals' education is given twice: in input.immigrant_share and in input.immigrant_education_logit."
        )
    sql.run(con, "micro/donors", into="donor", copies_education=not has_logit)
    sql.run(con, "micro/donor_choice", into="micro.pool")
    sql.run(con, "micro/donor_traits", into="profile")
    if sql.has_rows(con, f"profile where not is_recent and coalesce({', '.join(_TRAITS)}) is not null"):
        run.note(
            "Assumed: where the base has no recent immigrants like them, arrivals take the traits of other residents."
        )
    if reweighted and sql.has_rows(con, "profile"):
        _reweight(run, reweighted)
    sql.run(con, "micro/profiles", into="micro.profile")


def _reweight(run: Context, dimensions: list[str]) -> None:
    """Fit the profiles to each year's shares, keeping every pool's total."""
    con = run.con
    sums = "(select year, dimension, sum(share) as total from prepared.immigrant_share group by all)"
    named = "concat('year=', year, ', dimension=', dimension, ', sum=', round(total, 6))"
    rules.refuse_rows(
        con, f"{sums} where abs(total - 1) > {SHARES}", named, "the shares must sum to 1", "input.immigrant_share"
    )
    margins = {"the arrivals": "(select year, pool, exact_sum(n) as n from profile group by all)"}
    for name in dimensions:
        given = f"prepared.immigrant_share where dimension = {literal(name)}"
        if name.endswith("education"):
            unknown = f"{given} and category not in ('low', 'medium', 'high')"
            rules.refuse_rows(
                con, unknown, "'category=' || category", "this must be low, medium or high", "input.immigrant_share"
            )
        # Where no donor has the trait, every category is a candidate.
        con.execute(
            f"create or replace table profile as from profile where {name} is not null union all by name"
            f" select profile.* replace (category as {name}, n / count(*) over (partition by profile.rowid) as n)"
            f" from profile cross join (select distinct category from {given}) where {name} is null"
        )
        sql.run(
            con,
            "micro/share_margin",
            into=f"margin_{name}",
            bind={"trait": f"select year, {name} as category, n from profile"},
            dimension=name,
        )
        margins[f"input.immigrant_share ({name})"] = f"(select year, category as {name}, n from margin_{name})"
    seed = f"(select year, pool, {', '.join(_TRAITS)}, n from profile)"
    ipf(
        con,
        seed,
        margins,
        into="fitted_profile",
        by=["year"],
        governing="the arrivals",
        tolerance=1e-6,
        seed_name="recent immigrants",
    )
    con.execute("create or replace table profile as from fitted_profile")
