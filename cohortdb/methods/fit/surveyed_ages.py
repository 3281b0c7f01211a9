"""The ages that a survey covers: those from its youngest respondent's to its oldest's."""

from dataclasses import dataclass, replace

from cohortdb import sql
from cohortdb.methods.fit import relations
from cohortdb.sql import Connection

OPEN = 999
WORKING_AGE = 15
_USUAL_FIRST_AGES, _USUAL_LAST_AGES = range(10, 19), (64, 74)
"""Assumed: a survey by single ages that begins or ends at one of these does so by design, and at another by chance."""
_OLD_AGE = 75
"""Assumed: a last single age of this or more stands for all older ones."""
_AGE = r"regexp_replace(age::varchar, '\.\d+$', '')"
IS_CHILD = (
    f"case when last_age({_AGE}) < {WORKING_AGE} then true when first_age({_AGE}) >= {WORKING_AGE} then false end"
)
"""NULL for an age group that holds children and adults."""


@dataclass(frozen=True)
class Ages:
    youngest: int
    oldest: int
    limits: tuple[int, ...]
    """The birthdays at which the survey begins or ends by design."""
    top_code: int | None = None
    """The last single age, if it stands for all older ones."""

    def __str__(self) -> str:
        return f"{self.youngest}+" if self.oldest == OPEN else f"{self.youngest}-{self.oldest}"

    @property
    def ends_by_chance(self) -> bool:
        return self.oldest != OPEN and self.oldest + 1 not in self.limits

    def top_coded(self) -> "Ages":
        return replace(self, oldest=OPEN, top_code=self.oldest)

    def of_adults(self) -> "Ages":
        if self.youngest >= WORKING_AGE:
            return self
        return replace(self, youngest=WORKING_AGE, limits=(WORKING_AGE, *(a for a in self.limits if a > WORKING_AGE)))

    def opened(self, label: str) -> str:
        """An expression for a label of `age`, in which the top code is an open group."""
        return f"if(first_age({_AGE}) = {self.top_code}, '{self.top_code}+', {label})" if self.top_code else label

    @property
    def outside(self) -> str:
        """A condition for the rows whose `age` lies wholly outside."""
        return f"coalesce(last_age({_AGE}) < {self.youngest} or first_age({_AGE}) > {self.oldest}, false)"

    @property
    def across(self) -> str:
        """A condition for the rows whose age group has one of the limits inside it."""
        tests = [f"first_age({_AGE}) < {age} and coalesce(last_age({_AGE}), {OPEN}) >= {age}" for age in self.limits]
        return f"coalesce({' or '.join(tests) or 'false'}, false)"


def surveyed_ages(con: Connection, relation: str) -> Ages | None:
    """None if the records have no ages that can be read."""
    if "age" not in relations.types(con, relation):
        return None
    bands = sql.rows(
        con, "fit/surveyed_ages:bands", records=sql.Parts([relation]), age=sql.expressions(_AGE), open=OPEN
    )
    if not bands:
        return None
    first, last = min(bands), max(bands, key=lambda band: band[1])
    begins = first[0] in _USUAL_FIRST_AGES or 0 < first[0] < first[1]
    ends = last[1] in _USUAL_LAST_AGES or last[0] < last[1] < OPEN
    lower = (first[0],) if begins else (WORKING_AGE,) * (first[0] > WORKING_AGE)
    return Ages(first[0], last[1], lower + (last[1] + 1,) * ends)


def with_top_code(con: Connection, ages: Ages, relation: str, weight: str) -> Ages:
    """Open the last single age if it is a high one, or if the records pile up there."""
    parts = {"records": sql.Parts([relation]), "age": sql.expressions(_AGE), "weight": sql.expressions(weight)}
    if ages.ends_by_chance and (
        ages.oldest >= _OLD_AGE or sql.value(con, "fit/surveyed_ages:piles_up", last=ages.oldest, **parts)
    ):
        return ages.top_coded()
    return ages
