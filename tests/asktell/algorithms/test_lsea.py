import numpy as np
import pytest

import asktell
import problems
from asktell.algorithms.lsea.local import local_proposals
from asktell.algorithms.lsea.niches import Niches
from tests.asktell.driving import run


def step(optimizer, function):
    batch = optimizer.ask()
    optimizer.tell(batch.ids, function(batch.x))
    return batch


def niches_at(points, costs, slots=3):
    points = np.array(points, float).reshape(len(costs), -1)
    niches = Niches.empty(slots, points.shape[1])
    niches.add(points, np.array(costs, float))
    return niches


@pytest.mark.parametrize("elitism", ["none", "range", "rank", "count"])
def test_every_elitism_finds_all_twelve_peaks_of_the_modified_rastrigin(elitism):
    problem = problems.cec2013(10)
    lsea = asktell.LSEA(problem.bounds, budget=4000, seed=1, maximize=True, elitism=elitism)
    found = [optimum.x for optimum in run(lsea, problem).optima(within=1e-2)]
    assert problems.static_f1(problem, found, 1e-2) == 1


def test_local_optima_are_kept_and_converge():
    problem = problems.cec2013(3)
    lsea = run(asktell.LSEA(problem.bounds, budget=3000, seed=2, maximize=True), problem)
    converged = np.array([optimum.x for optimum in lsea.optima() if optimum.converged])
    assert converged == pytest.approx(problem.optima, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "elite"),
    [
        ({"elitism": "none"}, [4, 3, 2, 1, 0, 5]),
        ({"elitism": "range", "elite_fraction": 0.5}, [4, 3, 2, 1]),
        ({"elitism": "rank", "elite_fraction": 0.5}, [4, 3, 2]),
        ({"elite_count": 2}, [4, 3]),
        ({}, [4, 3, 2, 1, 0, 5]),
    ],
)
def test_each_rule_picks_its_elite(options, elite):
    lsea = asktell.LSEA([(0, 1)], **options)
    infeasible = 1e200
    lsea._state.niches = niches_at(np.linspace(0, 1, 6), [100, 3, 2, 1, 0, infeasible])
    assert lsea._best_niches().tolist() == elite


def test_elite_generations_alternate_with_full_ones_and_every_tenth_crosses_over():
    lsea = asktell.LSEA([(0, 1)] * 2, seed=1, initial_niches=20, elite_count=4, noisy=True)
    sizes = {}
    while lsea._state.generation <= 10:
        batch = lsea.ask()
        sizes.setdefault((lsea._state.generation, lsea._state.phase), []).append(len(batch))
        lsea.tell(batch.ids, np.zeros(len(batch)))  # on a plateau nothing merges
    assert sizes[1, "sample"] == [20]
    assert sizes[1, "exploit"] == [20 + 1]
    assert sizes[2, "exploit"] == [4, 4, 4, 4, 4, 4 + 1]
    assert sizes[3, "exploit"] == [22 + 1]
    assert [key for key in sizes if key[1] == "crossover"] == [(10, "crossover")]
    assert sizes[10, "crossover"] == [28 + 1]


@pytest.mark.parametrize(
    ("midpoint", "peaks"), [(3.0, [0.25, 0.75]), (2.0, [0.25, 0.75]), (1.5, [0.25]), (0.0, [0.5])]
)
def test_niches_merge_when_the_midpoint_strictly_beats_either_peak(midpoint, peaks):
    lsea = asktell.LSEA([(0, 1)], seed=1, initial_niches=1)
    lsea.add([[0.25], [0.75]], [1.0, 2.0])
    step(lsea, lambda x: [None])
    assert step(lsea, lambda x: [midpoint]).x.tolist() == [[0.5]]
    assert lsea._state.niches.peaks.ravel().tolist() == peaks


def test_a_poor_niche_does_not_join_two_better_ones():
    niches = niches_at([0.1, 0.5, 0.9], [1, 5, 2])
    niches.merge(np.array([[0, 1], [1, 2]]), np.empty(0, int), np.empty((0, 1)), np.empty(0))
    assert niches.costs.tolist() == [1, 2]


def test_a_chain_of_merges_keeps_the_best_points_of_all():
    niches = niches_at([0.1, 0.2, 0.3, 0.4], [1, 2, 3, 4])
    pairs = np.array([[0, 1], [1, 2], [2, 3]])
    niches.merge(pairs, np.array([2]), np.array([[0.35]]), np.array([0.5]))
    assert niches.peaks.tolist() == [[0.35]]
    kept = zip(niches.history_costs[0], niches.history[0, :, 0], strict=True)
    assert sorted(kept) == [(0.5, 0.35), (1, 0.1), (2, 0.2)]


@pytest.mark.parametrize("dimension", [2, 200])
def test_steps_from_a_corner_stay_in_the_box_and_within_half_the_gap(dimension):
    niches = niches_at(np.zeros((100, dimension)), np.zeros(100))
    niches.update(np.arange(50), np.full((50, dimension), 0.1), np.ones(50))
    points = local_proposals(np.random.default_rng(1), niches, np.arange(100), np.full(100, 0.2))
    assert points.min() >= 0
    assert np.linalg.norm(points, axis=1).max() <= 0.1 + 1e-12


def test_a_new_niche_steps_by_a_tenth_of_the_gap_and_an_older_one_along_one_axis():
    niches = niches_at(np.full((2000, 3), 0.5), np.zeros(2000))
    niches.update(np.arange(1000), np.full((1000, 3), 0.51), np.ones(1000))
    rng = np.random.default_rng(1)
    steps = local_proposals(rng, niches, np.arange(2000), np.full(2000, 0.2)) - 0.5
    assert (np.count_nonzero(steps[:1000], axis=1) == 1).all()
    assert steps[1000:].std() == pytest.approx(0.02, rel=0.05)


def test_niches_do_not_pile_up_on_one_integer_point():
    space = {name: asktell.Integer(0, 19) for name in "ab"}
    lsea = run(asktell.LSEA(space, budget=350, seed=1), lambda x: ((x - 7) ** 2).sum(axis=1))
    assert lsea.best.value == 0
    assert len(lsea._state.niches) < 400


def test_a_large_warm_start_is_thinned_but_keeps_its_peaks():
    problem = problems.cec2013(4)
    x = np.vstack([np.random.default_rng(1).uniform(-6, 6, (5000, 2)), problem.optima])
    lsea = asktell.LSEA(problem.bounds, seed=1, maximize=True)
    lsea.add(x, problem(x))
    lsea.ask()
    assert len(lsea._state.niches) <= 1000
    assert problems.peak_ratio(problem, -6 + 12 * lsea._state.niches.peaks) == 1
