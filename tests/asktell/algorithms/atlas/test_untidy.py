"""Workers, lost results, penalties, wide bounds and noise do not hide Himmelblau's minima."""

import os
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import asktell
import problems
from benchmarks.atlas._clock import on_workers
from tests.asktell.driving import BOX, himmelblau, run

MINIMA = problems.cec2013(4).optima
SEEDS = [int(seed) for seed in os.environ.get("ASKTELL_SEEDS", "1").split()]

pytestmark = pytest.mark.parametrize("seed", SEEDS)


def found(optimizer, near=0.01):
    """How many of the minima are listed, and how many entries there are."""
    x = np.array([optimum.x[:2] for optimum in optimizer.optima()])
    return int((np.linalg.norm(x[:, None] - MINIMA, axis=2) < near).any(axis=0).sum()), len(x)


def solve(f, budget, seed, space=BOX, **arguments):
    return run(asktell.Atlas(space, budget=budget, seed=seed, **arguments), f, n=1)


def parallel(f, space, budget, workers, seed):
    problem = replace(problems.cec2013(4), function=f, bounds=space, budget=budget, maximize=False)
    return on_workers("atlas", problem, workers, seed)


def test_a_second_worker_costs_no_accuracy(seed):
    optimizer = parallel(lambda x: ((x - 1) ** 2).sum(axis=1), [(-5, 5)] * 5, 100, 2, seed)
    assert optimizer.best.value < 1e-10


def test_eight_workers_find_most_minima_in_a_hundred_evaluations(seed):
    assert found(parallel(himmelblau, BOX, 100, 8, seed), near=0.05)[0] >= 3


def test_results_that_never_come_hold_nothing_up(seed):
    optimizer, lost = asktell.Atlas(BOX, budget=600, seed=seed), np.random.default_rng(seed)
    while len(batch := optimizer.ask(1)):
        if lost.random() > 1 / 30:
            optimizer.tell(batch.ids, himmelblau(batch.x))
    assert optimizer.pending
    assert found(optimizer) == (4, 4)


def test_a_penalty_over_most_of_the_box_is_a_failure(seed):
    optimizer = solve(lambda x: np.where(himmelblau(x) > 40, 1e30, himmelblau(x)), 1000, seed)
    assert found(optimizer) == (4, 4)


@pytest.mark.parametrize("marker", [1e12, np.nan])
def test_a_failure_that_does_not_repeat_is_no_hill(seed, marker):
    rng = np.random.default_rng(seed)
    optimizer = solve(
        lambda x: np.where(rng.random(len(x)) < 0.2, marker, himmelblau(x)), 1000, seed
    )
    assert found(optimizer) == (4, 4)


@pytest.mark.parametrize("bound", [1e4, 1e6])
def test_bounds_may_be_far_too_wide(seed, bound):
    assert found(solve(himmelblau, 2000, seed, [(-bound, bound)] * 2)) == (4, 4)


def test_a_function_may_be_very_steep(seed):
    assert found(solve(lambda x: np.expm1(himmelblau(x) / 4), 1000, seed)) == (4, 4)


def test_parameters_that_do_nothing_add_no_entries(seed):
    assert found(solve(himmelblau, 3000, seed, BOX * 3)) == (4, 4)


def test_interchangeable_terms_need_no_equal_bounds(seed):
    def misfit(x):
        return (
            (x.sum(axis=1) - 9) ** 2 + (x.prod(axis=1) - 24) ** 2 + ((x**2).sum(axis=1) - 29) ** 2
        )

    optima = solve(misfit, 200, seed, [(0, 5), (1, 7), (1.5, 4.5)]).optima(within=1e-6)
    assert len({tuple(optimum.x.round(2)) for optimum in optima}) == 6


def test_a_noisy_value_is_unbiased_and_has_its_error(seed):
    rng = np.random.default_rng(seed)

    def bowl(x):
        return 1 + ((x - 1) ** 2).sum(axis=-1)

    (best,) = solve(lambda x: bowl(x) + rng.normal(size=len(x)), 200, seed, noisy=True).optima()
    assert bowl(best.x) < 1.2
    assert abs(best.value - bowl(best.x)) < 3 * best.uncertainty < 1


def test_noise_leaves_each_minimum_listed_once(seed):
    rng = np.random.default_rng(seed)
    optimizer = solve(lambda x: himmelblau(x) + rng.normal(size=len(x)), 200, seed, noisy=True)
    assert found(optimizer, near=0.5) == (4, 4)


