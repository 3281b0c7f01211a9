"""Log-linear regressions on the user's covariates, and their predictions."""

import numpy as np
import pyarrow as pa

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.methods.flows import algebra, inputs
from cohortdb.sql import Connection, rules


def predict(con: Connection, *, pairs: bool, poisson: bool = False) -> list[str]:
    """Fit the models that have something to predict, for areas' totals or for pairs, and add to `predicted`.

    Beside the `poisson` model, only the totals with the world are predicted, and their errors are added to `trial`.
    """
    table = "input.flow_pair_covariate" if pairs else "input.flow_covariate"
    sql.run(
        con,
        f"flows/complete/regression:{'associations' if pairs else 'totals'}",
        into="regression_case",
        poisson=poisson,
    )
    incomplete = sql.distinct(con, "regression_case", "origin", wanted=True)
    if not incomplete:
        return []
    if not sql.has_rows(con, table):
        if pairs:
            return [f"Assumed an association of 1 for every missing flow, since {table} is empty."]
        raise missing_totals(incomplete)
    lay_out(con, pairs=pairs)
    for model in sql.distinct(con, "design", "model"):
        _fit(con, model, table, with_trials=poisson)
    sql.run(con, "flows/complete/regression:predicted", append="predicted")
    rules.refuse(con, "flows/lookups:impossible_predictions", table)
    zeros = "Zeros have no logarithm, and were left out of the regressions"
    return inputs.notes(con, {zeros: "flows/lookups:zero_observations"})


def missing_totals(areas: list[str]) -> InputError:
    return InputError(
        f"Some totals of {listing(areas)} are missing. Give covariates such as the logarithm of the population in "
        "input.flow_covariate, or the totals in input.flow_total, or list fewer areas in input.flow_area."
    )


def lay_out(con: Connection, *, pairs: bool) -> None:
    """Make `design`: the terms of each row of `regression_case`."""
    table = "input.flow_pair_covariate" if pairs else "input.flow_covariate"
    given = f"flows/complete/given:{'pair' if pairs else 'area'}_covariates"
    sql.run(con, "flows/complete/covariate", into="covariate", bind={"given": given})
    sql.run(con, "flows/complete/design", into="design", year_dummies=not pairs)
    rules.refuse(con, "flows/complete/bad_covariates", table, pairs=pairs)


def _fit(con: Connection, model: str, table: str, *, with_trials: bool) -> None:
    terms = sorted(sql.distinct(con, "design", "term", model=model), key=lambda term: term != "intercept")
    found = sql.run(con, "flows/complete/regression:observations", model=model).fetchnumpy()
    design = np.asarray(found["value"], float).reshape(-1, len(terms))
    _refuse_undetermined(design, terms, f"the regression {model}", table)
    response = np.asarray(found["response"], float)[:: len(terms)]
    by_term, overall = algebra.least_squares(design, response)
    if with_trials:
        unseen = algebra.left_out(design, response, np.asarray(found["origin"])[:: len(terms)])
        sql.insert(con, "trial", defined({"predicted": np.exp(unseen), "observed": np.exp(response)}), model=model)
    sql.insert(con, "output.flow_regression", defined(overall), model=model, observations=len(design))
    sql.insert(con, "output.flow_coefficient", defined(by_term) | {"term": pa.array(terms)}, model=model)


def _refuse_undetermined(design: algebra.Array, terms: list[str], regression: str, table: str) -> None:
    if len(design) <= len(terms):
        raise InputError(
            f"There are too few observations for {regression}: {len(design)}, for {len(terms)} terms. An observation "
            "is a harmonised flow above zero, or the total of an area whose flows with all the others are harmonised. "
            f"Add flows (zeros too), give every missing total, take covariates out of {table}, "
            "or use --method poisson."
        )
    tied = [terms[column] for column in algebra.collinear(design)]
    if len(tied) == 1:
        raise InputError(f"{table}: {tied[0]} is zero in every observation of {regression}, so its effect is unknown.")
    if tied:
        raise InputError(
            f"{table}: {listing(tied)} are collinear in the observations of {regression}: "
            "one follows from the others. Leave out one of the covariates."
        )


def defined(columns: dict[str, algebra.Array]) -> dict[str, pa.Array]:
    """NULL for what is not a finite number."""
    return {name: pa.array(figures, mask=~np.isfinite(figures)) for name, figures in columns.items()}
