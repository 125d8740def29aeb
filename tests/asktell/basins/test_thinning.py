import numpy as np
import pytest

import asktell
from asktell.basins.thinning import Candidates, one_for_each_basin
from tests.asktell.driving import BOX, himmelblau, run


def waves(periods):
    """Minima at the centres of a grid's cells, the lower the closer to the origin."""
    return lambda x: (np.cos(2 * np.pi * periods * x) + 0.1 * x).sum(axis=1)


def searched_around(centres, rng, count=200):
    """What a local search leaves behind: points at every scale about where it ended."""
    scales = np.geomspace(1e-8, 0.1, count)[:, None]
    clouds = centres[:, None] + scales * rng.normal(size=(len(centres), count, centres.shape[1]))
    return np.vstack([centres, np.clip(clouds, 0, 1).reshape(-1, centres.shape[1])])


def thinned(f, points, count, converged=False):
    """With the first `count` of `points` as the candidates."""
    costs = f(points)
    held = Candidates.of(points[:count], costs[:count], converged)
    return one_for_each_basin(held, points, costs)


@pytest.mark.parametrize("converged", [False, True])
@pytest.mark.parametrize(("dimension", "periods"), [(1, 200), (2, 100), (3, 20), (10, 3)])
def test_neighbouring_peaks_all_stay(dimension, periods, converged):
    cells = np.vstack([np.zeros(dimension), np.eye(dimension)]) + 1
    centres = (cells + 0.5) / periods

    def f(x):
        return np.cos(2 * np.pi * periods * x).sum(axis=1)

    points = searched_around(centres, np.random.default_rng(1))
    found = thinned(f, points, len(centres), converged)
    assert sorted(found.points.round(6).tolist()) == sorted(centres.round(6).tolist())
    assert (found.converged == converged).all()


def test_a_random_sample_gives_the_best_point_of_each_basin():
    points, f = np.random.default_rng(1).random((2000, 2)), waves(3)
    cells = (3 * points).astype(int) @ [3, 1]
    best = sorted(f(points)[cells == cell].min() for cell in range(9))
    assert thinned(f, points, 300).costs.tolist() == best


def test_round_off_is_no_hill():
    rng = np.random.default_rng(1)
    points = 0.5 + 1e-3 * rng.normal(size=(500, 2))
    assert len(thinned(lambda x: 200 + 1e-13 * rng.random(len(x)), points, 100).costs) == 1


def test_failures_divide_basins():
    def f(x):
        return np.where(np.abs(x[:, 0] - 0.5) < 0.1, np.inf, x[:, 0])

    found = thinned(f, np.linspace(0, 1, 200)[:, None], 200)
    assert found.points.ravel() == pytest.approx([0, 0.6], abs=0.01)


def test_a_slightly_better_probe_keeps_the_converged_flag():
    points = np.array([[0.5], [0.9], [0.5 + 1e-8], [0.6], [0.4]])
    costs = np.array([1.0, 3.0, 1 - 1e-9, 2.0, 2.0])
    held = Candidates(points[:2], costs[:2], np.array([True, False]))
    found = one_for_each_basin(held, points, costs)
    assert (found.costs.tolist(), found.converged.tolist()) == ([1 - 1e-9], [True])


def test_results_of_an_unfinished_block_are_no_optima():
    optimizer = run(asktell.DELG(BOX, seed=1), until=10_000)
    batch = optimizer.ask()
    optimizer.tell(batch.ids[1:], himmelblau(batch.x[1:]))
    assert len(optimizer.optima()) == 4


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("space", [BOX, [(2, 2), (1, 1)]])
def test_the_first_few_results_give_an_entry(space, count):
    optimizer = run(asktell.LSEA(space, budget=count, seed=1, noisy=True))
    assert optimizer.optima()[0].value == optimizer.best.value
