"""Scores for a set of reported points, by the counting of the CEC niching competitions."""

import numpy as np
from numpy.typing import ArrayLike

from problems.problem import Problem

ACCURACIES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
"""The competitions' five levels: how close in value to the best a peak must be."""


def count_peaks(problem: Problem, x: ArrayLike, accuracy: float) -> int:
    """How many global optima the points `x` (k, D) have found.

    Best first, a point within `accuracy` of the best value is a new peak unless an earlier
    peak lies within the problem's radius. The count stops at the known number.
    """
    if not accuracy >= 0:
        raise ValueError(f"accuracy must be a distance in value, at least 0, got {accuracy!r}")
    points = problem.rows(x)
    values = problem(points)
    order = np.argsort(-values if problem.maximize else values, kind="stable")
    left = points[order[np.abs(values[order] - problem.best_value) <= accuracy]]
    found, known = 0, len(problem.global_optima)
    while len(left) and found < known:
        left = left[np.linalg.norm(left - left[0], axis=1) > problem.radius]
        found += 1
    return found


def peak_ratio(problem: Problem, x: ArrayLike, accuracy: float | None = None) -> float:
    """The share of the global optima that `x` (k, D) has found.

    With no `accuracy`, this is the mean over `ACCURACIES`.
    """
    return _mean_count(problem, x, accuracy) / len(problem.global_optima)


def static_f1(problem: Problem, x: ArrayLike, accuracy: float | None = None) -> float:
    """The harmonic mean of the peak ratio and the share of `x` (k, D) that count as peaks.

    With no `accuracy`, this is the mean over `ACCURACIES`.
    """
    reported, known = len(problem.rows(x)), len(problem.global_optima)
    return 2 * _mean_count(problem, x, accuracy) / (reported + known)


def _mean_count(problem: Problem, x: ArrayLike, accuracy: float | None) -> float:
    levels = ACCURACIES if accuracy is None else (accuracy,)
    return sum(count_peaks(problem, x, level) for level in levels) / len(levels)
