"""The local polynomial."""

import numpy as np
import pytest

from asktell.models import polynomial


def quartic(z):
    return z[..., 0] - 2 * z[..., 1] + (z[..., 1] - z[..., 0] ** 2) ** 2


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_the_polynomial_recovers_a_quartic_from_results_at_many_scales(scale):
    rng = np.random.default_rng(0)
    steps = rng.standard_normal((40, 2)) * 10 ** rng.uniform(-4, 0, (40, 1))
    model = polynomial.fit(steps, scale * quartic(steps), np.zeros((2, 2)), 8.0, np.eye(2))
    _, gradient, hessian = model.at(np.zeros(2))
    assert gradient / scale == pytest.approx([1, -2], abs=1e-6)
    assert hessian / scale == pytest.approx(np.diag([0, 2]), abs=1e-3)
    assert model.at(np.array([0.3, -0.2]))[0] / scale == pytest.approx(
        quartic(np.array([0.3, -0.2])), rel=0.01
    )


def test_the_polynomial_has_a_slope_from_fewer_results_than_dimensions():
    model = polynomial.fit(np.eye(5)[:2], np.array([1.0, -1.0]), np.zeros((5, 5)), 4.0, np.eye(5))
    assert np.sign(model.at(np.zeros(5))[1]).tolist() == [1, -1, 0, 0, 0]
