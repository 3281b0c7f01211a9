"""The workload in neworder, in annual steps on numpy arrays, with its own Monte Carlo engine."""

import time
from typing import Any

import neworder
import numpy as np

from benchmarks import workload
from benchmarks.workload import AREAS, STEP, TOP_AGE, YEARS


class _Projection(neworder.Model):
    def __init__(self, actors: int) -> None:
        super().__init__(neworder.LinearTimeline(0, YEARS, YEARS), neworder.MonteCarlo.deterministic_identical_stream)
        self.people = self._newcomers(self._whole(actors, workload.OLDEST_AT_START + 1), self._whole(actors, AREAS))
        self.tallies: list[Any] = []

    def step(self) -> None:
        age, area, sex, _ = self.people
        later = np.minimum(age + 1, TOP_AGE)
        dies, moves = (self._strikes(rates, age, later) for rates in (workload.MORTALITY, workload.EMIGRATION))
        women = np.flatnonzero(sex == 0)
        mothers = women[self.mc.hazard((workload.FERTILITY[age[women]] + workload.FERTILITY[later[women]]) / 2) > 0]
        children = self._newcomers(np.zeros(len(mothers), np.int16), area[mothers])
        movers = np.flatnonzero(moves)
        dies[movers] |= self.mc.hazard(workload.SHARE_LEAVING, len(movers)) > 0
        chances = self.mc.ustream(len(movers))[:, None]
        area[movers] = np.minimum((workload.DESTINATION.cumsum(axis=1)[area[movers]] < chances).sum(axis=1), AREAS - 1)
        self.people[0] = later
        self.people = np.hstack([self.people[:, ~dies], children])
        is_active = self.mc.hazard(workload.PARTICIPATION[self.people[0]]).astype(int)
        if (self.timeline.index + 1) % STEP == 0:
            age, area, sex, education = self.people
            cells = (area, sex, np.minimum(age // 5, 20), education, is_active)
            self.tallies.append(np.bincount(np.ravel_multi_index(cells, (AREAS, 2, 21, 3, 2))))

    def _strikes(self, rates: Any, age: Any, later: Any) -> Any:
        return self.mc.hazard(-np.expm1(-(rates[age] + rates[later]) / 2)) > 0

    def _newcomers(self, age: Any, area: Any) -> Any:
        return np.array([age, area, self._whole(len(age), 2), self._whole(len(age), 3)], np.int16)

    def _whole(self, count: int, below: int) -> Any:
        return (self.mc.ustream(count) * below).astype(np.int16)


def run(actors: int) -> tuple[float, float]:
    """The CPU seconds, and the final population as a share of the first."""
    started = time.process_time()
    model = _Projection(actors)
    neworder.run(model)
    return time.process_time() - started, model.tallies[-1].sum() / actors
