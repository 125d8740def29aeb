"""What the papers' methods list: one entry for a narrow valley, and `converged` where it holds."""

import numpy as np
import pytest

import asktell
import problems
from tests.asktell.driving import BOX, bowl, himmelblau, run

SQUARE = [(-2, 2)] * 2


def rosenbrock(x):
    return 100 * (x[:, 1] - x[:, 0] ** 2) ** 2 + (1 - x[:, 0]) ** 2


def listed(name, space, f, budget, **options):
    return run(asktell.create(name, space, budget=budget, seed=1, **options), f).optima()


@pytest.mark.parametrize("name", ["crde", "delg", "rsgd", "cbn-pso", "lsea"])
@pytest.mark.parametrize("scale", [np.positive, np.sqrt])
def test_a_curved_valley_has_one_entry(name, scale):
    assert len(listed(name, SQUARE, lambda x: scale(rosenbrock(x)), 2000)) == 1


def test_a_straight_valley_in_many_dimensions_has_one_entry():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(12, 12)))[0]

    def ellipsoid(x):
        return (x @ turn) ** 2 @ np.logspace(0, 4, 12)

    assert len(listed("crde", [(-2, 2)] * 12, ellipsoid, 3000)) == 1


def test_each_choice_has_its_own_valley():
    space = {"a": (-2, 2), "b": (-2, 2), "c": asktell.Choice(["x", "y"])}
    optima = listed("crde", space, lambda x: rosenbrock(x) + x[:, 2], 4000)
    assert [optimum.params["c"] for optimum in optima] == ["x", "y"]


def test_shallow_minima_along_one_valley_stay_apart():
    def chain(x):
        return 100 * (x[:, 1] - x[:, 0] ** 2) ** 2 + 0.1 * np.cos(2.5 * np.pi * x[:, 0])

    optima = listed("rsgd", [(-1.4, 1.4), (-1, 3)], chain, 10_000)
    places = sorted(optimum.x[0] for optimum in optima)
    assert places == pytest.approx([-1.2, -0.4, 0.4, 1.2], abs=0.1)


def test_a_constraint_across_a_valley_divides_it():
    optimizer = asktell.create("crde", SQUARE, budget=6000, seed=1)
    run(optimizer, rosenbrock, constraints=lambda x: 0.2 - np.abs(x[:, :1]))
    assert {np.sign(optimum.x[0]) for optimum in optimizer.optima()} == {-1, 1}


def test_close_optima_all_stay():
    vincent = problems.cec2013(7)
    optima = listed("lsea", vincent.bounds, vincent, 20_000, maximize=True)
    assert problems.peak_ratio(vincent, [optimum.x for optimum in optima], 0.1) == 1


@pytest.mark.parametrize("name", ["crde", "dell", "sde", "shde", "dels", "mcde"])
def test_an_entry_has_converged_once_results_close_in_on_it(name):
    options = {"radius": 1e-7} if name == "shde" else {}  # wider sharing stops it refining
    optimizer = asktell.create(name, BOX, budget=6000, seed=1, population=12, **options)
    assert not any(optimum.converged for optimum in run(optimizer, bowl, until=100).optima())
    for moment in (2000, 6000):  # by the last, some have collapsed to round-off
        best = run(optimizer, bowl, until=moment).optima()[0]
        assert best.converged == (best.value < 1e-8)
    assert best.converged


def test_an_entry_that_is_only_near_its_minimum_has_not_converged():
    optima = listed("shde", BOX, himmelblau, 6000)
    assert len(optima) == 4
    assert not any(optimum.converged for optimum in optima)
