"""Anderson acceleration (Walker and Ni 2011) of many independent fixed-point iterations at once."""

from collections import deque

import numpy as np

from cohortdb.methods.fit.margins import Floats, Integers

_MEMORY = 8
_LONGEST_EXTRAPOLATION = 3.0
_RIDGE = 1e-10


class Anderson:
    """Proposes where to start the next sweep: the mix of the last sweeps whose steps most nearly cancel.

    `fit` gives the iteration to which each element of the vector belongs, and `weight` its weight in a step's length.
    An extrapolation after which the step is longer is taken back, so a fit falls back on plain sweeps.
    """

    def __init__(self, fit: Integers, weight: Floats) -> None:
        self._fit, self._weight, self._fits = fit, weight, int(fit.max()) + 1
        self._changes: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
        self._last: tuple[Floats, Floats] | None = None
        self._was_extrapolated = np.zeros(self._fits, bool)

    def next_start(self, start: Floats, swept: Floats) -> Floats:
        step = swept - start
        if self._last is None:
            self._last = step, swept
            return swept
        last_step, last_swept = self._last
        worse = self._was_extrapolated & (self._dot(step, step) > 1.001 * self._dot(last_step, last_step))
        back = worse[self._fit]
        step, swept = np.where(back, last_step, step), np.where(back, last_swept, swept)
        self._changes.append((step - last_step, swept - last_swept))
        for change in self._changes:
            change[0][back] = change[1][back] = 0
        self._last, self._was_extrapolated = (step, swept), ~worse
        return swept + self._extrapolation(step)

    def _extrapolation(self, step: Floats) -> Floats:
        steps = [change for change, _ in self._changes]
        gram = np.empty((self._fits, len(steps), len(steps)))
        for i, j in zip(*np.triu_indices(len(steps)), strict=True):
            gram[:, i, j] = gram[:, j, i] = self._dot(steps[i], steps[j])
        diagonal = np.einsum("fii->fi", gram)
        diagonal += _RIDGE * diagonal + 1e-200
        mix = np.linalg.solve(gram, np.stack([self._dot(change, step) for change in steps], 1)[..., None])[..., 0]
        shift: Floats = -np.sum([mix[self._fit, i] * moved for i, (_, moved) in enumerate(self._changes)], axis=0)
        longest = np.full(self._fits, _LONGEST_EXTRAPOLATION)
        np.maximum.at(longest, self._fit, abs(shift))
        shift *= (_LONGEST_EXTRAPOLATION / longest)[self._fit]
        return shift

    def _dot(self, a: Floats, b: Floats) -> Floats:
        return np.bincount(self._fit, self._weight * a * b, self._fits).astype(float)
