"""`optima()` gives one entry a basin, whatever the method holds and whenever it is asked."""

import numpy as np
import pytest

from tests.asktell.driving import BOX, bowl, enough, himmelblau, run

MINIMA = np.array([[3, 2], [-2.805118, 3.131313], [-3.779310, -3.283186], [3.584428, -1.848127]])
REACHED = 0.5
"""Below this value a point of Himmelblau's function is within 0.2 of a minimum."""


def basins(x):
    return np.linalg.norm(np.reshape(x, (-1, 1, 2)) - MINIMA, axis=2).argmin(axis=1).tolist()


def test_each_basin_that_is_held_has_exactly_one_entry(cls):
    optimizer = cls(BOX, budget=enough(cls, 4000), seed=1)
    for moment in (enough(cls, 1530), optimizer.budget):  # the first falls inside a generation
        run(optimizer, n=90, until=moment)
        listed = basins([optimum.x for optimum in optimizer.optima()])
        held = optimizer.space.decode(optimizer._candidates().points)
        assert len(listed) == len(set(listed))
        assert set(basins(held[himmelblau(held) < REACHED])) <= set(listed)


@pytest.mark.parametrize("dimension", [1, 5])
def test_a_bowl_has_one_entry(cls, dimension):
    optimizer = run(cls([(-3, 3)] * dimension, budget=enough(cls, 1530), seed=1), bowl)
    assert len(optimizer.optima()) == 1
