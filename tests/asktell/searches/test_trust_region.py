import numpy as np
import pytest
from scipy.optimize import rosen

from asktell.models import quadratic
from asktell.searches.cma import CMA
from asktell.searches.trust_region import TrustRegion


def descend(f, dimension, evaluations, count=1):
    rng = np.random.default_rng(0)
    start, nothing = rng.random(dimension), (np.zeros((0, dimension)), np.zeros(0))
    search = TrustRegion.start(start, f(start[None])[0], 0.1, nothing)
    while evaluations > 0 and search.promise > 1e-14:
        points = search.ask(rng, count)
        search.tell(points, f(points))
        evaluations -= len(points)
    return search


@pytest.mark.parametrize("count", [1, 3])
def test_it_follows_a_curved_valley(count):
    assert descend(lambda x: rosen(4 * x.T - 2), 2, 150, count).cost < 1e-10


def test_it_stops_exactly_on_the_bounds_that_hold_it():
    search = descend(lambda x: ((x - [-0.1, 1.2, 0.3]) ** 2).sum(axis=1), 3, 80)
    assert search.center[:2].tolist() == [0, 1]
    assert search.center[2] == pytest.approx(0.3)


def test_the_fit_recovers_a_quadratic():
    rng = np.random.default_rng(0)
    gradient, hessian, steps = np.array([1.0, -2.0]), np.array([[3, 1], [1, 2]]), rng.random((9, 2))
    rises = steps @ gradient + 0.5 * np.einsum("ij,jk,ik->i", steps, hessian, steps)
    fitted = np.zeros((2, 2))
    for _ in range(30):
        slope, fitted = quadratic.fit(steps, np.linalg.norm(steps, axis=1), rises, fitted)
    assert slope == pytest.approx(gradient, abs=1e-3)
    assert fitted == pytest.approx(hessian, abs=1e-2)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_the_step_in_a_ball_does_not_depend_on_scale(scale):
    step = quadratic.minimise_in_ball(scale * np.array([3.0, 4.0]), scale * np.ones(2), np.eye(2))
    assert step == pytest.approx([-0.6, -0.8], abs=0.02)


def test_paired_samples_are_opposite_and_orthogonal():
    search = CMA.start(np.full(4, 0.5), 0.01, 8)
    search.paired = True
    moves = search.ask(np.random.default_rng(0)) - 0.5
    assert moves[:4] == pytest.approx(-moves[4:])
    assert np.tril(moves[:4] @ moves[:4].T, -1) == pytest.approx(0, abs=1e-12)
