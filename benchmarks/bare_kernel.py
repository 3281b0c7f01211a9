"""The workload as one numba function on one thread, with no database, checks or output: the practical speed limit."""

import time
from typing import Any

import numba
import numpy as np

from benchmarks import workload
from benchmarks.workload import AREAS, OLDEST_AT_START, SHARE_LEAVING, STEP, TOP_AGE, YEARS


@numba.njit(inline="always")
def _next(state: Any) -> tuple[Any, float]:
    """One step of xorshift64*, and its uniform number."""
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    return state, (np.int64((state * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(12)) + 0.5) / 2.0**52


@numba.njit(fastmath=True, error_model="numpy")
def _simulate(actors: int, rates: Any, destination: Any, tally: Any) -> None:
    """`rates` is by step, area, sex, education and age: death, emigration, birth and participation."""
    state = np.uint64(88172645463325252)
    waiting, unborn = np.empty((1000, 2)), 0  # a stack of children, each with its birth and area
    for _ in range(actors):
        state, when = _next(state)
        state, where = _next(state)
        waiting[0, 0], waiting[0, 1], unborn = -(OLDEST_AT_START + 1) * when, int(where * AREAS), 1
        while unborn:
            unborn -= 1
            born, area = waiting[unborn, 0], int(waiting[unborn, 1])
            state, chance = _next(state)
            sex, education = int(chance * 6) & 1, int(chance * 3)
            now = max(born, 0.0)
            age, step = int(now - born), int(now / STEP)
            birthday, is_active = born + age + 1, False
            state, chance = _next(state)
            endurance = -np.log(chance)  # one for all risks together; which one strikes is drawn at the event
            while step < YEARS // STEP:
                dying, leaving = rates[step, area, sex, education, age, 0], rates[step, area, sex, education, age, 1]
                hazard = dying + leaving + rates[step, area, sex, education, age, 2]
                until = min(birthday, STEP * (step + 1.0))
                if hazard * (until - now) < endurance:
                    endurance, now = endurance - hazard * (until - now), until
                    if until == birthday:
                        state, chance = _next(state)
                        age, birthday = min(age + 1, TOP_AGE), birthday + 1
                        is_active = chance < rates[step, area, sex, education, age, 3]
                    else:
                        tally[step, area, sex, min(age // 5, 20), education, int(is_active)] += 1
                        step += 1
                    continue
                now += endurance / hazard
                state, chance = _next(state)
                if chance * hazard < dying + SHARE_LEAVING * leaving:
                    break
                if chance * hazard < dying + leaving:
                    state, chance = _next(state)
                    area = min(int(np.searchsorted(destination[area], chance)), AREAS - 1)
                else:
                    waiting[unborn, 0], waiting[unborn, 1], unborn = now, area, unborn + 1
                state, chance = _next(state)
                endurance = -np.log(chance)


def run(actors: int) -> tuple[float, float]:
    """The CPU seconds, without compilation, and the final population as a share of the first."""
    rates = np.zeros((YEARS // STEP, AREAS, 2, 3, TOP_AGE + 1, 4))
    rates[..., 0], rates[..., 1], rates[..., 3] = workload.MORTALITY, workload.EMIGRATION, workload.PARTICIPATION
    rates[:, :, 0, :, :, 2] = workload.FERTILITY
    tally, destination = np.zeros((YEARS // STEP, AREAS, 2, 21, 3, 2), np.int64), workload.DESTINATION.cumsum(axis=1)
    _simulate(0, rates, destination, tally)
    started = time.process_time()
    _simulate(actors, rates, destination, tally)
    return time.process_time() - started, tally[-1].sum() / actors
