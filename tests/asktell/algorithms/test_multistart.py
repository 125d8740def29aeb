from itertools import product

import numpy as np
import pytest

from asktell import GRGD, RSGD
from asktell.algorithms.multistart import Grid
from tests.asktell.driving import BOX, himmelblau, run


def test_each_grid_is_finished_before_the_next_and_in_random_order():
    nodes = Grid(np.empty((0, 2))).take(np.random.default_rng(0), 49)
    for side in (1, 3, 7):
        expected = set(product(np.arange(1, side + 1) / (side + 1), repeat=2))
        assert set(map(tuple, nodes[: side**2])) == expected
    assert not np.array_equal(nodes, Grid(np.empty((0, 2))).take(np.random.default_rng(1), 49))


def test_a_grid_too_large_to_list_is_sampled():
    nodes = Grid(np.empty((0, 100))).take(np.random.default_rng(0), 20)
    assert set(nodes[0]) == {0.5}
    assert set(nodes[1:].ravel()) == {0.25, 0.5, 0.75}


@pytest.mark.parametrize("cls", [RSGD, GRGD])
def test_every_search_always_has_work(cls):
    optimizer = cls(BOX, seed=1, searches=40)
    for _ in range(100):
        batch = optimizer.ask()
        assert len(batch) >= 38  # history may answer a point or two
        optimizer.tell(batch.ids, himmelblau(batch.x))


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_only_minima_are_called_converged_at_any_scale(scale):
    optimizer = run(RSGD(BOX, budget=2000, seed=1, searches=4), lambda x: scale * himmelblau(x))
    values = [optimum.value / scale for optimum in optimizer.optima() if optimum.converged]
    assert len(values) >= 3
    assert max(values) < 1e-5


def test_the_best_earlier_result_is_the_first_start():
    optimizer = RSGD(BOX, seed=1, searches=1)
    x = np.array([[0.0, 0.0], [3.1, 2.1]])
    optimizer.add(x, himmelblau(x))
    assert np.abs(optimizer.ask().x - x[1]).max() < 1e-6
