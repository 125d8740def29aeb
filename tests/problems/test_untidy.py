import numpy as np
import pytest
from scipy.optimize import minimize

import problems

COUNTS = dict(zip(problems.UNTIDY, (3, 2, 4, 8, 6, 8), strict=True))
each_problem = pytest.mark.parametrize("name", problems.UNTIDY)


def descend(problem, x):
    """BFGS finishes, since L-BFGS-B can stop early on a steep slope."""
    x = minimize(problem, x, method="L-BFGS-B", bounds=problem.bounds).x
    low, high = np.transpose(problem.bounds)
    return minimize(lambda y: problem(y.clip(low, high)), x, method="BFGS").x.clip(low, high)


@each_problem
def test_the_listed_optima_are_distinct_minima_inside_the_bounds(name):
    problem = problems.untidy(name)
    low, high = np.transpose(problem.bounds)
    assert len(problem.optima) == COUNTS[name]
    assert problem.radius > 0.1
    assert ((low < problem.optima) & (problem.optima < high)).all()
    steps = np.random.default_rng(1).normal(0, 1e-6, (200, len(low))) * (high - low)
    for x in problem.optima:
        assert problem(x + steps).min() > problem(x)
    assert problems.peak_ratio(problem, problem.optima, which="all") == 1


@each_problem
def test_no_best_value_is_zero_and_only_the_dose_has_a_tie(name):
    problem = problems.untidy(name)
    assert abs(problem.best_value) > 0.1
    assert len(problem.global_optima) == (2 if name == "dose" else 1)
    assert (problem(problem.local_optima) > problem.best_value + max(problems.ACCURACIES)).all()


@each_problem
def test_descents_find_no_unlisted_minimum_as_good_as_a_listed_one(name):
    problem = problems.untidy(name)
    low, high = np.transpose(problem.bounds)
    starts = np.random.default_rng(1).uniform(low, high, (15, len(low)))
    ends = np.array([descend(problem, x) for x in starts])
    good = ends[problem(ends) < problem.optimum_values.max() + 1]
    assert len(good)
    assert np.linalg.norm(good[:, None] - problem.optima, axis=2).min(axis=1).max() < 0.01


def test_the_potential_has_the_known_depths():
    depths = 10 * problems.untidy("potential").optimum_values
    assert depths == pytest.approx([-146.70, -108.17, -80.77], abs=0.01)
