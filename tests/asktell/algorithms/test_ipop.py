"""IPOP-CMA-ES converges as fast as pycma, and grows by its factor at each restart."""

import warnings

import numpy as np
import pytest

import asktell
from tests.asktell.driving import BOX, bowl, run

DIMENSION = 6
TARGET = 1e-6
ROTATION = np.linalg.qr(np.random.default_rng(0).standard_normal((DIMENSION, DIMENSION)))[0]


def ellipsoid(x):
    return ((x - 1) @ ROTATION) ** 2 @ np.logspace(0, 5, DIMENSION)


def our_evaluations(f, seed):
    optimizer = asktell.IPOPCMAES([(-5, 5)] * DIMENSION, budget=10_000, seed=seed)
    while not optimizer.done and not (optimizer.best and optimizer.best.value < TARGET):
        batch = optimizer.ask()
        optimizer.tell(batch.ids, f(batch.x))
    return optimizer.evaluations


def pycma_evaluations(f, seed):
    with warnings.catch_warnings(action="ignore"):
        import cma

    start = np.random.default_rng(seed).uniform(-5, 5, DIMENSION)
    search = cma.CMAEvolutionStrategy(start, 3.0, {"seed": seed, "verbose": -9})
    while search.best.f >= TARGET:
        x = search.ask()
        search.tell(x, f(np.array(x)).tolist())
    return search.countevals


@pytest.mark.parametrize("f", [bowl, ellipsoid])
def test_it_needs_about_as_many_evaluations_as_pycma(f):
    ours, theirs = (
        np.median([count(f, seed) for seed in (1, 2, 3)])
        for count in (our_evaluations, pycma_evaluations)
    )
    assert 0.7 < ours / theirs < 1.3


@pytest.mark.parametrize(("growth", "expected"), [(2, [6, 12, 24, 48]), (1.2, [6, 7, 9, 10])])
def test_the_population_grows_by_its_factor(growth, expected):
    optimizer, sizes = asktell.IPOPCMAES(BOX, seed=1, growth=growth), set()
    while len(sizes) < 4:
        batch = optimizer.ask()
        optimizer.tell(batch.ids, bowl(batch.x))
        sizes.add(len(batch))
    assert sorted(sizes) == expected


def test_a_run_starts_from_a_good_point_found_elsewhere():
    optimizer = asktell.IPOPCMAES(BOX, budget=6, seed=1)
    optimizer.add([3.0, 2.0], 0.0)
    assert np.abs(run(optimizer).history.x - [3, 2]).max() < 1.5
