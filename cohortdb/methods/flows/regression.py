"""Log-linear regressions on the user's covariates, and their predictions."""

from math import isfinite

import numpy as np

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.methods.flows import algebra, inputs
from cohortdb.sql import Connection


def predict(con: Connection, *, pairs: bool) -> list[str]:
    """Fit the models that have something to predict, for areas' totals or for pairs, and add to `predicted`."""
    table = "input.flow_pair_covariate" if pairs else "input.flow_covariate"
    origin, destination = ("origin", "destination") if pairs else ("geo", "null")
    keys = f"coalesce({origin}, '') as origin, coalesce({destination}, '') as destination"
    sql.run(con, f"flows/complete/{'association' if pairs else 'total'}_case", into="regression_case")
    wanting = sql.column(con, "select distinct origin from regression_case where wanted order by all")
    if not wanting:
        return []
    if not sql.has_rows(con, table):
        if pairs:
            return [f"Assumed an association of 1 for every missing flow, since {table} is empty."]
        raise InputError(
            f"Some totals of {inputs.listing(wanting)} are missing. Give covariates such as the logarithm of the "
            f"population in {table}, or the totals in input.flow_total, or list fewer areas in input.flow_area."
        )
    given = f"select {keys}, year, last_year, covariate, value from {table}"
    sql.run(con, "flows/complete/covariate", into="covariate", bind={"given": given})
    sql.run(con, "flows/complete/design", into="design", year_dummies=not pairs)
    inputs.refuse(con, "complete/bad_covariates", table, pairs=pairs)
    for model in sql.column(con, "select distinct model from design order by all"):
        _fit(con, model, table)
    sql.run(con, "flows/complete/predicted", append="predicted")
    inputs.refuse(con, "complete/wild_predictions", table)
    zeros = (
        "select model || ' (' || count(*) || ')' from regression_case semi join design using (model) where observed = 0"
    )
    return inputs.note(con, "Zeros have no logarithm, and were left out of the regressions", f"{zeros} group by model")


def _fit(con: Connection, model: str, table: str) -> None:
    terms = sql.column(
        con, "select distinct term from design where model = ? order by term <> 'intercept', term", model
    )
    found = con.execute(
        "select response, value from design where model = ? and response is not null "
        "order by origin, destination, year, term <> 'intercept', term",
        [model],
    ).fetchnumpy()
    design = np.asarray(found["value"], float).reshape(-1, len(terms))
    _refuse_undetermined(design, terms, f"the regression {model}", table)
    fit = algebra.least_squares(design, np.asarray(found["response"], float)[:: len(terms)])
    con.execute(
        "insert into output.flow_regression (model, observations, r_squared, adjusted_r_squared) values (?, ?, ?, ?)",
        [model, len(design), _defined(fit.r_squared), _defined(fit.adjusted_r_squared)],
    )
    con.executemany(
        "insert into output.flow_coefficient (model, term, coefficient, std_error, t_stat, p_value) "
        "values (?, ?, ?, ?, ?, ?)",
        [
            [model, term, *map(_defined, figures)]
            for term, *figures in zip(terms, fit.coefficients, fit.std_errors, fit.t_stats, fit.p_values, strict=True)
        ],
    )


def _refuse_undetermined(design: algebra.Array, terms: list[str], regression: str, table: str) -> None:
    if len(design) <= len(terms):
        raise InputError(
            f"There are too few observations for {regression}: {len(design)}, for {len(terms)} terms. An observation "
            "is a harmonised flow above zero, or the total of an area whose flows with all the others are harmonised. "
            f"Add flows (zeros too) or known totals, or take covariates out of {table}."
        )
    tied = [terms[column] for column in algebra.collinear(design)]
    if len(tied) == 1:
        raise InputError(f"{table}: {tied[0]} is zero in every observation of {regression}, so its effect is unknown.")
    if tied:
        raise InputError(
            f"{table}: {inputs.listing(tied)} are collinear in the observations of {regression}: "
            "one follows from the others. Leave out one of the covariates."
        )


def _defined(figure: float) -> float | None:
    return float(figure) if isfinite(figure) else None
