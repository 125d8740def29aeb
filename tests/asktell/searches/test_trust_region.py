import numpy as np
import pytest
from scipy.optimize import rosen

from asktell.models import quadratic
from asktell.searches.cma import CMA
from asktell.searches.trust_region import TrustRegion


def descend(f, dimension, evaluations, count=1, high_order=False):
    rng = np.random.default_rng(0)
    start = rng.random(dimension)
    search = TrustRegion.start(start, f(start[None])[0], 0.1, high_order=high_order)
    while evaluations > 0 and search.predicted_gain > 1e-14:
        points = search.ask(rng, count)
        search.tell(points, f(points))
        evaluations -= len(points)
    return search


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize(("high_order", "evaluations"), [(False, 150), (True, 120)])
def test_it_follows_a_curved_valley(count, high_order, evaluations):
    assert descend(lambda x: rosen(4 * x.T - 2), 2, evaluations, count, high_order).cost < 1e-10


def test_it_goes_on_while_points_are_out_and_when_some_never_return():
    rng, out = np.random.default_rng(0), []
    search = TrustRegion.start(np.full(4, 0.2), rosen(np.full(4, -0.2)), 0.1, high_order=True)
    for _ in range(500):
        out += list(search.ask(rng, 6 - len(out)))
        point = out.pop(rng.integers(6))
        search.tell(point[None], np.array([np.nan if rng.random() < 0.1 else rosen(4 * point - 1)]))
        if search.cost < 1e-10:
            break
    assert search.cost < 1e-10
    assert len(search.awaited) <= 5


def test_a_direction_that_does_nothing_does_not_squeeze_the_others():
    search = descend(lambda x: -x[:, 0] + 30 * (x[:, 1] - x[:, 0] ** 2 / 2) ** 2, 5, 200, 2, True)
    assert search.cost == pytest.approx(-1)


def test_the_step_in_a_ball_follows_negative_curvature_that_has_no_slope():
    gradient, curvatures = np.array([0, 0.1]), np.array([-1.0, 1.0])
    step = quadratic.minimise_in_ball(gradient, curvatures, np.eye(2))
    assert gradient @ step + 0.5 * curvatures @ step**2 == pytest.approx(-0.5025, abs=1e-3)


def test_it_stops_exactly_on_the_bounds_that_hold_it():
    search = descend(lambda x: ((x - [-0.1, 1.2, 0.3]) ** 2).sum(axis=1), 3, 80)
    assert search.point[:2].tolist() == [0, 1]
    assert search.point[2] == pytest.approx(0.3)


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
