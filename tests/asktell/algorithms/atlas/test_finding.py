"""Atlas finds every optimum, in few evaluations, on awkward problems too."""

import numpy as np
import pytest

import asktell
import problems
from tests.asktell.driving import run

HIMMELBLAU = problems.cec2013(4)


def solve(f, space, budget, constraints=None, **arguments):
    return run(asktell.Atlas(space, budget=budget, seed=1, **arguments), f, constraints=constraints)


def himmelblau(x):
    return 200 - HIMMELBLAU(x)


def ratio(problem, optimizer, within=None):
    return problems.peak_ratio(problem, [optimum.x for optimum in optimizer.optima(within)])


@pytest.mark.parametrize("values", [1e-18, 1, 1e18])
@pytest.mark.parametrize("units", [1e-18, 1e18])
def test_no_scale_of_values_or_parameters_is_special(values, units):
    optimizer = solve(lambda x: values * himmelblau(x / units), [(-6 * units, 6 * units)] * 2, 300)
    found = [optimum.x / units for optimum in optimizer.optima() if optimum.converged]
    assert len(found) == 4
    assert problems.peak_ratio(HIMMELBLAU, found) == 1


def test_results_rounded_to_six_digits_still_converge():
    optimizer = solve(
        lambda x: [float(f"{v:.6g}") for v in 100 + himmelblau(x)], [(-6, 6)] * 2, 800
    )
    assert [(o.value, o.converged) for o in optimizer.optima()] == [(100, True)] * 4


def test_noise_makes_no_extra_optima():
    rng = np.random.default_rng(0)
    with pytest.warns(UserWarning, match="seem noisy"):
        optimizer = solve(
            lambda x: himmelblau(x) + rng.normal(0, 0.01, len(x)), [(-6, 6)] * 2, 1000
        )
    found = [optimum.x for optimum in optimizer.optima()]
    assert len(found) == 4
    assert problems.peak_ratio(HIMMELBLAU, found, 0.1) == 1


def test_noise_too_slight_for_a_warning_is_no_kink():
    problem, rng = problems.engineering("reactors"), np.random.default_rng(0)
    optimizer = solve(lambda x: problem(x) + rng.normal(0, 1e-3, len(x)), problem.bounds, 1500)
    assert [optimum.converged for optimum in optimizer.optima(0.1)] == [True] * 7


def test_optima_in_corners_are_exactly_on_the_bounds():
    optima = solve(lambda x: -(x**2).sum(axis=1), [(-1, 1)] * 3, 800).optima()
    assert len({tuple(optimum.x) for optimum in optima}) == 8
    assert {optimum.value for optimum in optima} == {-3}


def test_kinked_basins_converge():
    optima = solve(lambda x: abs(abs(x) - [2, 3]).sum(axis=1), [(-5, 6)] * 2, 1500).optima(1e-6)
    assert len(optima) == 4


@pytest.mark.parametrize(("budget", "seed"), [(None, 1), (5000, 2), (5000, 4)])
def test_a_long_study_lists_each_kinked_basin_once_before_it_finishes_any(budget, seed):
    centres = np.array([[-4, -3], [0, 3], [4, -2]])
    optimizer = asktell.Atlas([(-6, 6)] * 2, budget=budget, seed=seed)
    run(optimizer, lambda x: np.abs(x[:, None] - centres).sum(axis=2).min(axis=1), until=300)
    assert len(optimizer.optima(0.1)) == 3


def test_optima_on_the_edge_of_a_constraint():
    def outside_the_circle(x):
        return (x**2).sum(axis=1, keepdims=True) - 1

    optimizer = solve(lambda x: -abs(x.prod(axis=1)), [(-2, 2)] * 2, 500, outside_the_circle)
    assert [optimum.value for optimum in optimizer.optima()] == pytest.approx([-0.5] * 4, abs=1e-5)


def test_an_integer_optimum_beats_its_neighbouring_cells():
    optimizer = solve(lambda x: himmelblau(x / 10), [asktell.Integer(-60, 60)] * 2, 600)
    found = {tuple(optimum.x) for optimum in optimizer.optima()}
    assert found == {(30, 20), (-38, -33), (-28, 31), (36, -19)}


def test_a_lattice_of_optima_costs_a_few_evaluations_each():
    vincent = problems.cec2013(7)
    assert ratio(vincent, solve(vincent, vincent.bounds, 2000, maximize=True)) > 0.9


def test_interchangeable_terms_are_found_by_symmetry():
    decay = problems.engineering("decay")
    assert ratio(decay, solve(decay, decay.bounds, 600)) == 1


def test_interest_makes_it_finish_local_optima():
    uneven = problems.cec2013(3)
    optima = solve(uneven, uneven.bounds, 300, maximize=True, interest=1).optima()
    assert [optimum.converged for optimum in optima] == [True] * 6  # five peaks and a bound


def test_a_warm_start_saves_evaluations():
    earlier = solve(himmelblau, [(-6, 6)] * 2, 400).history
    cold, warm = (asktell.Atlas([(-6, 6)] * 2, budget=40, seed=2) for _ in range(2))
    warm.add(earlier.x, earlier.values)
    assert ratio(HIMMELBLAU, run(cold, himmelblau)) < ratio(HIMMELBLAU, run(warm, himmelblau)) == 1


def test_a_warm_start_that_covers_the_space_replaces_the_first_sample():
    x = np.random.default_rng(0).uniform(-6, 6, (200, 2))
    optimizer = asktell.Atlas([(-6, 6)] * 2, budget=25, seed=1)
    optimizer.add(x, himmelblau(x))
    assert run(optimizer, himmelblau).best.value < 1e-8
