"""Who can give a variable's value in an imputation, and to which ages."""

import re
from dataclasses import dataclass

from cohortdb import sql
from cohortdb.methods.fit import relations
from cohortdb.methods.fit.surveyed_ages import IS_CHILD, OPEN, Ages, surveyed_ages, with_top_code
from cohortdb.sql import Connection

_OF_ADULTS = r"(edu|degree|qualif|isced|labou?r|employ|occupation|job).*"


@dataclass(frozen=True)
class Donors:
    rows: str
    """A query for those who have an answer and a positive weight."""
    weight: str
    sample: str
    ages: Ages | None
    """The ages that they can give a value to, if anything is known of that."""
    has_children: bool = False
    """Whether the variable is one of adults, and enough children have it to be the donors of children."""
    has_adults: bool = False


def is_of_adults(variable: str) -> bool:
    """Whether the name is that of a degree or a job, which a child must not take from an adult."""
    return bool(re.fullmatch(_OF_ADULTS, variable, re.IGNORECASE))


def find(
    con: Connection,
    table: tuple[str, str],
    variable: str,
    minimum: int,
    weight: str | None = None,
    sample: str | None = None,
) -> Donors:
    name, relation = table
    variable = relations.column_named(variable, relations.dimensions(con, relation), name)
    _, weights = relations.weights(con, relation, name, weight)
    respondents = relations.weights(con, relation, name, sample)[1] if sample else "1"
    rows = f"(from {relation} where not ({relations.is_blank(con, relation, variable)}) and {weights} > 0)"
    ages = surveyed_ages(con, rows)
    ages = ages and with_top_code(con, ages, rows, weights)
    if not is_of_adults(variable):
        return Donors(rows, weights, respondents, ages)
    if not ages:
        return Donors(rows, weights, respondents, Ages(0, OPEN, ()).of_adults())
    parts = {
        "records": sql.Parts([rows]),
        "sample": sql.expressions(respondents),
        "is_child": sql.expressions(IS_CHILD),
    }
    ((children, adults),) = sql.rows(con, "fit/surveyed_ages:respondents", **parts)
    if children >= minimum:
        return Donors(rows, weights, respondents, ages, has_children=True, has_adults=adults >= minimum)
    return Donors(rows, weights, respondents, ages.of_adults(), has_adults=adults >= minimum)
