import numpy as np
import pytest

import asktell
from problems import leung_liang, peak_ratio
from tests.asktell.driving import BOX, himmelblau, run

NAMES = ["aega", "deterministic-crowding", "fitness-sharing", "clonal-selection"]


def solve(name, problem, budget, f=None, **options):
    optimizer = asktell.create(
        name, problem.bounds, budget=budget, seed=1, maximize=True, **options
    )
    return run(optimizer, f or problem)


def share_found(problem, optimizer, accuracy):
    return peak_ratio(problem, [o.x for o in optimizer.optima()], accuracy, which="all")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-12, 0), (1e9, -1e12)])
def test_unequal_peaks_are_each_reported_once_at_any_sign_and_scale(name, scale, shift):
    problem = leung_liang(2)
    optimizer = solve(name, problem, 2000, lambda x: problem(x) * scale + shift)
    assert share_found(problem, optimizer, 0.05) == 1
    assert len(optimizer.optima()) == 5


def test_aega_grows_from_two_members_to_one_converged_on_each_minimum():
    optimizer = run(asktell.AEGA(BOX, budget=8000, seed=1, threshold=0.2))
    converged = [optimum for optimum in optimizer.optima() if optimum.converged]
    assert len(converged) == len(optimizer.optima()) == 4
    assert max(optimum.value for optimum in converged) < 1e-8
    assert len(optimizer._state.members) < 8


def test_aega_gives_up_no_low_peak_for_a_higher_neighbour():
    problem = leung_liang(4)
    assert share_found(problem, solve("aega", problem, 60_000, population=50), 0.1) >= 62 / 64


def test_aega_stops_growing_at_its_limit():
    optimizer = asktell.AEGA([(-5, 5)] * 10, budget=3000, seed=1, most_members=20)
    run(optimizer, lambda x: np.cos(3 * x).sum(axis=1))
    assert 20 <= len(optimizer._state.members) <= 60


def test_aega_climbs_over_integers():
    optimizer = run(
        asktell.AEGA([asktell.Integer(-30, 30)] * 2, budget=1200, seed=1),
        lambda x: himmelblau(x / 5),
    )
    assert optimizer.best.params == {"x0": 15, "x1": 10}


def test_sharing_seats_more_members_on_higher_peaks():
    optimizer = solve("fitness-sharing", leung_liang(2), 3000)
    seats, _ = np.histogram(optimizer.history.x[-1000:], 5, (0, 1))
    assert seats[0] > seats[3] > seats[4] > 0


@pytest.mark.parametrize("name", NAMES)
def test_an_odd_population_is_led_into_a_small_feasible_region(name):
    optimizer = asktell.create(name, BOX, budget=4000, seed=1, population=15)
    run(optimizer, constraints=lambda x: np.abs(x - 4).max(axis=1, keepdims=True) - 0.05)
    assert optimizer.best is not None


@pytest.mark.parametrize("centre", [-5.5, -6, -7])
def test_aega_converges_only_at_the_bottom_even_beside_a_bound(centre):
    optimizer = asktell.AEGA(BOX, budget=2500, seed=1, threshold=0.2)
    (optimum,) = run(optimizer, lambda x: ((x - [centre, 5]) ** 2).sum(axis=1)).optima()
    assert optimum.x == pytest.approx([max(centre, -6), 5], abs=1e-2)
