import numpy as np
import pytest

import problems
from asktell import CRDE, DECG, DELG
from asktell.algorithms.de.crowding import Crowding
from asktell.algorithms.generational import Population
from asktell.operators.hill_valley import probes
from tests.asktell.driving import BOX, himmelblau, run


def population(places, costs):
    return Population(np.array(places, float)[:, None], np.array(costs, float))


def tilted(x):
    """Five minima, each lower than the one before."""
    return np.cos(10 * np.pi * x[:, 0]) - 2 * x[:, 0]


def test_crowding_keeps_lesser_optima_that_local_selection_drains():
    def crowds(cls):
        optimizer = run(cls([(0, 1)], budget=6000, seed=1, population=30, scale=0.9), tilted)
        return np.histogram(optimizer._state.members.points, 5, (0, 1))[0]

    assert crowds(CRDE).min() > 0
    assert crowds(DECG).min() > 0
    assert crowds(DELG).min() == 0


@pytest.mark.parametrize("cls", [CRDE, DECG])
def test_the_hill_valley_rule_saves_the_shallow_minima_of_the_camel_back(cls):
    problem = problems.ronkkonen("shcb")

    def held(rule, seed):
        optimizer = cls(problem.bounds, budget=15_000, seed=seed, scale=1, hill_valley=rule)
        x = optimizer.space.decode(run(optimizer, problem)._state.members.points)
        return (np.linalg.norm(x - problem.optima[:, None], axis=2).min(axis=1) < 0.15).sum()

    assert held(True, 1) == 6
    assert any(held(False, seed) < 6 for seed in range(2, 7))  # a path differs between CPUs


def test_probes_halve_the_way_to_the_worse_point():
    assert probes(np.array([[0.0]]), np.array([[32.0]])).ravel().tolist() == [16, 8, 4, 2, 1]


def test_only_winners_are_probed_and_a_failed_member_needs_no_probe():
    crowding, members = Crowding.start(1, True), population([1, 2, 3, 4], [5, 5, 5, np.inf])
    members = crowding.compete(members, np.arange(4), population([5, 6, 7, 8], [1, 1, 6, 9]))
    assert len(crowding.ask()) == 10
    costs = np.full((5, 2), 3.0)
    costs[4, 1] = 5.5
    assert crowding.tell(members, costs.ravel()).points.ravel().tolist() == [5, 2, 3, 8]


def test_turns_go_round_the_idle_members():
    crowding = Crowding.start(1, False)
    turns = [crowding.next_turns(np.array([0, 2, 3, 5, 6]), 2).tolist() for _ in range(3)]
    assert turns == [[0, 2], [3, 5], [6, 0]]


@pytest.mark.parametrize("batch", [1, 7])
def test_the_batch_is_how_many_run_at_once(batch):
    def sizes(optimizer):
        seen = set()
        run(optimizer, himmelblau, until=20)
        for _ in range(60):
            asked = optimizer.ask()
            optimizer.tell(asked.ids, himmelblau(asked.x))
            seen.add(len(asked))
        return seen

    assert max(sizes(CRDE(BOX, seed=1, population=20, batch=batch))) == batch
    with_gradients = sizes(DECG(BOX, seed=1, population=20, batch=batch, global_rate=0.5))
    assert min(with_gradients) == batch < max(with_gradients) <= 4 * batch


@pytest.mark.parametrize("cls", [CRDE, DECG])
def test_choosing_rivals_before_mirroring_drains_the_optima_next_to_the_bounds(cls):
    def keeps_the_worst(rule):
        optimizer = cls([(0, 1)], budget=4000, seed=1, population=30, scale=1, mirror_first=rule)
        return run(optimizer, tilted)._state.members.points.min() < 0.2

    assert keeps_the_worst(True)
    assert not keeps_the_worst(False)
