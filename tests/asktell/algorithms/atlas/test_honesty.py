"""Atlas lists one entry a basin, and calls converged only what a search has finished."""

import numpy as np
import pytest

import asktell
from asktell.algorithms.atlas import settings
from tests.asktell.driving import run


def optima(f, budget, dimension=2, **options):
    return run(asktell.Atlas([(-6, 6)] * dimension, budget=budget, seed=1, **options), f).optima()


def squares(x):
    return (x**2).sum(axis=1)


@pytest.mark.parametrize(
    "f",
    [lambda x: (x[:, 0] - x[:, 1]) ** 2, lambda x: np.maximum(squares(x) - 4, 0)],
    ids=["valley", "plateau"],
)
def test_a_level_floor_is_one_optimum(f):
    assert len(optima(f, 1000)) == 1


def test_a_curved_valley_is_not_many_optima():
    assert len(optima(lambda x: (squares(x) - 9) ** 2, 2500)) <= 3


def test_parallel_valleys_stay_apart():
    found = optima(lambda x: (x[:, 0] ** 2 - 4) ** 2, 1000)
    assert sorted(optimum.x[0] for optimum in found) == pytest.approx([-2, 2], abs=1e-4)


def test_a_rugged_funnel_lists_only_its_best_minima():
    found = optima(lambda x: squares(x) + 0.1 * (1 - np.cos(40 * x)).sum(axis=1), 5000)
    assert found[0].value < 1e-8
    assert len(found) <= 6


def test_two_close_optima_are_not_one():
    found = optima(lambda x: 100 * ((x[:, 0] - 1) ** 2 - 1e-4) ** 2 + x[:, 1] ** 2, 2000)
    assert sorted(optimum.x[0] for optimum in found) == pytest.approx([0.99, 1.01], abs=1e-4)


def test_nothing_has_converged_before_a_search_ends():
    assert [optimum.converged for optimum in optima(squares, 5)] == [False]


def test_a_full_archive_keeps_the_best_basins(monkeypatch):
    monkeypatch.setattr(settings, "CAPACITY", (10, 21, 100))

    def rastrigin(x):
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    found = optima(rastrigin, 2500, interest=100)
    assert len(found) == 21
    assert found[0].value < 1e-8
    assert found[-1].value < 10
