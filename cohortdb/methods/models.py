"""The projection models, by name. Each is imported when it is first asked for, since one of them needs numba."""

from importlib import import_module

from cohortdb.engine.model import Model
from cohortdb.errors import InputError

NAMES = ("background", "cohort", "micro", "regional")


def model(name: str) -> Model:
    if name not in NAMES:
        raise InputError(f"There is no model {name}. The models are {', '.join(NAMES)}.")
    found: Model = import_module(f"cohortdb.methods.{name}").MODEL
    return found
