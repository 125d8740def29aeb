"""Tests of whether two points lie in one basin. `tell` says if they are apart, once it knows."""

import math

import numpy as np

from asktell.algorithms.atlas.chart import PRECISION, RESOLUTION, TIE, Basin, Chart
from asktell.algorithms.atlas.scene import Scene
from asktell.algorithms.atlas.smooth import Smooth
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import LARGEST
from asktell.core.record import record

STOPS = (0.38, 0.71, 0.12)
"""Where a segment is probed, from its worse end. No simple fractions: lattices dip there."""
CHORD = 1e-3
FLAT = 1e-2
"""A basin may be a valley if its least curvature is under this share of its greatest."""
SHALLOW = 1e-3
"""And if a stride that way should climb less than this share of the depth."""
STRIDE = 0.06
"""The longest step along a valley's floor."""
SETTLING = 40
"""Evaluations a dimension that a step may take to get back to the floor."""
STUMBLES = 8
"""How many steps may fail to bring the goal nearer."""


@record("atlas.RidgeTest")
class RidgeTest:
    """The hill-valley test (Ursem 1999): is any point between two ends worse than both?"""

    worse: Floats
    better: Floats
    level: float
    passed: int = 0

    @staticmethod
    def between(a: Basin, b: Basin, chart: Chart) -> "RidgeTest":
        worse, better = (a, b) if a.cost >= b.cost else (b, a)
        level = max(end.cost + end.blur for end in (a, b)) + chart.margin(RESOLUTION, worse.cost)
        # In noise each end is the luckiest of many results, and a probe is not.
        return RidgeTest(worse.point, better.point, level + 1.5 * chart.noise)

    def ask(self, scene: Scene) -> Points:
        return np.clip(self.worse + STOPS[self.passed] * (self.better - self.worse), 0, 1)[None]

    def tell(self, points: Points, costs: Costs, scene: Scene) -> bool | None:
        # The chord between two ends on one curved edge is outside it, however close they are.
        cuts_edge = LARGEST < costs[0] < math.inf and math.dist(self.worse, self.better) < CHORD
        if costs[0] > self.level and not cuts_edge:
            return True
        self.passed += 1
        return False if self.passed == len(STOPS) else None


def is_flat(basin: Basin, chart: Chart) -> bool:
    """Whether the search that found a basin saw a direction in which it may be level."""
    if basin.curvature is None:
        return basin.axes is not None and bool(np.linalg.cond(basin.axes) > 1 / FLAT)
    sizes = np.abs(np.linalg.eigvalsh(basin.curvature))
    shallow = 0.5 * sizes.min() * STRIDE**2 <= SHALLOW * chart.depth(basin.cost)
    return bool(shallow and sizes.min() <= FLAT * sizes.max())


@record("atlas.FloorWalk")
class FloorWalk:
    """Follows a level valley towards a goal, by steps that each settle back onto the floor.

    The chord of a curved valley crosses high ground, so the ridge test alone would make every
    point of its floor an optimum.
    """

    here: Floats
    goal: Floats
    heading: Floats
    level: float
    stride: float
    settling: Smooth | None = None
    strides: int = 0
    stumbles: int = 0

    @staticmethod
    def between(start: Basin, goal: Basin, chart: Chart) -> "FloorWalk | None":
        """None unless the two are level, and the start is flat in some direction."""
        if abs(start.cost - goal.cost) > chart.margin(TIE, goal.cost) or not is_flat(start, chart):
            return None
        stride = min(STRIDE, math.dist(start.point, goal.point) / 3)
        level = max(end.cost + 10 * end.blur for end in (start, goal))
        level += 2 * chart.margin(PRECISION, goal.cost)
        return FloorWalk(start.point, goal.point, goal.point - start.point, level, stride)

    def ask(self, scene: Scene) -> Points:
        if self.settling:
            return self.settling.ask(scene)
        return np.clip(self.here + self.heading * self.stride / math.hypot(*self.heading), 0, 1)[
            None
        ]

    def tell(self, points: Points, costs: Costs, scene: Scene) -> bool | None:
        lessons, ending = scene.lessons, None
        lessons.walked += len(costs)
        if self.settling:
            ending = self.settling.tell(points, costs, scene, thorough=True)
        elif costs[0] <= LARGEST:
            self.settling = Smooth.start(scene, points[0], float(costs[0]), self.stride / 4)
            self.settling.region.widest = self.stride / 2
        else:
            return True
        search = self.settling
        if search.cost > self.level:
            above = ending == "converged" or search.spent >= SETTLING * scene.dimension
            return True if above else None
        left, moved = math.dist(search.point, self.goal), math.dist(search.point, self.here)
        stumbled = math.dist(self.here, self.goal) - left < 0.2 * self.stride
        self.stumbles += stumbled
        if self.stumbles > STUMBLES or not 0.01 < moved / self.stride < 3:
            return True
        self.strides += moved > 0.3 * self.stride
        lessons.valleys |= self.strides > 1
        # Where the goal lies across the valley, keep on along it.
        self.heading = search.point - self.here if stumbled else self.goal - search.point
        self.here, self.settling = search.point, None
        return False if left < self.stride else None
