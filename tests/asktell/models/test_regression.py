import numpy as np
import pytest

from asktell.models import regression
from asktell.models.separation import separating_plane

HESSIAN = np.array([[20.0, 6.0], [6.0, 10.0]])
ORIGIN = np.zeros((1, 2))


def sample(seed, count=80):
    rng = np.random.default_rng(seed)
    offsets = rng.uniform(-1, 1, (count, 2))
    return offsets, 5 + 0.5 * (offsets @ HESSIAN * offsets).sum(axis=1) + rng.normal(size=count)


def fit(offsets, costs, unit=1.0):
    return regression.fit(offsets, costs, 8 * unit, 3 * unit, repeats=1, iterations=6)


def test_the_noise_and_the_hessian_are_recovered_from_a_poor_guess():
    model = fit(*sample(1, 200))
    assert model.noise == pytest.approx(1, abs=0.2)
    assert model.hessian(ORIGIN[0], 1.0) == pytest.approx(HESSIAN, abs=1.5)


def test_the_standard_error_is_the_size_of_the_true_error():
    models = [fit(*sample(seed)) for seed in range(40)]
    scores = [(model.mean(ORIGIN)[0] - 5) / model.errors(ORIGIN)[0] for model in models]
    assert abs(np.mean(scores)) < 0.5
    assert 0.6 < np.std(scores) < 1.3


def test_penalties_and_distant_basins_do_not_move_the_estimate():
    offsets, costs = sample(2)
    others = np.vstack([offsets[:5], offsets[:20] + 12])
    wild = np.append(np.full(5, 1e30), costs[:20] - 100)
    model = fit(np.vstack([offsets, others]), np.append(costs, wild))
    assert model.mean(ORIGIN) == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_the_unit_of_the_costs_does_not_matter(unit):
    offsets, costs = sample(3)
    scaled = fit(offsets, costs * unit, unit)
    assert scaled.mean(ORIGIN) / unit == pytest.approx(fit(offsets, costs).mean(ORIGIN))


def test_a_plane_is_found_only_where_one_separates():
    offsets, _ = sample(4)
    good = offsets @ [0.6, 0.8] < 0.3
    normal, limit = separating_plane(offsets, good)
    assert np.array_equal(offsets @ normal <= limit, good)
    assert [*normal, limit] == pytest.approx([0.6, 0.8, 0.3], abs=0.1)
    assert separating_plane(offsets, np.arange(80) % 2 == 0) is None
    assert separating_plane(offsets, np.ones(80, bool)) is None
