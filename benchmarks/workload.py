"""The reference workload, with made-up rates.

31 areas with as many people at each age from 0 to 84, in three levels of education, are followed for 40 years. They
die, bear children, move between areas or leave, and are in the labour force or not. They are counted every five years.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import cohortdb

AREAS, YEARS, STEP, OLDEST_AT_START, TOP_AGE = 31, 40, 5, 84, 110
START, PERSONS_PER_CELL, SHARE_LEAVING = 2020, 30_000, 0.3

_AGES = np.arange(TOP_AGE + 1)
MORTALITY = 3e-5 * np.exp(0.085 * _AGES)
FERTILITY = 0.11 * np.exp(-np.square((_AGES - 31) / 8))
EMIGRATION = 0.02 * np.exp(-np.square((_AGES - 27) / 10))
PARTICIPATION = np.where((_AGES >= 15) & (_AGES <= 74), 0.85 * np.exp(-np.power((_AGES - 43) / 25, 4)), 0)
_ATTRACTION = np.random.default_rng(1).random((AREAS, AREAS)) * ~np.eye(AREAS, dtype=bool)
DESTINATION = _ATTRACTION / _ATTRACTION.sum(axis=1)[:, None]


def create(path: Path) -> cohortdb.Database:
    """A database with the workload's inputs."""
    db, areas = cohortdb.open(path), [f"G{number:02}" for number in range(AREAS)]
    keys = {"geo": areas, "sex": ["F", "M"], "age": range(OLDEST_AT_START + 1), "education": ["low", "medium", "high"]}
    cells = pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)
    db.load(cells.assign(year=START, n=PERSONS_PER_CELL), "population")
    labels = [*map(str, range(TOP_AGE)), f"{TOP_AGE}+"]
    schedules = {
        "mortality": MORTALITY,
        "fertility": FERTILITY,
        "emigration": EMIGRATION,
        "participation": PARTICIPATION,
    }
    for table, rates in schedules.items():
        db.load(pd.DataFrame({"geo": areas}).merge(pd.DataFrame({"age": labels, "rate": rates}), how="cross"), table)
    db.load(pd.DataFrame({"geo": areas, "ratio": 1.0}), "sex_ratio")
    shares = pd.DataFrame((1 - SHARE_LEAVING) * DESTINATION, columns=areas).assign(geo=areas, world=SHARE_LEAVING)
    db.load(shares.melt("geo", var_name="destination", value_name="share"), "destination")
    return db
