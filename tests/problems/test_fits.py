import numpy as np
import pytest
from scipy.optimize import least_squares

import problems
from problems.fits import system
from problems.fits.remote import _orbit

COUNTS = dict(zip(problems.FITS, (4, 2, 2, 3, 6, 2, 4, 4, 4), strict=True))
WRONG_MODELS = ("planet", "structure")
ONLY_BEST_FITS = ("beacon", "kinetics")
each_problem = pytest.mark.parametrize("name", problems.FITS)


@each_problem
def test_the_listed_fits_tie_and_are_distinct_minima_inside_lopsided_bounds(name):
    problem = problems.fit(name)
    low, high = np.transpose(problem.bounds)
    assert len(problem.optima) == len(problem.global_optima) == COUNTS[name]
    assert problem.radius > 0.1
    assert ((low < problem.optima) & (problem.optima < high)).all()
    assert np.abs((problem.optima.mean(axis=0) - low) / (high - low) - 0.5).max() > 0.05
    steps = np.random.default_rng(1).normal(0, 1e-6, (200, len(low))) * (high - low)
    for x in problem.optima:
        assert problem(x + steps).min() > problem(x)
    assert problems.peak_ratio(problem, problem.optima) == 1


@each_problem
def test_the_residual_is_the_noise_unless_the_model_is_wrong(name):
    low, high = (50, 200) if name in WRONG_MODELS else (0.3, 1.5)
    assert low < problems.fit(name).best_value / system(name).scale < high


@each_problem
def test_least_squares_ends_at_a_listed_fit_or_at_a_clearly_worse_one(name):
    problem, errors = problems.fit(name), system(name).errors
    low, high = np.transpose(problem.bounds)
    starts = np.random.default_rng(1).uniform(low, high, (24, len(low)))
    options = {"bounds": (low, high), "max_nfev": 100}
    ends = np.array([least_squares(lambda x: errors(x[None])[0], x, **options).x for x in starts])
    good = problem(ends) < problem.best_value + max(problems.ACCURACIES)
    assert problem(ends).min() > problem.best_value - 1e-9
    assert good.any()
    assert good.all() == (name in ONLY_BEST_FITS)
    for x in ends[good]:
        assert np.linalg.norm(problem.optima - x, axis=1).min() < problem.radius / 10


@each_problem
def test_the_loosest_accuracy_does_not_count_one_fit_twice(name):
    problem = problems.fit(name)
    steps = 1e-4 * np.eye(problem.dimension)
    for x in problem.optima:
        slopes = [[problem(y + steps) - problem(y - steps) for y in (x + s, x - s)] for s in steps]
        flattest = np.linalg.eigh([ahead - behind for ahead, behind in slopes])[1][:, 0]
        sides = x + np.outer([-1, 1], flattest) * problem.radius / 2
        assert problem(sides).min() > problem.best_value + max(problems.ACCURACIES)


def test_the_kinetics_hold_where_the_rates_are_equal():
    errors, times = system("kinetics").errors, 0.25 * np.arange(1, 41)
    twice, once = errors(np.array([[0, 0, 0, np.log10(2)], [0, 0, 0, 0]]))
    assert 0.005 * (twice - once) == pytest.approx(times**2 / 2 * np.exp(-times))


def test_keplers_equation_is_solved_at_the_largest_eccentricity():
    anomaly = np.linspace(-7, 7, 1001)
    place = _orbit(anomaly - 0.8 * np.sin(anomaly), 0.8)
    assert place == pytest.approx(np.cos(anomaly) - 0.8 + 0.6j * np.sin(anomaly), abs=1e-12)
