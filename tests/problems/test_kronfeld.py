"""Kronfeld and Zell's problems follow their table, and the score counts distinct minima."""

import numpy as np
import pytest

from problems import kronfeld, threshold_score
from problems.kronfeld import SCHWEFEL_OPTIMUM, _onto_first_axis


@pytest.mark.parametrize("dimension", [10, 30])
@pytest.mark.parametrize("name", ["rastrigin", "schwefel"])
def test_the_known_optimum_is_zero_and_scores_one(name, dimension):
    problem = kronfeld(name, dimension)
    assert problem.best_value == pytest.approx(0, abs=1e-3)
    assert problem.budget == 20_000 * dimension
    assert threshold_score(problem, problem.optima, 1e-3) == 1


def test_rastrigin_is_rotated():
    problem = kronfeld("rastrigin")
    assert (problem(problem.optima + np.eye(10)) > 5).all()  # 1 along an unrotated axis


def test_rana_is_the_formula_of_the_table_after_its_rotation():
    u = np.arange(1.0, 11)
    rotation = _onto_first_axis(u)
    np.testing.assert_allclose(rotation @ rotation.T, np.eye(10), atol=1e-12)
    np.testing.assert_allclose(u @ rotation / np.linalg.norm(u), np.eye(10)[0], atol=1e-12)
    x = np.random.default_rng(0).uniform(-512, 512, 10)
    z, expected = x @ rotation, 0
    for i in range(9):
        a, b = abs(z[i + 1] - z[i] + 1) ** 0.5, abs(z[i] + z[i + 1] + 1) ** 0.5
        expected += z[i] * np.sin(a) * np.cos(b) + (z[i + 1] + 1) * np.cos(a) * np.sin(b)
    assert kronfeld("rana")(x) == pytest.approx(expected)


def test_the_score_weighs_bins_and_counts_a_cluster_once():
    problem = kronfeld("schwefel")
    x = np.full((5, 10), SCHWEFEL_OPTIMUM)
    x[1] += 1  # the same minimum
    x[2, 0] = -302.5249  # value 118, in the third bin
    x[3, 0] = -512  # a minimum on the bound
    x[4] = 0  # above the threshold
    bound = 1 - np.floor(problem(x[3]) / 50) / 16
    assert threshold_score(problem, x) == 1 + 14 / 16 + bound
    assert threshold_score(problem, x, 1e-3) == 1 + 14 / 16 + bound
    assert threshold_score(problem, []) == threshold_score(problem, x[4], 1e-3) == 0


def test_refinement_drops_a_point_that_is_farther_from_its_minimum_than_the_accuracy():
    problem = kronfeld("schwefel")
    near = problem.optima[0] + 1  # 0.003 of the range away
    assert [threshold_score(problem, near, accuracy) for accuracy in (1e-2, 1e-3)] == [1, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kronfeld("ackley"), "rastrigin, schwefel, rana"),
        (lambda: kronfeld("rana", 5), "10 and 30, got 5"),
        (lambda: kronfeld("rana").best_value, "no known optimum"),
        (lambda: threshold_score(kronfeld("rana"), [], 0), "accuracy"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
