from itertools import permutations

import numpy as np
import pytest

from asktell import DELG
from asktell.operators.bounds import mirror
from tests.asktell.driving import BOX, himmelblau, run

MINIMA = np.array([[3, 2], [-2.805118, 3.131313], [-3.779310, -3.283186], [3.584428, -1.848127]])


@pytest.mark.parametrize("randomization", ["none", "dither", "jitter", "additive-jitter"])
def test_it_converges_on_every_minimum(randomization):
    optimizer = DELG(BOX, budget=40_000, seed=1, randomization=randomization)
    run(optimizer)
    optima = optimizer.optima()
    assert len(optima) == 4
    found = np.array([optimum.x for optimum in optima if optimum.converged])
    distances = np.abs(found - MINIMA[:, None]).max(axis=2)
    assert distances.min(axis=1).max() < 1e-5
    assert distances.min(axis=0).max() < 1e-5


def test_nothing_is_called_converged_early():
    optimizer = DELG(BOX, budget=1000, seed=1)
    run(optimizer)
    assert {optimum.converged for optimum in optimizer.optima()} == {False}


def test_line_searches_never_leave_workers_idle():
    sizes = []

    def counted(x):
        sizes.append(len(x))
        return himmelblau(x)

    run(DELG(BOX, budget=5000, seed=1, population=40), counted)
    assert min(sizes[:-1]) >= 39


def test_a_mutant_is_its_own_member_plus_the_difference_of_two_others():
    optimizer = DELG([(0, 1)] * 2, seed=1, population=5, global_rate=1)
    batch = optimizer.ask()
    optimizer.tell(batch.ids, np.arange(5))
    for row, mutant in enumerate(optimizer.ask().x):
        pairs = permutations(np.delete(batch.x, row, axis=0), 2)
        possible = mirror(np.array([batch.x[row] + a - b for a, b in pairs]))
        assert np.abs(possible - mutant).max(axis=1).min() < 1e-12


def test_line_searches_alone_converge_and_then_go_on():
    optimizer = DELG(BOX, budget=6000, seed=1, population=4, global_rate=0)
    run(optimizer)
    assert optimizer.evaluations == 6000
    assert optimizer.best.value < 1e-9


def test_line_searches_alone_refine_lesser_minima_before_any_member_jumps():
    def tilted(x):
        return np.cos(10 * np.pi * x[:, 0]) - 2 * x[:, 0]

    optimizer, most = DELG([(0, 1)], seed=1, population=30, global_rate=0), 0
    for _ in range(100):
        batch = optimizer.ask()
        optimizer.tell(batch.ids, tilted(batch.x))
        held = optimizer._candidates()
        if held.converged.all():
            most = max(most, len(np.unique(np.floor(5 * held.points))))
    assert most == 5
