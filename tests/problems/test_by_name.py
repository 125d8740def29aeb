"""What holds of every problem that is asked for by name."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from operator import call

import numpy as np
import pytest

import problems
from problems.generator import classic, common

NAMED = [
    *((problems.engineering, name) for name in problems.ENGINEERING),
    *((problems.fit, name) for name in problems.FITS),
    *((problems.untidy, name) for name in problems.UNTIDY),
    *((problems.kronfeld, name) for name in ("rastrigin", "schwefel", "rana")),
]


def some_points(problem):
    corners = np.transpose(problem.bounds)
    inside = np.random.default_rng(2).uniform(*corners, (5, problem.dimension))
    return np.vstack([inside, corners, np.zeros(problem.dimension).clip(*corners)])


@pytest.mark.parametrize(("build", "name"), NAMED)
def test_a_batch_has_the_finite_values_of_its_points(build, name):
    problem = build(name)
    x = some_points(problem)
    assert np.isfinite(problem(x)).all()
    assert problem(x) == pytest.approx([problem(point) for point in x])
    assert problem([]).shape == (0,)


def test_a_problem_of_every_set_can_be_sent_to_another_process():
    sent = [
        *(build(name) for build, name in dict(NAMED).items()),
        *(problems.cec2013(k) for k in (4, 11)),
        problems.katsuura(),
        problems.leung_liang(3),
        classic("shekel"),
    ]
    points = [some_points(problem) for problem in sent]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for problem, x, values in zip(sent, points, pool.map(call, sent, points), strict=True):
            np.testing.assert_array_equal(values, problem(x), problem.name)


def test_changing_a_problem_leaves_the_next_of_its_name_alone():
    first = problems.untidy("dose")
    first.optima[:], first.bounds[0] = 0, (0, 1)
    second = problems.untidy("dose")
    assert second.optima.all()
    assert second.bounds[0] == (-1, 1.2)


@pytest.mark.parametrize(
    ("build", "first"),
    [
        (problems.engineering, "coating"),
        (problems.fit, "film"),
        (problems.untidy, "potential"),
        (problems.kronfeld, "rastrigin"),
        (classic, "sphere"),
        (common, "bra"),
    ],
)
def test_an_unknown_name_is_refused_with_the_choices(build, first):
    with pytest.raises(ValueError, match=f"one of {first}, .* got 'bridge'"):
        build("bridge")
