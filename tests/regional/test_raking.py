"""Fits to margins that contradict each other, as the counts of regions and of their country may."""

import numpy as np
import pytest

from cohortdb import sql
from cohortdb.errors import ConvergenceError
from cohortdb.methods.fit import ipf
from cohortdb.methods.regional import raking
from cohortdb.sql import connections

ROWS, COLUMNS = np.array([30.0, 70.0]), np.array([40.0, 60.0])


def raked(seed, rows, columns, tolerance=1e-10):
    with connections.workspace() as work:
        sql.store(work, "cell", {"row_0": [1, 1, 2, 2], "row_1": [1, 2, 1, 2], "n": np.array(seed, float)})
        assert ipf.rake(work, "cell", [rows, columns], tolerance=tolerance, max_sweeps=1000) < tolerance
        return np.reshape(sql.column(work, "select n from cell order by row_0, row_1"), (2, 2))


@pytest.mark.parametrize("scale", [1, 1.01, 1e-5, 1e5])
def test_the_last_margin_sets_the_level_and_the_first_only_the_shares(scale):
    found = raked([1e6] * 4, ROWS, scale * COLUMNS, tolerance=1e-9 * max(scale, 1))
    assert found == pytest.approx(scale * np.outer(ROWS, COLUMNS) / 100)


def test_a_slow_fit_to_conflicting_margins_does_not_overflow():
    # Each sweep drives the two margins' factors apart by e^23, and more than thirty sweeps are needed.
    found = raked([1000, 1, 1, 1000], np.array([50, 50.0]), 1e5 * np.array([49.0, 51.0]), tolerance=1e-4)
    assert found.sum(axis=0) == pytest.approx([4.9e6, 5.1e6])
    assert found.sum(axis=1) == pytest.approx([5e6, 5e6])
    assert found[0, 0] * found[1, 1] / (found[0, 1] * found[1, 0]) == pytest.approx(1e6)


def test_a_fit_that_runs_out_of_sweeps_names_its_table(world, monkeypatch):
    monkeypatch.setattr(raking, "_SWEEPS", 2)
    with pytest.raises(ConvergenceError, match=r"fit of input\.population did not converge.*still moves by"):
        world("update input.population set n = n + 10 where geo = 'A' and age = '7'")
