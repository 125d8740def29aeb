from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from asktell.operators.differential import binomial_crossover, donors, scaled


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_donors_are_distinct_uniform_and_never_the_target(rng):
    targets = np.tile(np.arange(5), 6000)
    counts = Counter(zip(targets, *donors(rng, 5, targets, 3), strict=True))
    assert all(len(set(rows)) == 4 and max(rows) < 5 for rows in counts)
    assert len(counts) == 5 * 4 * 3 * 2
    assert chisquare(list(counts.values())).pvalue > 1e-3


@pytest.mark.parametrize("kind", ["none", "dither", "jitter", "additive-jitter"])
def test_without_spread_a_step_is_the_scaled_differential(rng, kind):
    differentials = rng.normal(size=(6, 3))
    assert np.array_equal(scaled(rng, differentials, 0.5, kind, 0.0), 0.5 * differentials)


@pytest.mark.parametrize(
    ("kind", "covariance"),
    [
        ("dither", [[9, 12, 0], [12, 16, 0], [0, 0, 0]]),
        ("jitter", np.diag([9, 16, 0])),
        ("additive-jitter", np.eye(3) * 25 * 0.5**2 / 3),
    ],
)
def test_each_randomization_has_the_distribution_of_the_thesis(rng, kind, covariance):
    steps = scaled(rng, np.tile([3.0, 4.0, 0.0], (40_000, 1)), 0.5, kind, 0.1)
    assert steps.mean(axis=0) == pytest.approx([1.5, 2, 0], abs=0.01)
    assert np.cov(steps.T) / 0.1**2 == pytest.approx(np.array(covariance), rel=0.03, abs=0.15)


@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_crossover_takes_one_variable_and_a_share_of_the_rest(rng, rate):
    taken = binomial_crossover(rng, np.zeros((4000, 5)), np.ones((4000, 5)), rate)
    assert taken.sum(axis=1).min() >= 1
    assert taken.mean(axis=0) == pytest.approx((1 + 4 * rate) / 5, abs=0.03)
