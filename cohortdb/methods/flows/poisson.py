"""The missing flows within the system by the Poisson model, and its errors on flows that it is not shown."""

from typing import Any

import numpy as np
import pyarrow as pa
from scipy import special

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.methods.flows import inputs, loglinear, regression
from cohortdb.methods.flows.algebra import Array
from cohortdb.sql import Connection

_FOLDS = 10
_TABLE = "input.flow_pair_covariate"
_CORRIDORS = (
    "The estimated flows of these areas may be far too high, since the model takes their size from large flows with "
    "the partners in brackets, which no covariate explains",
    f"Add migrant stocks, or a dummy for each such flow, to {_TABLE}, or give the areas' totals within the system.",
)


def estimate(con: Connection) -> list[str]:
    """Make `estimate`, and add the model's errors to `trial`."""
    found = {name: np.asarray(each) for name, each in sql.run(con, "flows/complete/poisson:cells").fetchnumpy().items()}
    missing = np.isnan(found["observed"])
    flows, notes = np.zeros(len(missing)), []
    if missing.any():
        terms, covariates = _covariates(con, len(missing))
        cells = loglinear.Cells(
            found["origin_effect"],
            found["destination_effect"],
            covariates,
            found["pattern"].astype(float),
            found["observed"],
        )
        fit = loglinear.fit(cells, ~missing)
        flows = _determined(found, fit, terms)
        notes = _store_coefficients(con, fit, terms, found["pair"])
        _store_trials(con, cells, fit, found)
    sql.store(con, "fitted", {name: found[name] for name in ("origin", "destination", "year")} | {"n": flows})
    sql.run(con, "flows/complete/poisson:estimate", into="estimate")
    return notes + inputs.warnings(con, {_CORRIDORS: "flows/complete/poisson:corridors"})


def _covariates(con: Connection, cells: int) -> tuple[list[str], Array]:
    if not sql.has_rows(con, _TABLE):
        return [], np.empty((cells, 0))
    sql.run(con, "flows/complete/poisson:cases", into="regression_case")
    regression.lay_out(con, pairs=True)
    values = sql.run(con, "flows/complete/poisson:covariates").fetchnumpy()["value"]
    return sql.distinct(con, _TABLE, "covariate"), np.asarray(values, float).reshape(-1, cells).T


def _determined(found: dict[str, Any], fit: loglinear.Fit, terms: list[str]) -> Array:
    """The model's flows. An area whose partners report only zeros has none, unless a known total gives it some."""
    if fit.undetermined:
        raise InputError(
            f"{_TABLE}: in the harmonised flows, {listing(terms[each] for each in fit.undetermined)} follows from the "
            "effects of origin and destination and the other covariates, so its effect is unknown. Leave it out."
        )
    missing = np.isnan(found["observed"])
    is_zero, is_scaled = found["pattern"] == 0, np.zeros(len(missing), bool)
    is_unseen, is_remainder = np.zeros(len(missing), bool), np.zeros(len(missing), bool)
    for side in ("origin", "destination"):
        effect, has_total = found[f"{side}_effect"], found[f"has_{side}_total"]
        is_unseen |= (np.bincount(effect, ~missing)[effect] == 0) & ~has_total
        is_remainder |= has_total & (np.bincount(effect, missing & (found["pattern"] > 0))[effect] == 1)
        has_nobody = np.bincount(effect, np.nan_to_num(found["observed"]))[effect] == 0
        is_zero |= has_nobody & (np.bincount(effect, ~missing)[effect] > 0) & ~has_total
        is_scaled |= has_total
    # A total at one end cannot say how much of it goes to an area whose size nothing gives.
    is_scaled &= ~is_unseen | is_remainder
    flows = np.where(is_zero, 0, fit.flows)
    for wrong, problem in (
        (
            ~(fit.is_tied | is_zero | is_scaled),
            "no chain of harmonised flows above zero ties the origin to the destination. Add flows of these areas, "
            "give their totals within the system in input.flow_total, or use --method mimosa",
        ),
        (~(flows < 1e10), f"it predicts more than 1e10 persons. Look for a value in another unit in {_TABLE}"),
    ):
        if (wrong := wrong & missing).any():
            named = sorted(set(map("{} to {}".format, found["origin"][wrong], found["destination"][wrong])))
            raise InputError(f"The Poisson model cannot estimate {listing(named)}: {problem}.")
    return flows


def _store_coefficients(con: Connection, fit: loglinear.Fit, terms: list[str], pair: loglinear.Indices) -> list[str]:
    """Standard errors are robust, and take each pair of areas as one observation."""
    sql.insert_row(con, "output.flow_regression", {"model": "poisson", "observations": int(fit.is_used.sum())})
    kept = ~np.isnan(fit.coefficients)
    if kept.any():
        by_pair = np.array([np.bincount(pair[fit.is_used], each) for each in fit.influence.T])
        std_errors = np.linalg.norm(by_pair, axis=1)
        t_stats = fit.coefficients[kept] / np.where(std_errors > 1e-12, std_errors, np.nan)
        figures = {"coefficient": fit.coefficients[kept], "std_error": std_errors, "t_stat": t_stats}
        figures["p_value"] = 2 * special.ndtr(-np.abs(t_stats))
        names = {"term": pa.array(np.array(terms)[kept])}
        sql.insert(con, "output.flow_coefficient", regression.defined(figures) | names, model="poisson")
    if not terms:
        return [f"Assumed no association beyond any offsets, since {_TABLE} is empty."]
    absorbed = listing(np.array(terms)[~kept])
    return [f"Left out, since the areas' effects and the other covariates hold them: {absorbed}."] if absorbed else []


def _store_trials(con: Connection, cells: loglinear.Cells, fit: loglinear.Fit, found: dict[str, Any]) -> None:
    """Predict each harmonised flow from a fit without its pair of areas."""
    predicted = np.full(len(cells.observed), np.nan)
    for fold in range(_FOLDS):
        hidden = found["pair"] % _FOLDS == fold
        if (wanted := hidden & found["is_harmonised"]).any():
            without = loglinear.fit(cells, ~np.isnan(cells.observed) & ~hidden, fit.flows)
            predicted[wanted & without.is_tied] = without.flows[wanted & without.is_tied]
    tried = np.isfinite(predicted)
    sql.insert(con, "trial", {"predicted": predicted[tried], "observed": cells.observed[tried]}, model="poisson")
