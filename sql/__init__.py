"""The relational steps, as .sql files in a folder per subject, and the one executor that runs them."""

from cohortdb.sql.executor import *  # noqa: F403
from cohortdb.sql.quoting import *  # noqa: F403
from cohortdb.sql.relations import *  # noqa: F403

UNITS = 2**30
"""Persons are added up as whole multiples of 1 / UNITS, so that no sum depends on the order of its terms. Steps use the
macros `to_units`, `to_persons` and `exact_sum`."""
