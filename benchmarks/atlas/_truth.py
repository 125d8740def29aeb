"""Which entries of a list are true local optima, by a descent that shares nothing with Atlas."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from asktell.core.arrays import Floats, Mask
from problems import Problem

NEAR = 1e-3
"""An entry is at an optimum if no parameter is farther from it than this share of its range."""
REACH = 5e-3
"""A descent stays in a box of this half-width, then moves the box, so that it jumps no hill."""
MOST_BOXES = 1000
STEP = 1e-7
"""Of the finite differences."""
NUDGE = 1e-5
"""A descent starts this far off the entry, lest it rest on a saddle."""
LEVEL = 1e-9
"""Values that differ by less than this share of their size, or of 1, are level."""
KINKED = ("equaliser", "ranging")
"""The problems on which a gradient method stalls."""


class Verdicts(NamedTuple):
    """For each entry: whether it is at a local optimum, and whether its basin is listed above."""

    true: Mask
    repeat: Mask


class _Surface:
    """A problem as costs over the unit cube."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._low, self._high = np.transpose(problem.bounds)

    def unit(self, x: Floats) -> Floats:
        return (self.problem.rows(x) - self._low) / (self._high - self._low)

    def __call__(self, unit: Floats) -> Floats:
        values = self.problem(self._low + unit * (self._high - self._low))
        return -values if self.problem.maximize else values

    def with_gradient(self, point: Floats) -> tuple[float, Floats]:
        steps = STEP * np.eye(len(point))
        above, below = (point + steps).clip(0, 1), (point - steps).clip(0, 1)
        costs = self(np.vstack([above, below, point]))
        return costs[-1], np.subtract(*costs[:-1].reshape(2, -1)) / (above - below).diagonal()

    def is_level(self, start: Floats, end: Floats) -> bool:
        costs = self(np.linspace(start, end, 12))
        return bool(np.ptp(costs) <= LEVEL * max(1.0, abs(costs[0])))


def _lowest_nearby(f: _Surface, point: Floats) -> Floats:
    box = np.column_stack([point - REACH, point + REACH]).clip(0, 1)

    def at_the_side(x: Floats) -> None:
        if np.abs(x - point).max() > 0.99 * REACH:
            raise StopIteration

    options = {"ftol": 0, "gtol": 0, "maxiter": 500, "maxcor": 40}
    search = {"method": "L-BFGS-B", "jac": True, "callback": at_the_side, "options": options}
    end = minimize(f.with_gradient, point, bounds=box, **search).x
    if f.problem.name in KINKED and np.abs(end - point).max() < REACH / 2:
        sides = np.diag(np.where(end < box.mean(axis=1), NEAR, -NEAR))
        options = {
            "initial_simplex": np.vstack([end, end + sides]),
            "adaptive": True,
            "xatol": 1e-6,
        }
        end = minimize(f, end, method="Nelder-Mead", bounds=box, options=options).x
    return end


def _descend(f: _Surface, point: Floats, known: Floats) -> Floats:
    """The bottom of the point's basin. Coming to one of the `known` optima ends the descent."""
    point = (point + np.random.default_rng(0).normal(0, NUDGE, len(point))).clip(0, 1)
    for _ in range(MOST_BOXES):
        gaps = np.abs(known - point).max(axis=1)
        if gaps.min() <= NEAR:
            return known[gaps.argmin()]
        point, before = _lowest_nearby(f, point), point
        if np.abs(point - before).max() < NEAR / 10:
            break
    return point


def judge(problem: Problem, x: Floats, bottoms: Floats | None = None) -> Verdicts:
    """The verdicts on entries `x` (k, D), best first.

    `bottoms` (k, D) are the optima of their basins, where a formula gives them. Two entries share
    a basin if these are near one another, or the line between them is level.
    """
    f = _Surface(problem)
    points, known = f.unit(x), f.unit(problem.optima)
    ends = [_descend(f, point, known) for point in points] if bottoms is None else f.unit(bottoms)
    ends = np.reshape(ends, points.shape)
    costs, repeat = f(ends), np.zeros(len(ends), bool)
    for row, end in enumerate(ends):
        near = np.abs(ends[:row] - end).max(axis=1) <= NEAR
        tied = np.isclose(costs[:row], costs[row], rtol=LEVEL, atol=LEVEL)
        repeat[row] = near.any() or any(f.is_level(end, other) for other in ends[:row][tied])
    return Verdicts(np.abs(ends - points).max(axis=1) <= NEAR, repeat)
