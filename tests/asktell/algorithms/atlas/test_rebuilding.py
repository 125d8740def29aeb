"""From the results alone, Atlas lists the same optima and goes on without finding them again."""

from functools import cache

import numpy as np
import pytest

import asktell
import problems
from asktell import Integer
from tests.asktell.driving import BOX, himmelblau, run

VINCENT, DECAY = problems.cec2013(7), problems.engineering("decay")


def squares(x):
    return (x**2).sum(axis=1)


CASES = {
    "smooth": (BOX, himmelblau, None, 500),
    "lattice": (VINCENT.bounds, lambda x: -VINCENT(x), None, 2000),
    "narrow": (DECAY.bounds, DECAY, None, 500),
    "kinked": ([(-5, 6)] * 2, lambda x: abs(abs(x) - [2, 3]).sum(axis=1), None, 1500),
    "corners": ([(-1, 1)] * 3, lambda x: -squares(x), None, 600),
    "edge": ([(-2, 2)] * 2, lambda x: -abs(x.prod(axis=1)), lambda x: squares(x) - 1, 500),
    "integers": ([Integer(-60, 60)] * 2, lambda x: himmelblau(x / 10), None, 600),
    "rounded": (BOX, lambda x: np.round(100 + himmelblau(x), 3), None, 800),
    "valley": (BOX, lambda x: (x[:, 0] - x[:, 1]) ** 2, None, 600),
    "plateau": (BOX, lambda x: np.maximum(squares(x) - 4, 0), None, 600),
}


@cache
def finished(case):
    space, f, constraints, budget = CASES[case]
    return run(asktell.Atlas(space, budget=budget, seed=1), f, constraints=constraints)


def given_the_results(earlier, **arguments):
    fresh = asktell.Atlas(earlier.space, seed=2, **arguments)
    fresh.add_from(earlier)
    return fresh


@pytest.mark.parametrize("case", CASES)
def test_the_results_alone_give_the_same_optima(case):
    earlier = finished(case)
    before, after = earlier.optima(), given_the_results(earlier).optima()
    assert [o.value for o in after] == pytest.approx([o.value for o in before], abs=1e-5)
    if len(before) > 1:
        apart = np.abs([[a.x - b.x for a in after] for b in before]).max(axis=2)
        assert apart.min(axis=1).max() < 0.01
        still = [after[row].converged for row in apart.argmin(axis=1)]
        assert sum(o.converged and not kept for o, kept in zip(before, still, strict=True)) <= 1


def test_it_goes_on_without_finding_them_again():
    earlier = finished("smooth")
    fresh = run(given_the_results(earlier, budget=150), himmelblau)
    assert [optimum.converged for optimum in fresh.optima()] == [True] * 4
    own = fresh.history.values[~fresh.history.added]
    cold = run(asktell.Atlas(BOX, budget=150, seed=2), himmelblau).history.values
    assert (own < 1e-4).sum() < (cold < 1e-4).sum()


def test_results_added_in_mid_run_join_the_optima_that_it_has():
    optimizer = run(asktell.Atlas(VINCENT.bounds, budget=200, seed=3), lambda x: -VINCENT(x))
    assert len(optimizer.optima()) < 36
    optimizer.add_from(finished("lattice"))
    assert len(optimizer.optima(within=1e-4)) == 36
    optimizer.budget = 220
    assert len(run(optimizer, lambda x: -VINCENT(x)).optima(within=1e-4)) == 36


def test_a_plain_sample_has_nothing_converged():
    x = np.random.default_rng(0).uniform(-6, 6, (3000, 2))
    optimizer = asktell.Atlas(BOX, seed=1)
    optimizer.add(x, himmelblau(x))
    assert 1 <= len(optimizer.optima()) <= 4
    assert not any(optimum.converged for optimum in optimizer.optima())
