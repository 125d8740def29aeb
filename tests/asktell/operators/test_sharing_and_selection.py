import numpy as np
import pytest
from scipy.spatial.distance import cdist

from asktell.operators.selection import round_robin, stochastic_universal, tournament
from asktell.operators.sharing import (
    baseline_of,
    mean_distances,
    niche_counts,
    positive_fitness,
    shared_costs,
)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-200, 0), (1e140, -1e141), (3, 1e6)])
def test_fitness_ignores_sign_and_scale(scale, shift):
    costs = np.array([*(np.array([-1.0, 0, 3]) * scale + shift), 1e200, np.inf])
    assert positive_fitness(costs) == pytest.approx([1, 0.75, 0, 0, 0])


@pytest.mark.parametrize(
    ("costs", "fitness"),
    [([2, 2, np.inf], [1, 1, 0]), ([1e200, 1e210], [1, 0]), ([np.inf] * 2, [1, 1])],
)
def test_someone_always_has_fitness(costs, fitness):
    assert positive_fitness(np.array(costs)).tolist() == fitness


def test_the_baseline_passes_over_penalties_and_failures():
    assert baseline_of(np.array([0, 1, 2, 3, 1e30, 1e200, np.inf])) == 3
    assert baseline_of(np.array([1e200, np.inf])) is None


@pytest.mark.parametrize("alpha", [1, 2])
@pytest.mark.parametrize("size", [1, 1e-9])
def test_sums_over_distances_match_their_definitions(rng, alpha, size):
    points = 0.5 + size * (rng.random((250, 3)) - 0.5)
    distances = cdist(points, points)
    counts = np.maximum(0, 1 - (distances / (0.3 * size)) ** alpha).sum(axis=1)
    np.testing.assert_allclose(niche_counts(points, 0.3 * size, alpha), counts, 1e-5)
    np.testing.assert_allclose(mean_distances(points), distances.mean(axis=1), 1e-5)


@pytest.mark.parametrize(("radius", "count"), [(0, 1), (1e-300, 1), (1e300, 20)])
def test_extreme_radii_count_one_or_all(rng, radius, count):
    np.testing.assert_allclose(niche_counts(rng.random((20, 2)), radius), count)


def test_a_point_counts_itself_at_the_smallest_alpha(rng):
    np.testing.assert_allclose(niche_counts(rng.random((20, 2)), 0.1, alpha=1e-300), 1)


def test_a_lonely_member_beats_a_crowded_better_one_until_beta_rises():
    costs, counts = np.array([np.inf, 1e200, 9, 5, 0, 1]), np.array([1, 1, 1, 9, 4, 1])
    assert np.argsort(shared_costs(costs, counts, 4.0)).tolist() == [5, 4, 3, 2, 1, 0]
    assert shared_costs(costs, counts, 4.0, beta=10).argmin() == 4


def test_tournaments_are_won_at_the_expected_rates(rng):
    wins = np.bincount(tournament(rng, np.array([1, 0, np.inf]), 9000)) / 9000
    assert wins == pytest.approx([3 / 9, 5 / 9, 1 / 9], abs=0.02)


def test_duels_keep_the_best_and_favour_the_good(rng):
    survivals = np.zeros(20)
    for _ in range(200):
        survivals[round_robin(rng, np.arange(20.0), 5)] += 1
    assert (survivals.sum(), survivals[0]) == (1000, 200)
    assert survivals[1:5].min() > survivals[10:].max() > 0


def test_universal_sampling_gives_each_its_share(rng):
    rows = stochastic_universal(rng, np.array([0, 1.0, 0, 3, 0]), 8)
    assert np.bincount(rows, minlength=5).tolist() == [0, 2, 0, 6, 0]
