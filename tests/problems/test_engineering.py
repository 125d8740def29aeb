import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import least_squares

import problems
from problems.engineering import system

EXAMPLES = Path(__file__).parents[2] / "examples"
COUNTS = dict(zip(problems.ENGINEERING, (8, 7, 4, 8, 6, 8, 6, 16, 24, 5, 8), strict=True))
each_problem = pytest.mark.parametrize("name", problems.ENGINEERING)


@each_problem
def test_the_listed_solutions_are_exact_distinct_and_inside(name):
    problem = problems.engineering(name)
    low, high = np.transpose(problem.bounds)
    assert len(problem.global_optima) == COUNTS[name]
    assert problem.optimum_values.max() < 1e-10
    assert ((low < problem.optima) & (problem.optima < high)).all()
    assert problems.peak_ratio(problem, problem.optima) == 1


@each_problem
def test_least_squares_finds_no_good_point_that_is_not_listed(name):
    problem, errors = problems.engineering(name), system(name).errors
    low, high = np.transpose(problem.bounds)
    starts = np.random.default_rng(1).uniform(low, high, (8, len(low)))
    fits = [least_squares(lambda x: errors(x[None])[0], x, bounds=(low, high)) for x in starts]
    good = [fit.x for fit in fits if problem(fit.x) < 0.1]
    assert good
    for x in good:
        assert np.linalg.norm(problem.optima - x, axis=1).min() < problem.radius / 10


@each_problem
def test_the_loosest_accuracy_does_not_count_one_solution_twice(name):
    problem, errors = problems.engineering(name), system(name).errors
    for x in problem.optima:
        steps = 1e-6 * np.eye(len(x))
        flattest = np.linalg.svd(errors(x + steps) - errors(x - steps))[0][:, -1]
        assert problem(x + np.outer([-1, 1], flattest) * problem.radius / 2).min() > 0.1


def test_the_filter_and_the_coating_are_those_of_the_examples():
    cost = runpy.run_path(EXAMPLES / "filter/designs.py")["cost"]
    x = np.linspace(-8.7, -7.2, 6)
    assert problems.engineering("filter")(x) == pytest.approx(system("filter").scale * cost(10**x))
    reflectance = runpy.run_path(EXAMPLES / "coating/coating.py")["reflectance"]
    assert problems.engineering("coating")([50, 80]) == pytest.approx(500 * reflectance(50, 80))
