"""Who breeds with whom in the differential evolution family."""

from itertools import permutations

import numpy as np
import pytest

from asktell import DEGS, DELL, DELS, MCDE, MMDE, SDE
from asktell.algorithms.de.sde import seeds_of
from asktell.algorithms.de.subpopulations import sample_cells, split
from asktell.algorithms.generational import Population
from asktell.operators.bounds import mirror

SQUARE = [(0, 1)] * 2


def members_and_trials(optimizer):
    batch = optimizer.ask()
    optimizer.tell(batch.ids, np.arange(len(batch)))
    return batch.x, optimizer.ask().x


def is_among(point, possible):
    return np.abs(mirror(np.array(possible)) - point).max(axis=1).min() < 1e-12


@pytest.mark.parametrize(
    ("cls", "options", "scale"),
    [
        (DELS, {}, 1.3 / 2**0.5),
        (DELS, {"scale": 0.3}, 0.3),
        (DELL, {"global_rate": 0, "randomization": "dither"}, 1.3 / 2**0.5),
        (DELL, {"global_rate": 1}, 1),
    ],
)
def test_local_selection_moves_each_member_itself(cls, options, scale):
    members, trials = members_and_trials(cls(SQUARE, seed=1, population=5, **options))
    assert len(trials) == 5
    for row, trial in enumerate(trials):
        pairs = permutations(np.delete(members, row, axis=0), 2)
        assert is_among(trial, [members[row] + scale * (a - b) for a, b in pairs])


@pytest.mark.parametrize(("cls", "size"), [(DEGS, 10), (MCDE, 5), (MMDE, 5)])
def test_a_classic_trial_comes_from_three_others_of_its_subpopulation(cls, size):
    options = {} if cls is DEGS else {"subpopulation": size}
    optimizer = cls(SQUARE, seed=2, population=10, scale=0.4, crossover_rate=1, **options)
    members, trials = members_and_trials(optimizer)
    assert len(trials) == 10
    for row, trial in enumerate(trials):
        others = np.delete(members.reshape(-1, size, 2)[row // size], row % size, axis=0)
        assert is_among(trial, [c + 0.4 * (a - b) for a, b, c in permutations(others, 3)])


def test_without_crossover_a_trial_changes_one_variable():
    members, trials = members_and_trials(DEGS([(0, 1)] * 4, seed=1, crossover_rate=0))
    assert set((members != trials).sum(axis=1)) == {1}


def test_subpopulations_are_near_equal_and_never_too_small():
    assert np.bincount(split(23, 5)).tolist() == [6, 6, 6, 5]
    assert np.bincount(split(4, 20)).tolist() == [4]


def test_subpopulations_start_in_separate_cells_away_from_what_is_found():
    found = np.array([[0.1, 0.1], [1.0, 1.0]])
    points = sample_cells(np.random.default_rng(0), split(20, 10), 4, found)
    cells = {tuple(np.unique(np.floor(2 * half), axis=0).ravel()) for half in np.split(points, 2)}
    assert cells == {(0, 1), (1, 0)}


@pytest.mark.parametrize(("count", "dimension"), [(1, 2), (2, 2), (3, 1), (5, 2), (4, 10)])
def test_the_subpopulations_share_out_the_whole_space(count, dimension):
    groups, nothing = split(4000 * count, 4000), np.empty((0, dimension))
    points = sample_cells(np.random.default_rng(0), groups, count, nothing)
    for axis in points.T:
        shares = np.histogram(axis, 10, (0, 1))[0] / len(points)
        assert shares == pytest.approx(0.1, abs=0.02)
    volumes = np.ptp(points.reshape(count, -1, dimension), axis=1).prod(axis=1)
    assert volumes == pytest.approx(1 / count, rel=0.02)


def test_the_archive_sheds_repeats_however_rough_they_are():
    optimizer = MMDE([(0, 3)], budget=2000, seed=1, population=12, subpopulation=4, epoch=3)
    while not optimizer.done:
        batch = optimizer.ask()
        optimizer.tell(batch.ids, np.cos(2 * np.pi * batch.x[:, 0]))
    entries = 3 * optimizer._state.memory.archive.points[:, 0]
    assert set(np.floor(entries)) == {0, 1, 2}
    assert len(entries) < 10  # of about 100 entered, the last three still under test


def test_a_member_joins_the_best_seed_in_reach():
    members = Population(np.array([[0.0], [0.09], [0.12], [0.5]]), np.array([1.0, 3, 2, 4]))
    assert seeds_of(members, 0.1).tolist() == [0, 0, 2, 3]


def test_lone_seeds_are_given_a_species_within_the_radius():
    members, block = members_and_trials(SDE(SQUARE, seed=1, population=4, radius=0.01))
    assert len(block) == 4 * (10 + 11)
    distances = np.linalg.norm(block[:40].reshape(4, 10, 2) - members[:, None], axis=2)
    assert 0.005 < distances.max() <= 0.01
