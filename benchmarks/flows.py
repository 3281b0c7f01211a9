"""`cohortdb flows` at the size of the MIMOSA report: 31 x 31 areas, 18 ages, 2 sexes, 6 years, 3 citizenships.

The data are made up. Nineteen areas report; the totals of the others rest on five covariates, and their associations
on seven, as in the report.
"""

import resource
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

import cohortdb

AREAS = [f"A{number:02}" for number in range(31)]
REPORTERS = AREAS[:19]
YEARS = list(range(2002, 2008))
AGES = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]


def grid(**levels: list[str] | list[int]) -> pd.DataFrame:
    return pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(index=False)


def made_up_inputs() -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(1)
    places = [*AREAS, "world"]
    size = dict(zip(places, [*random.lognormal(3, 1, len(AREAS)), 500], strict=True))

    reports = grid(reported_by=["sending", "receiving"], origin=places, destination=places, year=YEARS)
    reporter = reports.origin.where(reports.reported_by == "sending", reports.destination)
    reports["n"] = reports.origin.map(size) * reports.destination.map(size) * random.lognormal(0, 0.5, len(reports))
    covariates = grid(geo=AREAS, year=YEARS, covariate=[f"x{number}" for number in range(5)])
    covariates["value"] = random.normal(0, 0.1, len(covariates))
    covariates.loc[covariates.covariate == "x0", "value"] += np.log(covariates.geo.map(size))
    pairs = grid(origin=AREAS, destination=AREAS, year=YEARS, covariate=[f"z{number}" for number in range(7)])
    profiles = grid(
        direction=["immigration", "emigration"],
        geo=AREAS[:24],
        year=YEARS[:-1],
        sex=["F", "M"],
        age=AGES,
        citizenship=["national", "system", "other"],
    )
    return {
        "reported_flow": reports[reporter.isin(REPORTERS) & (reports.origin != reports.destination)],
        "flow_covariate": covariates,
        "flow_pair_covariate": pairs.assign(value=random.normal(size=len(pairs))),
        "flow_profile": profiles.assign(n=random.poisson(200, len(profiles))),
    }


@contextmanager
def timed(label: str) -> Iterator[None]:
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    print(f"{label:<34}{time.perf_counter() - wall:6.2f} s wall {time.process_time() - cpu:6.2f} s CPU")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        db = cohortdb.open(Path(folder) / "flows.duckdb")
        for name, rows in made_up_inputs().items():
            rows.to_csv(Path(folder) / f"{name}.csv", index=False)
            db.load(Path(folder) / f"{name}.csv")
        with timed("all three steps, importing GX"):
            result = db.flows("disaggregate", reference=AREAS[0])
        for step in result.steps:
            with timed(f"{step} again"):
                db.flows(step)
    for table in ("output.flow", "output.flow_by_age_sex", "output.flow_by_citizenship"):
        print(f"{table}: {result.rows[table]:,} rows")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB")


if __name__ == "__main__":
    main()
