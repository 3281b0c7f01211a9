"""The records, codes and tables that the kernels share with the code that feeds them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Record = Any
Records = NDArray[Any]
Codes = NDArray[np.int64]
Floats = NDArray[np.float64]

AXES = (
    *("geo", "sex", "education", "birth_group", "origin", "generation", "duration", "student", "religion", "language"),
    *("mother_education", "birthplace", "final_education", "labour_status", "age_at_arrival", "age", "year", "cohort"),
)
"""What a table can vary by. An actor is described by a code on each axis."""
GEO, SEX, EDUCATION, BIRTH_GROUP, ORIGIN, GENERATION, DURATION, STUDENT, RELIGION, LANGUAGE = range(10)
MOTHER_EDUCATION, BIRTHPLACE, FINAL_EDUCATION, LABOUR_STATUS, AGE_AT_ARRIVAL, AGE, YEAR, COHORT = range(10, 18)
AXIS_COUNT = len(AXES)
SPELL_AXES = MOTHER_EDUCATION
"""Hazards vary by the axes before this one, beside age and year."""

TABLES = (
    *("mortality", "emigration", "fertility", "religion_change", "language_change", "fertility_ratio", "boy_share"),
    *("destination", "new_religion", "new_language", "birth_group", "origin", "duration_starts", "education"),
    *("arrival_education", "graduation", "participation", "participation_odds", "participation_shift", "employment"),
    "tally",
)
MORTALITY, EMIGRATION, FERTILITY, RELIGION_CHANGE, LANGUAGE_CHANGE, FERTILITY_RATIO, BOY_SHARE = range(7)
DESTINATION, NEW_RELIGION, NEW_LANGUAGE, GROUP_OF, ORIGIN_OF, DURATION_STARTS, EDUCATION_OF = range(7, 14)
ARRIVAL_EDUCATION, GRADUATION, PARTICIPATION, PARTICIPATION_ODDS, PARTICIPATION_SHIFT, EMPLOYMENT = range(14, 20)
TALLY = 20
RISKS = 5
"""The first tables are the hazards of the risks, and number them."""

# A process's number is part of every result, so new ones go at the end.
PROCESSES = (
    *("death", "emigration", "birth", "religion", "language", "sex", "destination", "new_religion", "new_language"),
    *("education", "graduation", "participation", "employment", "birthday", "arrival", "arrival_cell", "donor"),
)
DRAW_SEX, DRAW_DESTINATION, DRAW_NEW_RELIGION, DRAW_NEW_LANGUAGE, DRAW_EDUCATION, DRAW_GRADUATION = range(5, 11)
DRAW_PARTICIPATION, DRAW_EMPLOYMENT, DRAW_BIRTHDAY, DRAW_ARRIVAL = range(11, 15)

EVENTS = (
    *("birth", "death", "arrival", "departure", "move_out", "move_in"),
    *("graduation", "religion_change", "language_change"),
)
BIRTH, DEATH, ARRIVAL, DEPARTURE, MOVE_OUT, MOVE_IN, GRADUATED, CHANGED_RELIGION, CHANGED_LANGUAGE = range(9)

FEMALE, MALE = 0, 1
LOW, MEDIUM, HIGH, NO_EDUCATION = range(4)
GENERATIONS = ("native", "1", "1.5", "2")
NATIVE, ARRIVED_AS_ADULT, ARRIVED_AS_CHILD, SECOND_GENERATION = range(4)
LABOUR_STATUSES = ("inactive", "active", "employed", "unemployed", None)
INACTIVE, ACTIVE, EMPLOYED, UNEMPLOYED, NO_STATUS = range(5)

ADULT_AGE, SCHOOL_AGE, LATEST_GRADUATION = 15, 5, 30
FIRST_COHORT = 1940
"""The cohort axis counts five-year cohorts from this year; those born earlier belong to the first."""
OLDEST_ARRIVAL_GROUP = 13
"""Age at arrival is counted in five-year groups up to this one, 65 and over. The next code is for natives."""
OLDEST_COUNTED = 100
RECENT_BITS = 12
RECENT_CELLS = 2**RECENT_BITS

_TRAITS = [
    ("geo", "u2"),
    ("birthplace", "u2"),
    ("sex", "u1"),
    ("final_education", "u1"),
    ("mother_education", "u1"),
    ("religion", "u1"),
    ("language", "u1"),
    ("labour_status", "u1"),
    ("mother_born_abroad", "u1"),
]
ACTOR = np.dtype(
    [
        ("id", "u8"),
        ("mother", "u8"),
        ("weight", "i8"),
        ("born", "f8"),
        ("arrived", "f4"),  # in the present area
        ("remaining_hazard", "f4", (RISKS,)),  # what each risk must still add up to before its next event
        ("births", "u2"),
        ("moves", "u2"),
        *_TRAITS,
        ("origin", "u1"),
        ("birth_group", "u1"),
        ("changes", "u1", (2,)),  # of religion and of language
        ("medium_at", "u1"),
        ("high_at", "u1"),
        ("leaves_school_at", "u1"),
    ],
    align=True,
)
CELL = np.dtype(
    [
        ("id", "u8"),
        ("actors", "i8"),
        ("weight", "i8"),  # of all its actors
        ("year", "i2"),  # of arrival, counted from the start of the run; -1 for the base population
        ("age", "i2"),
        ("shortest_stay", "i2"),
        ("longest_stay", "i2"),
        ("youngest_arrival", "i2"),
        ("oldest_arrival", "i2"),
        *_TRAITS,
        ("education_is_final", "u1"),  # if not, `final_education` holds the level reached so far
    ],
    align=True,
)
EVENT = np.dtype(
    [
        ("id", "u8"),
        ("detail", "u8"),  # the child's id, or the new code
        ("weight", "i8"),
        ("time", "f8"),
        ("geo", "u2"),
        ("age", "i2"),  # reached in the year
        ("sex", "u1"),  # for a birth, the child's
        ("kind", "u1"),
    ],
    align=True,
)


class World(NamedTuple):
    """What the kernels know of one step."""

    values: Floats
    """Every table's values, end to end."""
    offsets: Codes
    """Where each table begins; -1 if its module is off."""
    widths: Codes
    """The values that each table holds per cell."""
    strides: Codes
    """For each table and axis, how far apart the cells are; 0 if the table does not vary by the axis."""
    stream: np.uint64
    start_year: int
    first: int
    """When the step begins."""
    years: int
    top_age: int
    native_group: int


class Journal(NamedTuple):
    """Where a kernel writes what happens."""

    events: Records
    children: Records
    cells: Codes
    """Two rows: cells of the survivors, and their weights. A cell may stand more than once."""
    recent: Codes
    """For each of RECENT_CELLS slots, where in `cells` the last cell that fell into it stands."""
    counts: Codes
    """The events, the children and the cells written so far."""
