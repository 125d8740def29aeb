"""Equations with known solutions, and the problem of minimising their error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from problems.problem import Floats, Function, Problem

EVALUATIONS_PER_DIMENSION = 1000


def mean_square(errors: Floats) -> Floats:
    return np.asarray((errors * errors).mean(axis=1))


def mean_absolute(errors: Floats) -> Floats:
    return np.asarray(np.abs(errors).mean(axis=1))


def largest(errors: Floats) -> Floats:
    return np.asarray(np.abs(errors).max(axis=1))


@dataclass(frozen=True, eq=False)
class System:
    """Errors whose norm is least at `solutions` (n, D), and nowhere else within `bounds`.

    Attributes:
        errors: Maps points (k, D) to errors (k, m).
        scale: Multiplies the norm: a power of ten at which values within 0.1 of the least, the
            loosest of the standard accuracies, lie only around the solutions.
    """

    errors: Callable[[Floats], Floats]
    bounds: list[tuple[float, float]]
    solutions: Floats
    scale: float
    norm: Function = mean_square

    def problem(self, name: str) -> Problem:
        return Problem(
            name=name,
            function=lambda x: self.scale * self.norm(self.errors(x)),
            bounds=self.bounds,
            maximize=False,
            optima=self.solutions,
            radius=half_least_gap(self.solutions),
            budget=EVALUATIONS_PER_DIMENSION * len(self.bounds),
        )


def half_least_gap(optima: Floats) -> float:
    """Half the distance between the two closest of `optima` (n, D), as a problem's radius."""
    gaps = np.linalg.norm(optima[:, None] - optima, axis=2)
    return float(gaps[gaps > 0].min() / 2)


def in_any_order(terms: ArrayLike) -> Floats:
    """(n!, n p) the parameters of n interchangeable `terms` (n, p), in every order."""
    rows = np.asarray(terms, float)
    return np.array([np.concatenate(order) for order in permutations(rows)])


def roots(function: Function, low: float, high: float) -> Sequence[float]:
    """Where a function of one variable changes sign, on a grid of 2000 and then exactly."""
    from scipy.optimize import brentq

    grid = np.linspace(low, high, 2000)
    changes = np.flatnonzero(np.diff(function(grid) > 0))
    return [
        brentq(lambda x: float(function(np.array([x]))[0]), grid[i], grid[i + 1], xtol=1e-15)
        for i in changes
    ]


def joints(start: complex, end: complex, first: float, second: float) -> list[complex]:
    """The two points of the plane that are `first` from `start` and `second` from `end`."""
    span = abs(end - start)
    along = (span**2 + first**2 - second**2) / (2 * span)
    across = (first**2 - along**2) ** 0.5
    return [start + (end - start) / span * complex(along, side * across) for side in (1, -1)]
