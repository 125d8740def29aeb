"""Problems that serve one table each: those that get noise, and ill-conditioned valleys."""

from dataclasses import replace

import numpy as np
from scipy.stats import special_ortho_group

from asktell.core.arrays import Floats
from problems import Problem
from problems.problem import Function

DEVIATION = 1.0
"""Of the noise. Each of `NOISY` rises by a few hundred of these within its bounds."""
HIMMELBLAU_MINIMA = [
    (3.0, 2.0),
    (-2.805118086952745, 3.131312518250573),
    (-3.779310253377747, -3.283185991286170),
    (3.584428340330492, -1.848126526964404),
]
_BOWL_CENTRE = np.array([0.7, -1.1])
_ELLIPSOID_CENTRE = np.array([0.9, -0.6, 0.3, -1.2, 0.5])
_ELLIPSOID_AXES = special_ortho_group.rvs(5, random_state=0)


def _bowl(x: Floats) -> Floats:
    return 1 + 10 * ((x - _BOWL_CENTRE) ** 2).sum(axis=1)


def _himmelblau(x: Floats) -> Floats:
    a, b = x.T
    return (a**2 + b - 11) ** 2 + (a + b**2 - 7) ** 2


def _ellipsoid(x: Floats) -> Floats:
    return ((x - _ELLIPSOID_CENTRE) @ _ELLIPSOID_AXES) ** 2 @ np.geomspace(1, 30, 5)


def _valley(x: Floats) -> Floats:
    """Rosenbrock's, with gentler walls."""
    return (10 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def _problem(name: str, function: Function, bound: float, minima: Floats | list) -> Problem:
    dimension = len(minima[0])
    return Problem(
        name=name,
        function=function,
        bounds=[(-bound, bound)] * dimension,
        maximize=False,
        optima=np.array(minima),
        radius=1.0,
        budget=100 * dimension,
    )


NOISY = {
    problem.name: problem
    for problem in (
        _problem("Bowl", _bowl, 3.0, [_BOWL_CENTRE]),
        _problem("Himmelblau", _himmelblau, 5.0, HIMMELBLAU_MINIMA),
        _problem("Ellipsoid", _ellipsoid, 3.0, [_ELLIPSOID_CENTRE]),
        _problem("Valley", _valley, 2.0, [np.ones(3)]),
    )
}
"""The true functions."""


def with_noise(problem: Problem, seed: int) -> Function:
    """What the optimiser is told. The stream is not the one that an optimiser of this seed has."""
    rng = np.random.default_rng([seed, 1])
    return lambda x: problem(x) + rng.normal(0, DEVIATION, len(x))


class Valleys:
    """The lowest of several rotated, skewed valleys, whose centres are its only local minima.

    Along each axis of a valley, the curvature on one side is `SKEW` times that on the other.
    """

    DIMENSION = 20
    COUNT = 4
    SKEW = 10
    FLATTEST = 0.01
    """The least curvature: values within 0.1 of the best reach a third of the way across."""

    def __init__(self, condition: float, seed: int) -> None:
        rng = np.random.default_rng([seed, 3])
        self.centres = rng.uniform(-4, 4, (self.COUNT, self.DIMENSION))
        self._axes = special_ortho_group.rvs(self.DIMENSION, self.COUNT, random_state=rng)
        self._curvatures = self.FLATTEST * np.geomspace(1, condition, self.DIMENSION)

    def heights(self, x: Floats) -> Floats:
        """(COUNT, k) each valley's value at the points `x` (k, D)."""
        z = (x - self.centres[:, None]) @ self._axes
        return (np.where(z > 0, self.SKEW, 1) * z**2) @ self._curvatures

    def bottoms(self, x: Floats) -> Floats:
        """(k, D) the centre of the valley that each point is in."""
        return self.centres[self.heights(x).argmin(axis=0)]

    def problem(self, budget: int) -> Problem:
        problem = _problem("Valleys", lambda x: self.heights(x).min(axis=0), 5.0, self.centres)
        return replace(problem, budget=budget)
