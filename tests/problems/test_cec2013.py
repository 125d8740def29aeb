import sys

import ioh
import numpy as np
import pytest

import problems
from problems import from_ioh

GLOBAL_OPTIMA = (2, 5, 1, 4, 2, 18, 36, 81, 216, 12, 6, 8, 6, 6, 8, 6, 8, 6, 8, 8)
HEIGHTS = (200, 1, 0.999999828454, 200, 1.031628453489877, 186.7309088310239, 1)
HEIGHTS += (2709.093505572820, 1, -2) + (0,) * 10
every_problem = pytest.mark.parametrize("k", range(1, 21))


@every_problem
def test_values_and_global_optima_agree_with_ioh(k):
    problem = problems.cec2013(k)
    reference = ioh.get_problem(1100 + k, 1, problem.dimension, ioh.ProblemClass.CEC2013)
    x = np.random.default_rng(k).uniform(*np.transpose(problem.bounds), (200, problem.dimension))
    assert problem(x) == pytest.approx([reference(row) for row in x], abs=1e-7)
    theirs = np.array([optimum.x for optimum in reference.optima])
    gaps = np.linalg.norm(problem.global_optima[:, None] - theirs, axis=2)
    assert gaps.min(axis=0).max() < 1e-3


@every_problem
def test_optima_have_the_published_number_and_height(k):
    problem = problems.cec2013(k)
    assert problem.is_global.sum() == GLOBAL_OPTIMA[k - 1]
    assert problem.best_value == pytest.approx(HEIGHTS[k - 1], abs=1e-10)
    assert problems.peak_ratio(problem, problem.optima) == 1


@pytest.mark.parametrize("k", range(1, 11))
def test_every_listed_optimum_beats_its_surroundings(k):
    problem = problems.cec2013(k)
    for step in 1e-5 * np.vstack([np.eye(problem.dimension), -np.eye(problem.dimension)]):
        nearby = np.clip(problem.optima + step, *np.transpose(problem.bounds))
        assert (problem(nearby) <= problem.optimum_values).all()


@pytest.mark.parametrize("k", [1, 4, 11])
def test_one_point_gives_a_number_and_none_give_an_empty_array(k):
    problem = problems.cec2013(k)
    assert isinstance(problem(problem.optima[0].tolist()), float)
    assert problem(problem.optima[:1]).shape == (1,)
    assert problem(problem.optima[:0]).shape == (0,)


def test_points_of_the_wrong_shape_are_refused():
    with pytest.raises(ValueError, match=r"Himmelblau.*\(k, 2\).*got \(4,\)"):
        problems.cec2013(4)([1, 2, 3, 4])


@pytest.mark.parametrize("k", [0, 21, 2.5, "3", True])
def test_an_unknown_problem_is_refused(k):
    with pytest.raises(ValueError, match="problems 1 to 20"):
        problems.cec2013(k)


def test_without_ioh_the_compositions_say_what_to_install(monkeypatch):
    from_ioh._load.cache_clear()
    monkeypatch.setitem(sys.modules, "ioh", None)
    assert problems.cec2013(10).dimension == 2
    with pytest.raises(ImportError, match=r"asktell\[ioh\]"):
        problems.cec2013(11)
