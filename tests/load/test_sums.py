"""The search for totals, on seeded random hierarchies and on areas that have none."""

import numpy as np
import pytest
from hierarchies import flat_areas, hierarchy

from cohortdb.loaders import sums


def loaded(labels, figures):
    found = sums.find(labels, figures)
    return figures[[label not in found.wholes for label in labels]].sum()


@pytest.mark.parametrize("order", ["parents first", "parents last", "by level", "shuffled"])
@pytest.mark.parametrize("unit", [0, 1, 100])
def test_a_random_hierarchy_leaves_its_finest_areas(order, unit):
    for seed in range(12):
        labels, figures, finest = hierarchy(seed, order, unit)
        assert loaded(labels, figures) == figures[finest].sum(), seed


@pytest.mark.parametrize("kind", ["small", "equal", "proportional", "round", "linear", "trending"])
def test_areas_that_are_no_totals_are_kept(kind):
    for seed in range(40):
        assert not sums.find(*flat_areas(seed, kind)).wholes, seed


def test_net_migration_has_negative_parts():
    a, b, c, d = np.random.default_rng(1).integers(-900, 900, (4, 12)).astype(float)
    found = sums.find(["all", "ab", "a", "b", "cd", "c", "d"], np.array([a + b + c + d, a + b, a, b, c + d, c, d]))
    assert found.wholes.keys() == {"all", "ab", "cd"}


def test_two_groupings_of_the_same_areas():
    a, b, c, d = np.random.default_rng(2).integers(100, 9000, (4, 12)).astype(float)
    labels = ["a", "b", "c", "d", "north", "south", "coast", "inland", "all"]
    found = sums.find(labels, np.array([a, b, c, d, a + b, c + d, a + c, b + d, a + b + c + d]))
    assert found.wholes.keys() == set(labels[4:])


def test_one_figure_for_each_area_is_enough_if_it_is_large():
    assert sums.find(list("wabc"), np.array([[8_312_407], [4_100_003], [1_212_401], [3_000_003.0]])).wholes
    found = sums.find(list("wabc"), np.array([[831], [410], [122], [299.0]]))
    assert (found.wholes, found.doubtful) == ({}, {"w": ["a", "b", "c"]})


def test_hundreds_of_districts_under_their_regions():
    regions = np.random.default_rng(3).integers(50, 5000, (10, 30, 8)).astype(float)
    figures = np.vstack([regions.sum(axis=(0, 1)), *(np.vstack([each.sum(axis=0), each]) for each in regions)])
    assert loaded([f"A{i}" for i in range(len(figures))], figures) == regions.sum()


def test_provinces_that_are_listed_again_as_regions():
    a, b, c, d = np.random.default_rng(4).integers(100, 9000, (4, 12)).astype(float)
    labels = ["nation", "a", "b", "c", "d", "union", "region a", "region b"]
    assert loaded(labels, np.array([a + b + c + d, a, b, c, d, a + b, a, b])) == (a + b + c + d).sum()
