"""Scores for a set of reported points, for a run, and for a set of runs."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from problems.problem import Floats, Problem

ACCURACIES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
"""The CEC niching competitions' five levels: how close in value to an optimum a point must be."""

Which: TypeAlias = Literal["global", "local", "all"]


def count_peaks(problem: Problem, x: ArrayLike, accuracy: float) -> int:
    """How many global optima the points `x` (k, D) have found, as the competitions count.

    Best first, a point within `accuracy` of the best value is a new peak unless an earlier
    peak lies within the problem's radius. The count stops at the known number.
    """
    _check(accuracy)
    points, values = _evaluated(problem, x)
    order = np.argsort(-values if problem.maximize else values, kind="stable")
    left = points[order[np.abs(values[order] - problem.best_value) <= accuracy]]
    found, known = 0, len(problem.global_optima)
    while len(left) and found < known:
        left = left[np.linalg.norm(left - left[0], axis=1) > problem.radius]
        found += 1
    return found


def peak_ratio(
    problem: Problem, x: ArrayLike, accuracy: float | None = None, *, which: Which = "global"
) -> float:
    """The share of the global, the local or all known optima that `x` (k, D) has found.

    Global optima are counted by `count_peaks`, local ones as in `evaluations_to_optima`.
    With no `accuracy`, this is the mean over `ACCURACIES`.
    """
    known = int(_wanted(problem, which).sum())
    levels = ACCURACIES if accuracy is None else (accuracy,)
    found = 0
    for level in levels:
        if which != "local":
            found += count_peaks(problem, x, level)
        if which != "global":
            found += int(np.isfinite(_first_found(problem, x, level)[~problem.is_global]).sum())
    return found / len(levels) / known


def maximum_peak_ratio(problem: Problem, x: ArrayLike) -> float:
    """The summed heights that `x` (k, D) has reached on the known optima, over their true sum.

    Each point belongs to its nearest optimum, and each optimum counts with its nearest such
    point (Kronfeld and Zell 2010, eq. 1). Height is the value, or the depth below zero if the
    problem is minimised, and every optimum's must be positive.
    """
    sign = 1 if problem.maximize else -1
    heights = sign * problem.optimum_values
    if heights.min() <= 0:
        raise ValueError(
            f"the maximum peak ratio needs every optimum {'above' if sign > 0 else 'below'} zero, "
            f"but {problem.name} has one at {sign * heights.min():g}"
        )
    points, values = _evaluated(problem, x)
    points, values = points[np.isfinite(values)], values[np.isfinite(values)]
    distance, nearest = _nearest(problem, points)
    order = np.argsort(distance, kind="stable")
    covered, first = np.unique(nearest[order], return_index=True)
    reached = np.clip(sign * values[order[first]], 0, heights[covered])
    return float(reached.sum() / heights.sum())


def static_f1(problem: Problem, x: ArrayLike, accuracy: float | None = None) -> float:
    """The harmonic mean of the peak ratio and the share of `x` (k, D) that count as peaks.

    With no `accuracy`, this is the mean over `ACCURACIES`.
    """
    reported, known = len(problem.rows(x)), len(problem.global_optima)
    return 2 * known * peak_ratio(problem, x, accuracy) / (reported + known)


def dynamic_f1(
    problem: Problem,
    reports: Iterable[tuple[int, ArrayLike]],
    accuracy: float | None = None,
    *,
    budget: int | None = None,
) -> float:
    """The mean of `static_f1` over the budget, which is the problem's own by default.

    Each report is (evaluations so far, points (k, D)) and stands until the next. Before the
    first, the score is 0.
    """
    budget = problem.budget if budget is None else budget
    if not budget > 0:
        raise ValueError(f"budget must be positive, got {budget!r}")
    area, since, score = 0.0, 0, 0.0
    for evaluations, x in reports:
        if not since <= evaluations <= budget:
            raise ValueError(
                f"reports must be in order and within the budget of {budget} evaluations, "
                f"got {evaluations} after {since}"
            )
        area += score * (evaluations - since)
        since, score = evaluations, static_f1(problem, x, accuracy)
    return (area + score * (budget - since)) / budget


def evaluations_to_optima(
    problem: Problem, x: ArrayLike, accuracy: float, *, which: Which = "global"
) -> Floats:
    """(n,) the evaluations that a run took to find 1, 2, ... n optima; infinite where it did not.

    `x` (k, D) is every point in the order evaluated. A point finds the nearest known optimum
    if it, and the point halfway there, are within `accuracy` of that optimum's value. The
    halfway point rules out one that only crosses this level on the slope of another basin.
    """
    wanted = _wanted(problem, which)
    return np.sort(_first_found(problem, x, accuracy)[wanted])


def success_rate(evaluations: ArrayLike) -> float:
    """The share of runs that succeeded, from the evaluations that each took to do so.

    A run that failed is None, NaN or infinite, as `evaluations_to_optima(...)[-1]` gives.
    """
    return float(np.isfinite(_runs(evaluations)).mean())


def success_performance(evaluations: ArrayLike) -> float:
    """The mean evaluations of the successful runs over the success rate; infinite with none."""
    runs = _runs(evaluations)
    rate = success_rate(runs)
    return float(runs[np.isfinite(runs)].mean()) / rate if rate else np.inf


def _runs(evaluations: ArrayLike) -> Floats:
    runs = np.asarray(evaluations, float)
    if runs.ndim != 1 or not len(runs):
        raise ValueError(f"evaluations must hold one number for each run, got shape {runs.shape}")
    return runs


def _check(accuracy: float) -> None:
    if not accuracy >= 0:
        raise ValueError(f"accuracy must be a distance in value, at least 0, got {accuracy!r}")


def _wanted(problem: Problem, which: Which) -> NDArray[np.bool_]:
    if which not in ("global", "local", "all"):
        raise ValueError(f'which must be "global", "local" or "all", got {which!r}')
    wanted = np.where(problem.is_global, which != "local", which != "global")
    if not wanted.any():
        raise ValueError(f"{problem.name} lists no {which} optima")
    return wanted


def _evaluated(problem: Problem, x: ArrayLike) -> tuple[Floats, Floats]:
    """The points, each moved to the copy of the landscape that holds the optima, and values."""
    points = problem.rows(x)
    return (problem.fold(points) if problem.fold else points), problem(points)


def _nearest(problem: Problem, points: Floats) -> tuple[Floats, NDArray[np.intp]]:
    from scipy.spatial import KDTree

    distance, nearest = KDTree(problem.optima).query(points)
    return np.asarray(distance), np.asarray(nearest)


def _first_found(problem: Problem, x: ArrayLike, accuracy: float) -> Floats:
    """(n,) for each known optimum, the place from 1 of the first point that finds it."""
    _check(accuracy)
    points, values = _evaluated(problem, x)
    levels = problem.optimum_values
    rows = np.flatnonzero((values >= levels.min() - accuracy) & (values <= levels.max() + accuracy))
    _, nearest = _nearest(problem, points[rows])
    level = np.abs(values[rows] - levels[nearest]) <= accuracy
    rows, nearest = rows[level], nearest[level]
    halfway = problem((points[rows] + problem.optima[nearest]) / 2)
    joined = np.abs(halfway - levels[nearest]) <= accuracy
    first = np.full(len(levels), np.inf)
    np.minimum.at(first, nearest[joined], rows[joined] + 1.0)
    return first
