"""The projection models by name, and their runs. A model is imported when it is asked for, since one needs numba."""

import dataclasses
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from cohortdb import sql
from cohortdb.engine import kept_work, routine
from cohortdb.engine.model import Model
from cohortdb.engine.projection import Projection
from cohortdb.engine.rechecking import Rechecking
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.errors import InputError
from cohortdb.results import CheckResult, Run
from cohortdb.sql import connections

NAMES = ("background", "cohort", "micro", "regional")
_SETTINGS = {field.name for field in dataclasses.fields(Settings)} - {"scenario"}
_OF_EVERY_RUN = ("model", "start", "end", "seed")


def model(name: str) -> Model:
    if name not in NAMES:
        raise InputError(f"There is no model {name}. The models are {', '.join(NAMES)}.")
    found: Model = import_module(f"cohortdb.methods.{name}").MODEL
    return found


def run(database: Path, arguments: Mapping[str, Any], *, job: str | None = None, reuse: bool = False) -> list[Run]:
    """`arguments` are those of `Database.run`. With `reuse`, a job keeps those that are up to date."""
    others = {name: value for name, value in arguments.items() if name not in {*_SETTINGS, "wait"}}
    scenario = others.get("scenario", BASELINE)
    others["scenario"] = [scenario] if isinstance(scenario, str) else scenario
    others["keep_work"] = kept_work.destination(others.get("keep_work"))
    task = Projection(models=model, settings=settings_of(arguments), job=job, reuse=reuse, **others)
    with connections.waiting(arguments.get("wait")):
        made = routine.carry_out(database, task)
        for kept in (each for each in made if not each.checks):  # the user's own checks may be new
            with connections.reading(database) as con:
                has_own_checks = sql.has_rows(con, "input.user_check")
            if has_own_checks:
                check(database, kept.name)
    return made


def repeat(database: Path, run: str, **options: Any) -> Run:
    return routine.carry_out(database, Projection(models=model, repeats=run, **options))[0]


def check(database: Path, run: str | None) -> list[CheckResult]:
    return routine.carry_out(database, Rechecking(model, run))


def settings_of(arguments: Mapping[str, Any]) -> Settings:
    """The settings among the arguments of `run`. One that the model would ignore is refused."""
    if arguments.get("threads") is not None and arguments["threads"] < 1:
        raise InputError("A run needs at least one thread.")
    given = {name: value for name, value in arguments.items() if name in _SETTINGS and value not in (None, [], ())}
    given = {name: value for name, value in given.items() if value is not False}  # a flag that is not set
    for name in sorted(given.keys() - {*_OF_EVERY_RUN, *model(given["model"]).options}):
        if name not in ("actors", "replicates"):
            raise InputError(f"The {given['model']} model has no use for --{name.replace('_', '-')}.")
        del given[name]  # a model without sampling gives what any number of them would
    for name in given.keys() & {"areas", "by", "actors_at"}:
        given[name] = (given[name],) if isinstance(given[name], str | int) else tuple(given[name])
    return Settings(**given)
