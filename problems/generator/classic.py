"""The twelve functions of section 4.3.2, where the task is to find one global minimum."""

from dataclasses import replace
from functools import cache

import numpy as np

from problems.by_name import look_up
from problems.generator.arguments import random_stream, whole
from problems.generator.formulas import total
from problems.generator.minima import descend, grid_minima, lattice
from problems.generator.warp import generate
from problems.problem import Floats, Function, Problem

HOLES = np.array([
    (9.681, 0.667, 0.806), (9.400, 2.041, 0.517), (8.025, 9.152, 0.100), (2.196, 0.415, 0.908),
    (8.074, 8.777, 0.965), (7.650, 5.658, 0.669), (1.256, 3.605, 0.524), (8.314, 2.261, 0.902),
    (0.226, 8.858, 0.531), (7.305, 2.228, 0.876), (0.652, 7.027, 0.462), (2.699, 3.516, 0.491),
    (8.327, 3.897, 0.463), (2.132, 7.006, 0.714), (4.707, 5.579, 0.352), (8.304, 7.559, 0.869),
    (8.632, 4.409, 0.813), (4.887, 9.112, 0.811), (2.440, 6.686, 0.828), (6.306, 8.583, 0.964),
    (0.652, 2.343, 0.789), (5.558, 1.272, 0.360), (3.352, 7.549, 0.369), (8.798, 0.880, 0.992),
    (1.460, 8.057, 0.332), (0.432, 8.645, 0.817), (0.679, 2.800, 0.632), (4.263, 1.074, 0.883),
    (9.496, 4.830, 0.608), (4.138, 2.562, 0.326),
])  # fmt: skip
"""Two coordinates and gamma for each of Shekel's holes; Langerman's are the first five."""


def _sphere(x: Floats) -> Floats:
    return total(x**2)


def _ellipse(x: Floats) -> Floats:
    return total(np.arange(1, x.shape[1] + 1) * x**2)


def _ridge(x: Floats) -> Floats:
    return _sphere(np.cumsum(x, axis=1))


def _rosenbrock(x: Floats) -> Floats:
    return total(100 * (x[:, :-1] ** 2 - x[:, 1:]) ** 2 + (1 - x[:, :-1]) ** 2)


def _rastrigin(x: Floats) -> Floats:
    return total(10 + x**2 - 10 * np.cos(2 * np.pi * x))


def _schwefel(x: Floats) -> Floats:
    values: Floats = total(-x * np.sin(np.sqrt(np.abs(x)))) / x.shape[1]
    return values


def _ackley(x: Floats) -> Floats:
    """The root multiplies exp(-0.2). In the exponent it would not give two minima near 0."""
    a, b = x[:, :-1], x[:, 1:]
    return total(np.exp(-0.2) * np.hypot(a, b) + 3 * (np.cos(2 * a) + np.sin(2 * b)))


def _salomon(x: Floats) -> Floats:
    radius = np.sqrt(_sphere(x))
    values: Floats = 1 - np.cos(2 * np.pi * radius) + 0.1 * radius
    return values


def _whitley(x: Floats) -> Floats:
    inner = 100 * (x[:, :, None] ** 2 - x[:, None]) ** 2 + (1 - x[:, None]) ** 2
    return total(total(inner**2 / 4000 - np.cos(inner) + 1))


def _langerman(x: Floats) -> Floats:
    squares = total((x[:, None] - HOLES[:5, :2]) ** 2)
    return -total(HOLES[:5, 2] * np.exp(-squares / np.pi) * np.cos(np.pi * squares))


def _shekel(x: Floats) -> Floats:
    return -total(1 / (total((x[:, None] - HOLES[:, :2]) ** 2) + HOLES[:, 2]))


def _rana(x: Floats) -> Floats:
    after = np.roll(x, -1, axis=1) + 1
    a, b = np.sqrt(np.abs(after - x)), np.sqrt(np.abs(after + x))
    values: Floats = total(x * np.sin(a) * np.cos(b) + after * np.cos(a) * np.sin(b)) / x.shape[1]
    return values


GRID, STARTS = 301, 10
"""A minimum with no formula is sought from the best few points of a grid."""
SMALL, LARGE = 500_000, 2_000_000
FUNCTIONS: dict[str, tuple[Function, tuple[float, float], int, int | None]] = {
    # Table 4.1: the range, the budget in two dimensions, and in more if it is defined there.
    "sphere": (_sphere, (-5.12, 5.12), SMALL, SMALL),
    "ellipse": (_ellipse, (-5.12, 5.12), SMALL, SMALL),
    "ridge": (_ridge, (-5.12, 5.12), SMALL, SMALL),
    "rosenbrock": (_rosenbrock, (-5.12, 5.12), SMALL, SMALL),
    "rastrigin": (_rastrigin, (-5.12, 5.12), SMALL, LARGE),
    "schwefel": (_schwefel, (-512, 512), SMALL, LARGE),
    "ackley": (_ackley, (-30, 30), SMALL, LARGE),
    "salomon": (_salomon, (-30, 30), SMALL, 10_000_000),
    "whitley": (_whitley, (-5.12, 5.12), SMALL, LARGE),
    "langerman": (_langerman, (-5, 15), SMALL, None),
    "shekel": (_shekel, (-5, 15), SMALL, None),
    "rana": (_rana, (-520, 520), LARGE, None),
}


def classic(name: str, dimension: int = 2) -> Problem:
    """A function of section 4.3.2, with its global minima alone.

    As in the thesis, langerman, shekel and rana have two dimensions.
    """
    function, ends, in_two, in_more = look_up(FUNCTIONS, name)
    budget = in_two if whole("dimension", dimension, 2) == 2 else in_more
    if budget is None:
        raise ValueError(f"{name} has 2 dimensions, got {dimension}")
    box = [ends] * dimension
    problem = generate(name, function, box, _minima(name, dimension), random_stream(0))
    return replace(problem, budget=budget)


@cache
def _minima(name: str, dimension: int) -> Floats:
    function, ends, *_ = FUNCTIONS[name]
    box, ones = [ends] * dimension, np.ones((1, dimension))
    match name:
        case "rosenbrock" | "whitley":
            return ones
        case "schwefel":
            return np.full_like(ones, grid_minima(function, box[:1])[0, 0])
        case "ackley":
            start = np.array([[1.5, *[-1.1] * (dimension - 2), -0.75]])
            pair = descend(function, start, box, 1e-3).repeat(2, axis=0)
            pair[1, 0] *= -1  # even in the first variable
            return pair
        case "langerman" | "shekel" | "rana":
            samples = np.linspace(*box[0], GRID)
            points = lattice([samples] * 2)
            starts = points[np.argsort(function(points), kind="stable")[:STARTS]]
            found = descend(function, starts, box, 1 / GRID)
            return found[[function(found).argmin()]]
    return 0 * ones
