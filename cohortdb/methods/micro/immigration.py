"""The traits that input.immigration does not give: copied from recent immigrants, and reweighted to given shares."""

from cohortdb import sql
from cohortdb.checks.projection import SHARES
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.fit.ipf import ipf
from cohortdb.methods.prepare import terms
from cohortdb.sql import rules

INPUTS = ("immigrant_share",)
_TRAITS = ("education", "mother_education", "religion", "language")
_SEED, _TOTAL = "recent immigrants", "the arrivals"


def prepare_traits(run: Context) -> None:
    """Make `micro.pool`, whom each stratum of arrivals copies, and `profile`, each pool's chances of traits."""
    con = run.con
    has_logit = sql.has_rows(con, "input.immigrant_education_logit")
    terms.prepare(run, "immigrant_share")
    reweighted = sql.distinct(con, "prepared.immigrant_share", "dimension")
    if has_logit and "education" in reweighted:
        raise InputError(
            "Arrivals' education is given twice: in input.immigrant_share and in input.immigrant_education_logit."
        )
    sql.run(con, "micro/donors", into="profile", copies_education=not has_logit)
    if sql.has_rows(con, f"profile where not is_recent and coalesce({', '.join(_TRAITS)}) is not null"):
        run.note(
            "Assumed: where the base has no recent immigrants like them, arrivals take the traits of other residents."
        )
    if reweighted and sql.has_rows(con, "profile"):
        _reweight(run, reweighted)


def _reweight(run: Context, dimensions: list[str]) -> None:
    """Fit the profiles to each year's shares, keeping every pool's total."""
    con = run.con
    rules.refuse(con, "micro/share_problems", "input.immigrant_share", tolerance=SHARES)
    margins = {_TOTAL: "(select year, pool, exact_sum(n) as n from profile group by all)"}
    for name in dimensions:
        sql.run(con, "micro/share_margin", into=f"margin_{name}", trait=sql.names(name), dimension=name)
        margins[f"input.immigrant_share ({name})"] = f"margin_{name}"
    seed = f"(select year, pool, {sql.names(*_TRAITS)}, n from profile)"
    ipf(con, seed, margins, into="profile", by=["year"], governing=_TOTAL, tolerance=1e-6, seed_name=_SEED)
