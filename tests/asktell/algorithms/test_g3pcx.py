import numpy as np
import pytest

from asktell import G3PCX
from tests.asktell.driving import BOX, run


def test_it_follows_a_narrow_valley():
    def rosenbrock(x):
        return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)

    assert run(G3PCX([(-5, 5)] * 3, budget=4000, seed=1), rosenbrock).best.value < 1e-8


def test_offspring_spread_along_and_across_the_way_to_the_parents_mean():
    optimizer = G3PCX([(0, 1)] * 3, seed=1, spread_along=0.2, spread_across=0.1)
    others = np.array([[3.0, 2, 0], [3, -2, 0]])[:, None].repeat(20_000, axis=1)
    steps = optimizer._steps(others)
    np.testing.assert_allclose(steps.mean(axis=0), 0, atol=0.01)
    np.testing.assert_allclose(steps.std(axis=0), [0.2 * 2, 0.1 * 2, 0.1 * 2], rtol=0.03)


def test_a_batch_is_whole_families():
    optimizer = run(G3PCX(BOX, seed=1, population=10, batch=5, offspring=3), until=10)
    assert len(optimizer.ask()) == 15


def test_more_parents_than_members_are_refused():
    with pytest.raises(ValueError, match=r"parents \(9\) must be at most population \(8\)"):
        G3PCX(BOX, population=8, parents=9)
