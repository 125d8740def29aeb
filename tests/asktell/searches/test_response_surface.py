import numpy as np
import pytest

from asktell.core.costs import FAILED, VIOLATION_SCALE
from asktell.models.regression import capacity
from asktell.searches.response_surface import ResponseSurface
from asktell.store.codec import decode, encode


def bowl(x):
    return 300 * ((x - 0.5) ** 2).sum(axis=1)


def himmelblau(x):
    a, b = 10 * x.T - 5
    return (a**2 + b - 11) ** 2 + (a + b**2 - 7) ** 2


def valley(x):
    x = 4 * x - 2
    return (10 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def on_a_bound(x):
    return 60 * x[:, 0] + 300 * (x[:, 1] - 0.5 + x[:, 0]) ** 2


def noisy(function, rng):
    return lambda x: function(x) + rng.normal(size=len(x))


def search(told, start, evaluations, rng, radius=0.05, noise=1.5):
    known = np.vstack([rng.random((16, len(start))), [start] * 4])
    surface = ResponseSurface.start(np.array(start), radius, noise, (known, told(known)))
    for _ in range(evaluations):
        points = surface.ask(rng, 1)
        surface.tell(points, told(points))
    return surface


@pytest.mark.parametrize(
    ("function", "start", "evaluations", "gap"),
    [
        (himmelblau, [0.76, 0.66], 15, 0.3),
        (himmelblau, [0.76, 0.66], 140, 0.1),
        (valley, [0.35, 0.7, 0.55], 210, 0.5),
        (on_a_bound, [0.1, 0.5], 60, 0.1),
    ],
)
def test_it_ends_far_closer_to_the_bottom_than_one_deviation(function, start, evaluations, gap):
    rngs = map(np.random.default_rng, range(100, 105))
    ends = [search(noisy(function, rng), start, evaluations, rng).point for rng in rngs]
    assert np.median(function(np.array(ends))) < gap


def test_it_stays_in_its_basin_and_knows_how_well_it_has_done():
    rng = np.random.default_rng(1)
    surface = search(noisy(himmelblau, rng), [0.76, 0.66], 140, rng)
    assert surface.point == pytest.approx([0.8, 0.7], abs=0.02)
    assert (surface.points == surface.point).all(axis=1).any()
    assert surface.cost == pytest.approx(0, abs=0.6)
    assert surface.noise == pytest.approx(1, abs=0.35)
    assert 0 < surface.predicted_gain < 0.2
    assert surface.curvature == pytest.approx(np.array([[7400, 2000], [2000, 3400]]), rel=0.3)
    assert len(surface.costs) <= 1.2 * capacity(2)


def test_it_follows_the_border_of_the_feasible_points_and_ignores_chance_failures():
    rng = np.random.default_rng(2)
    told = noisy(bowl, rng)
    bordered = search(
        lambda x: np.where(x.sum(axis=1) < 1.2, VIOLATION_SCALE, told(x)), [0.55, 0.72], 140, rng
    )
    assert 6 <= bowl(bordered.point[None])[0] < 6.3
    assert bordered.predicted_gain < 0.5
    failing = search(
        lambda x: np.where(rng.random(len(x)) < 0.2, FAILED, told(x)), [0.55, 0.65], 140, rng
    )
    assert bowl(failing.point[None])[0] < 0.1


@pytest.mark.parametrize("told", [bowl, lambda x: 0 * x[:, 0], lambda x: FAILED + x[:, 0]])
@pytest.mark.parametrize("start", [[0.6], [0.0, 1.0]])
def test_exact_constant_or_failed_costs_still_give_points_in_the_cube(told, start):
    rng = np.random.default_rng(3)
    points = search(told, start, 300, rng).ask(rng, 9)
    assert points.shape == (9, len(start))
    assert ((points >= 0) & (points <= 1)).all()


def test_results_may_come_late_shuffled_or_never():
    rng = np.random.default_rng(4)
    told = noisy(bowl, rng)
    surface = ResponseSurface.start(np.full(3, 0.6), 0.1, 1.0, (np.zeros((0, 3)), np.zeros(0)))
    assert surface.predicted_gain == surface.cost == np.inf
    out = surface.ask(rng, 32)
    for _ in range(20):
        out = rng.permutation(np.vstack([out, surface.ask(rng, 9)]))
        surface.tell(out[:8], told(out[:8]))
        out = out[9:]
    assert bowl(surface.point[None])[0] < 0.1


def test_a_saved_search_goes_on_as_the_original_does():
    rng = np.random.default_rng(5)
    original = search(noisy(bowl, rng), [0.6, 0.6], 20, rng)
    pair = original, decode(encode(original))
    for surface in pair:
        rng = np.random.default_rng(6)
        for _ in range(20):
            points = surface.ask(rng, 2)
            surface.tell(points, noisy(bowl, rng)(points))
    assert encode(pair[0]) == encode(pair[1])
