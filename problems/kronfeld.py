"""The three problems of Kronfeld and Zell (2010, table I), and their threshold score."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from problems.by_name import look_up, portable
from problems.generator.warp import random_rotation
from problems.problem import Floats, Function, Problem

THRESHOLDS = {
    "rastrigin": {10: (-0.5, 15.5), 30: (-0.5, 79.5)},
    "schwefel": {10: (0.0, 800.0), 30: (0.0, 3200.0)},
    "rana": {10: (-5000.0, -3400.0), 30: (-15000.0, -8600.0)},
}
LONG_RUN = 20_000
"""Evaluations for each variable."""
BINS = 16
CLUSTER_RADIUS = 0.01
"""As a fraction of the range. The paper gives none; Rastrigin's minima lie ten times as far."""
REFINEMENT = 100
"""Nelder-Mead's evaluations for each variable."""
SETTLED = 0.02
"""A simplex that has shrunk to this fraction of the accuracy is taken to go no farther."""
SCHWEFEL_OPTIMUM = 420.968746359982


@dataclass(frozen=True, eq=False, kw_only=True)
class ThresholdProblem(Problem):
    """A problem with too many minima to list.

    Attributes:
        thresholds: A bound below the reachable values, and the value under which a minimum is
            of interest.
    """

    thresholds: tuple[float, float]

    @property
    def best_value(self) -> float:
        if not len(self.optima):
            raise ValueError(f"{self.name} has no known optimum; score it by threshold_score")
        return super().best_value


def kronfeld(name: str, dimension: int = 10) -> ThresholdProblem:
    """The problem "rastrigin", "schwefel" or "rana", minimised, in 10 or 30 dimensions.

    Rastrigin's shift and rotation come from a fixed seed, where the paper uses the data files
    of CEC 2005. The paper fixes one axis of Rana's rotation, and plane rotations complete it
    here; its optimum is not known.
    """
    if dimension not in look_up(THRESHOLDS, name):
        raise ValueError(f"thresholds exist for dimension 10 and 30, got {dimension!r}")
    return portable(_problem, name, int(dimension))


def _problem(name: str, dimension: int) -> ThresholdProblem:
    function, limit, optima = _BUILDERS[name](dimension)
    return ThresholdProblem(
        name=f"{name} {dimension}-D",
        function=function,
        bounds=[(-limit, limit)] * dimension,
        maximize=False,
        optima=optima,
        radius=CLUSTER_RADIUS * 2 * limit,
        budget=LONG_RUN * dimension,
        thresholds=THRESHOLDS[name][dimension],
    )


def threshold_score(
    problem: ThresholdProblem, x: ArrayLike, accuracy: float | None = None
) -> float:
    """The number of distinct good points in `x` (k, D), weighted by value (eq. 3).

    Points linked by steps within the problem's radius count once, by their best. The
    thresholds' interval has 16 bins, which weigh from 1 down to 1/16. With an `accuracy`, a
    fraction of the range, a point counts only if Nelder-Mead finds no better one farther away
    than that: the refined score. Without, this is the online score.
    """
    from scipy.cluster.hierarchy import fclusterdata

    if accuracy is not None and not 0 < accuracy < 1:
        raise ValueError(f"accuracy must be a fraction of the range, got {accuracy!r}")
    low, high = problem.thresholds
    points = problem.rows(x)
    values = problem(points)
    rows = np.argsort(values, kind="stable")[: np.count_nonzero(values < high)]
    if len(rows) > 1:
        clusters = fclusterdata(points[rows], problem.radius, "distance", method="single")
        rows = rows[np.unique(clusters, return_index=True)[1]]
    if accuracy is not None:
        rows = rows[np.array([_stays(problem, points[row], accuracy) for row in rows], bool)]
    bins = np.floor(BINS * (values[rows] - low) / (high - low)).clip(0, BINS - 1)
    return float((1 - bins / BINS).sum())


def _stays(problem: Problem, start: Floats, accuracy: float) -> bool:
    """Whether Nelder-Mead's best point stays within `accuracy` of `start`."""
    from scipy.optimize import OptimizeResult, minimize

    low, high = np.transpose(problem.bounds)
    reach = accuracy * float((high - low).max())

    def value(point: Floats) -> float:
        return float(problem.function(point.clip(low, high)[None])[0])

    def stop_once_away(intermediate_result: OptimizeResult) -> None:
        moved = intermediate_result.x - start
        if moved @ moved > reach**2:
            raise StopIteration

    inwards = np.where(start < (low + high) / 2, reach, -reach) / 2
    options: Any = {
        "initial_simplex": np.vstack([start, start + np.diag(inwards)]),
        "maxfev": REFINEMENT * len(start),
        "xatol": SETTLED * reach,
        "fatol": np.inf,
    }
    found = minimize(value, start, method="Nelder-Mead", callback=stop_once_away, options=options)
    return bool(np.linalg.norm(found.x.clip(low, high) - start) <= reach)


def _rastrigin(dimension: int) -> tuple[Function, float, Floats]:
    rng = np.random.default_rng(dimension)
    shift = rng.uniform(-4, 4, dimension)
    rotation = random_rotation(dimension, rng)

    def function(x: Floats) -> Floats:
        z = (x - shift) @ rotation
        values: Floats = 10 * dimension + (z * z - 10 * np.cos(2 * np.pi * z)).sum(axis=1)
        return values

    return function, 5.0, shift[None]


def _schwefel(dimension: int) -> tuple[Function, float, Floats]:
    def function(x: Floats) -> Floats:
        values: Floats = 418.9829 * dimension - (x * np.sin(np.sqrt(np.abs(x)))).sum(axis=1)
        return values

    return function, 512.0, np.full((1, dimension), SCHWEFEL_OPTIMUM)


def _rana(dimension: int) -> tuple[Function, float, Floats]:
    rotation = _onto_first_axis(np.arange(1.0, dimension + 1))

    def function(x: Floats) -> Floats:
        z = x @ rotation
        here, after = z[:, :-1], z[:, 1:] + 1
        a, b = np.sqrt(np.abs(after - here)), np.sqrt(np.abs(after + here))
        # Table I's sin a cos b and cos a sin b, with two sines in place of four.
        terms = (here + after) * np.sin(a + b) + (here - after) * np.sin(a - b)
        values: Floats = terms.sum(axis=1) / 2
        return values

    return function, 512.0, np.empty((0, dimension))


def _onto_first_axis(direction: Floats) -> Floats:
    """A rotation M for which `direction` @ M lies along the first axis."""
    rotation = np.eye(len(direction))
    for axis in range(1, len(direction)):
        plane = [0, axis]
        along, across = direction @ rotation[:, plane]
        turn = np.array([[along, -across], [across, along]]) / np.hypot(along, across)
        rotation[:, plane] = rotation[:, plane] @ turn
    return rotation


_BUILDERS: dict[str, Callable[[int], tuple[Function, float, Floats]]] = {
    "rastrigin": _rastrigin,
    "schwefel": _schwefel,
    "rana": _rana,
}
"""Each gives the function, the half-width of its box and its known optima."""
