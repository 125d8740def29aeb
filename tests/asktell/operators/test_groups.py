"""Clusters are connected components, and mates come from a row's own group."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from asktell.operators.groups import Groups, cluster_leaders, distances


@pytest.mark.parametrize("radius", [0.0, 0.08, 0.14, 2.0])
def test_each_component_is_led_by_its_best(radius):
    rng = np.random.default_rng(0)
    points, costs = rng.random((80, 2)), rng.random(80)
    links = distances(points, points) < radius
    labels = connected_components(links)[1]
    best = [np.where(labels == label, costs, np.inf).argmin() for label in labels]
    assert cluster_leaders(links, costs).tolist() == best


def test_mates_come_from_the_same_group():
    rng = np.random.default_rng(0)
    labels, costs = np.append(rng.choice([0, 3, 7], 40), 9), rng.random(41)
    groups = Groups.of(labels, costs)
    first, second = groups.pairs(rng)
    for mates in (first, second, groups.at(rng.random(41)), groups.best_on_grid(1)):
        np.testing.assert_array_equal(labels[mates], labels)
    assert (first != second)[:-1].all()
    better = (labels[:, None] == labels) & (costs < costs[:, None])
    np.testing.assert_array_equal(groups.ranks, better.sum(axis=1))
    assert not groups.ranks[groups.leaders].any()


def test_on_a_grid_the_best_is_seen_by_its_neighbours_alone():
    costs = np.ones(24)
    costs[12] = 0
    seen = Groups.of(np.zeros(24, int), costs).best_on_grid(1) == 12
    assert np.flatnonzero(seen).tolist() == [6, 7, 8, 11, 12, 13, 16, 17, 18]
