"""The records, codes and tables that the kernels share with the code that feeds them."""

from itertools import accumulate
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
AGE_BITS = 7
"""A cell that is counted has the age in its lowest bits."""
EVENT_BITS = {"age": AGE_BITS, "sex": 1, "kind": 4, "geo": 16, "year": 16}
"""An event's cell, from the lowest bits up. Its age is that reached in the year; the sex of a birth is the child's."""
SEX_SHIFT, KIND_SHIFT, GEO_SHIFT, YEAR_SHIFT, _ = accumulate(EVENT_BITS.values())
RECENT_BITS = 12
ROOM_FOR_ONE = 2048
"""The events that one actor may have in a step."""
ROOM = 2**15 + 2 * ROOM_FOR_ONE
"""The rows of each kind in a journal."""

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
    ("education_is_final", "u1"),  # on entry; if not, `final_education` holds the level reached so far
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
        ("kind", "u1"),
    ],
    align=True,
)
SUM = np.dtype([("cell", "i8"), ("weight", "i8"), ("number", "i8"), ("heaviest", "i8")])
"""Of the actors or events in a cell."""
RUNNING_SUMS = np.dtype(
    [
        ("used", "u8"),
        ("recent", "u4", (2**RECENT_BITS,)),  # by a hash of the cell, the row that was begun last
        ("rows", SUM, (ROOM + 1,)),  # a cell may stand more than once; row 0 is of no cell
    ],
    align=True,
)
# Functions are handed a record as one pointer, which makes them much quicker to call and to compile than arrays would.
JOURNAL = np.dtype(
    [
        ("noted", "i8"),  # events so far
        ("born", "i8"),
        ("keeps_events", "?"),
        ("left", "f8", (RISKS,)),  # room to work in
        ("survivors", RUNNING_SUMS),
        ("happened", RUNNING_SUMS),
        ("children", ACTOR, (ROOM,)),
        ("events", EVENT, (ROOM,)),  # one by one, only if `keeps_events`
    ],
    align=True,
)
"""Where a kernel writes what happens."""
Journal = Any
INDEX = np.dtype(
    [
        ("offsets", "i8", (len(TABLES),)),  # where each table begins; -1 if its module is off
        ("widths", "i8", (len(TABLES),)),  # the values that it holds per cell
        ("axes", "u8", (len(TABLES), AXIS_COUNT + 1)),  # those by which it varies
        ("spacing", "i8", (len(TABLES), AXIS_COUNT + 1)),  # how far apart its cells are on each of them, and then 0
        ("ending_risks", "i8", (RISKS,)),  # the risks that are on and end a spell
        ("ending_count", "i8"),
    ],
    align=True,
)


class World(NamedTuple):
    """What the kernels know of one step."""

    values: Floats
    """Every table's values, end to end."""
    tables: Record
    """Their INDEX."""
    stream: np.uint64
    start_year: int
    first: int
    """When the step begins."""
    years: int
    top_age: int
    native_group: int
