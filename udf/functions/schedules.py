"""Model schedules and life tables in SQL. A fit takes lists, one row for each schedule: `list(age), list(rate)`."""

from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from typing import Any

from cohortdb import sql
from cohortdb.errors import CohortDBError
from cohortdb.sql import opening
from cohortdb.udf import Function

_LIST = "double[]"
_PARAMETERS = "map(varchar, double)"
_FIT = f"struct(converged boolean, problem varchar, parameters {_PARAMETERS}, fitted {_LIST})"
_SMOOTH = f"struct(converged boolean, problem varchar, fitted {_LIST})"
_PERIOD = ("age", "rate", "years_before_death", "probability", "survivors", "deaths", "person_years", "expectancy")
_PERIOD_COHORT = ("age_reached", "probability", "person_years", "survivors", "expectancy")

FUNCTIONS: list[Function] = []


def _function(returns: str, **arguments: str) -> Callable[[Callable[..., Any]], None]:
    """List a function of one row's values as a SQL function of batches."""

    def add(of_row: Callable[..., Any]) -> None:
        @wraps(of_row)  # DuckDB counts the arguments in the signature
        def call(*columns: Any) -> Any:
            import pyarrow as pa

            rows = zip(*(column.to_pylist() for column in columns), strict=True)
            return pa.array([of_row(*row) for row in rows], _arrow_type(returns))

        FUNCTIONS.append(Function(of_row.__name__, list(arguments.items()), returns, call))

    return add


@cache
def _arrow_type(sql_type: str) -> Any:
    with opening.in_memory() as con:
        return sql.arrow(con, f"select null::{sql_type}").schema[0].type


def _module(name: str) -> Any:
    return import_module(f"cohortdb.udf.schedules.{name}")


def _rows_of(names: tuple[str, ...]) -> str:
    return f"struct({', '.join(f'{name} double' for name in names)})[]"


def _rows(names: tuple[str, ...], table: Any) -> list[dict[str, float]]:
    return [dict(zip(names, row, strict=True)) for row in zip(*table, strict=True)]


def _attempt(fit: Callable[..., Any], *arguments: Any, **options: Any) -> dict[str, Any]:
    """One schedule's failure must not cost the others of a query theirs, so it is reported in the row."""
    try:
        found = fit(*arguments, **options)
    except CohortDBError as error:
        return {"converged": False, "problem": str(error)}
    return {"converged": True} | (found._asdict() if hasattr(found, "parameters") else {"fitted": found})


@_function(_rows_of(_PERIOD), ages=_LIST, rates=_LIST, sex="varchar")
def life_table(ages: list[float], rates: list[float], sex: str) -> Any:
    """The period life table, single or abridged, for central death rates and the ages at which their groups begin."""
    return _rows(_PERIOD, _module("life_tables").period(ages, rates, sex))


@_function(_rows_of(_PERIOD_COHORT), ages=_LIST, probabilities=_LIST)
def period_cohort_life_table(ages: list[float], probabilities: list[float]) -> Any:
    """The life table for probabilities of dying in a calendar year, by the age reached in it."""
    return _rows(_PERIOD_COHORT, _module("life_tables").period_cohort(ages, probabilities))


@_function(_rows_of(("age_reached", "n")), ages=_LIST, events=_LIST, first_share="double")
def to_age_reached(ages: list[float], events: list[float], first_share: float) -> Any:
    """Events by single completed age, moved to age reached. `first_share` of the first age's stay, else half."""
    return _rows(("age_reached", "n"), _module("life_tables").age_reached(ages, events, first_share))


@_function("double", age="double", parameters=_PARAMETERS)
def heligman_pollard(age: float, parameters: list[tuple[str, float]]) -> Any:
    """The probability of dying at an age, for the parameters A to H."""
    return _module("heligman_pollard").evaluate(age, dict(parameters))[0]


@_function(_FIT, ages=_LIST, probabilities=_LIST, at_risk=_LIST)
def fit_heligman_pollard(ages: list[float], probabilities: list[float], at_risk: list[float]) -> Any:
    """Heligman-Pollard by Poisson likelihood; with [] for at_risk, by least squares on logarithms."""
    return _attempt(_module("heligman_pollard").fit, ages, probabilities, at_risk or None)


@_function("double", age="double", parameters=_PARAMETERS)
def rogers_castro(age: float, parameters: list[tuple[str, float]]) -> Any:
    """The migration rate at an age, for the seven basic parameters and those of any extra components."""
    return _module("rogers_castro").evaluate(age, dict(parameters))[0]


@_function(_FIT, ages=_LIST, rates=_LIST, exposure=_LIST, extras="varchar[]")
def fit_rogers_castro(ages: list[float], rates: list[float], exposure: list[float], extras: list[str]) -> Any:
    """Rogers-Castro with extras among 'retirement', 'elderly' and 'student'; with [] for exposure, by least squares."""
    return _attempt(_module("rogers_castro").fit, ages, rates, exposure or None, extras)


@_function("double", age="double", width="double", parameters=_PARAMETERS)
def quadratic_spline(age: float, width: float, parameters: list[tuple[str, float]]) -> Any:
    """Schmertmann's mean fertility rate from an age to `width` years later, for the parameters R, alpha, P and H."""
    return _module("quadratic_spline").evaluate(age, dict(parameters), width)[0]


@_function(_FIT, ages=_LIST, rates=_LIST, width="double")
def fit_quadratic_spline(ages: list[float], rates: list[float], width: float) -> Any:
    """Schmertmann's quadratic spline by least squares, for age groups that are `width` years wide."""
    return _attempt(_module("quadratic_spline").fit, ages, rates, width)


@_function(_SMOOTH, ages=_LIST, observed=_LIST, weights=_LIST, turn="double")
def monotone_spline(ages: list[float], observed: list[float], weights: list[float], turn: float) -> Any:
    """Values smoothed to fall up to the age `turn` and rise after it. [] gives equal weights."""
    return _attempt(_module("splines").monotone, ages, observed, weights or None, turn=turn)


@_function(_SMOOTH, ages=_LIST, observed=_LIST, weights=_LIST)
def concave_spline(ages: list[float], observed: list[float], weights: list[float]) -> Any:
    """Values smoothed to a concave curve. [] gives equal weights."""
    return _attempt(_module("splines").concave, ages, observed, weights or None)


@_function(_SMOOTH, ages=_LIST, rates=_LIST, exposure=_LIST)
def log_concave_spline(ages: list[float], rates: list[float], exposure: list[float]) -> Any:
    """Rates smoothed to a bell whose logarithm is concave, by Poisson likelihood. [] gives equal exposures."""
    return _attempt(_module("splines").log_concave, ages, rates, exposure or None)