def test_undeclared_noise_gets_a_warning(seed):
    rng = np.random.default_rng(seed)
    with pytest.warns(UserWarning, match="noisy=True") as caught:
        solve(lambda x: himmelblau(x) + rng.normal(size=len(x)), 200, seed)
    assert len(caught) == 1


@pytest.mark.parametrize("shift", [0, 7])
def test_an_integer_beside_a_thin_band_of_constraints(seed, shift):
    """Hock and Schittkowski's problem 71. On seed 8 a search ends at a vertex of the band."""

    def limits(x):
        squares = (x**2).sum(axis=1) / 40
        return np.column_stack([25 - x.prod(axis=1), squares - 1.001, 0.999 - squares])

    def f(x):
        return x[:, 0] * x[:, 3] * x[:, :3].sum(axis=1) + x[:, 2]

    space = [asktell.Integer(1, 5), *[(1, 5)] * 3]
    optimizer = asktell.Atlas(space, budget=2000, seed=seed + shift)
    assert run(optimizer, f, constraints=limits).best.value == pytest.approx(17.01, abs=0.005)


def test_a_slope_to_a_bound_and_an_idle_parameter_hold_up_no_search(seed):
    """Neither has curvature, which must not make the trust region a needle."""
    space = [asktell.Choice([0, 1, 2]), (-2, 5), asktell.Integer(1, 12), (0, 1), (0, 1)]

    def f(x):
        return 0.2 * x[:, 0] + (x[:, 1] - 1 - x[:, 0]) ** 2 + (x[:, 2] - 6) ** 2 / 30 + x[:, 3]

    optima = solve(f, 250, seed, space, interest=1).optima()
    assert [each.value for each in optima] == pytest.approx([0, 0.2, 0.4], abs=1e-6)
    assert all(each.converged for each in optima)


@pytest.mark.parametrize("given", [lambda excess: np.maximum(excess, 0), lambda excess: excess > 0])
def test_a_constraint_that_is_zero_wherever_it_is_met_makes_no_false_optimum(seed, given):
    optimizer = asktell.Atlas(BOX, budget=300, seed=seed)
    with pytest.warns(UserWarning, match="constraint 1 is 0 wherever it is met"):
        run(optimizer, himmelblau, n=1, constraints=lambda x: given(x.sum(axis=1) - 2) + 0.0)
    converged = [each.value for each in optimizer.optima() if each.converged]
    assert converged == pytest.approx([0, 0, 0], abs=1e-6)


@pytest.mark.parametrize("kind", ["kink", "failing edge"])
def test_one_awkward_basin_does_not_take_a_short_budget(seed, kind):
    centres = np.array([[-4, -3], [0, 3], [4, -2]])

    def wells(x):
        offsets = x[:, None] - centres
        own = offsets[np.arange(len(x)), np.abs(offsets).sum(axis=2).argmin(axis=1)]
        if kind == "kink":
            return np.abs(own).sum(axis=1)
        fails = (own[:, 0] > 0) & (np.abs(own).sum(axis=1) < 1.5)
        return np.where(fails, np.nan, (own**2).sum(axis=1) + np.abs(own[:, 0]))

    x = np.array([each.x for each in solve(wells, 250, seed).optima()])
    assert (np.abs(x[:, None] - centres).max(axis=2).min(axis=0) < 0.6).all()


def test_a_drift_in_the_last_digits_splits_no_optimum(seed):
    calls = count()
    optimizer = parallel(
        lambda x: (np.sin(np.pi * x) ** 2).sum(axis=1) + next(calls) * 3e-15,
        [(0.6, 3.4)] * 2,
        400,
        7,
        seed,
    )
    assert len(optimizer.optima()) == 9


def test_a_noisy_study_with_twice_the_budget_explores_again(seed):
    rng = np.random.default_rng(seed)

    def wells(x):
        return 40 * (np.sin(np.pi * x) ** 2).sum(axis=1) + 0.1 * rng.normal(size=len(x))

    optimizer = solve(wells, 100, seed, [(0.6, 5.4)] * 2, noisy=True)
    before, optimizer.budget = len(optimizer.optima()), 200
    assert len(run(optimizer, wells, n=1).optima()) > before + 1
