"""Tests of whether two points lie in one basin. `tell` says if they are apart, once it knows."""

import math

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Archive, Basin
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.model_search import ModelSearch
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import FAILED, LARGEST
from asktell.core.record import record


def explains(basin: Basin, point: Floats, cost: float, context: Context) -> bool:
    """Whether the basin's own model predicts `cost` at `point`, which then needs no test."""
    if "model tests" in context.without:
        return False
    predicted = basin.predicted_rise(point)
    return settings.EXPLAINED * predicted < cost - basin.cost < predicted / settings.EXPLAINED


def are_strict_minima(a: Basin, b: Basin, context: Context) -> bool:
    """Whether each one's model has the other far up its side, so that a hill must lie between."""
    archive = context.archive
    if "model tests" in context.without or is_elongated(a) or is_elongated(b):
        return False
    doubt = max(archive.tie(a.cost), settings.MODEL_HOPE * archive.gap(max(a.cost, b.cost)))
    rises = a.predicted_rise(b.point), b.predicted_rise(a.point)
    return all(rise > settings.CERTAIN * doubt for rise in rises)


def is_elongated(basin: Basin) -> bool:
    if basin.curvature is None:
        return basin.axes is not None and bool(np.linalg.cond(basin.axes) > 1 / settings.FLAT)
    sizes = np.linalg.eigvalsh(basin.curvature)
    return bool(sizes[0] <= settings.FLAT * sizes[-1])


def is_flat(basin: Basin, archive: Archive) -> bool:
    """Whether the search that found a basin saw a direction in which it may be level."""
    if archive.noise or not is_elongated(basin):
        return False
    if basin.curvature is None:
        return True
    climb = 0.5 * np.linalg.eigvalsh(basin.curvature)[0] * settings.STRIDE**2
    return bool(climb <= settings.SLIGHT * archive.depth(basin.cost))


@record("atlas.HillValleyTest")
class HillValleyTest:
    """Is any point between two ends worse than both (Ursem 1999)?

    A failure may be chance, so it counts as a hill only if it repeats at points close by.
    """

    worse: Floats
    better: Floats
    level: float
    passed: int = 0
    failures: int = 0

    @staticmethod
    def between(a: Basin, b: Basin, archive: Archive) -> "HillValleyTest":
        worse, better = (a, b) if a.cost >= b.cost else (b, a)
        level = max(end.cost + end.spread for end in (a, b)) + settings.DEVIATIONS * archive.noise
        margin = archive.margin(settings.RESOLUTION, worse.cost)
        return HillValleyTest(worse.point, better.point, level + margin)

    def ask(self, context: Context) -> Points:
        stop = settings.STOPS[self.passed] + settings.BESIDE * self.failures
        return np.clip(self.worse + stop * (self.better - self.worse), 0, 1)[None]

    def tell(self, points: Points, costs: Costs, context: Context) -> bool | None:
        if not (cost := float(costs[0])) < FAILED:
            self.failures += 1
            return True if self.failures > settings.REPEATS else None
        # The chord between two ends on one curved edge is outside it, however close they are.
        cuts_edge = cost > LARGEST and math.dist(self.worse, self.better) < settings.CHORD
        if cost > self.level and not cuts_edge:
            return True
        self.passed, self.failures = self.passed + 1, 0
        return False if self.passed == len(settings.STOPS) else None


@record("atlas.ValleyWalk")
class ValleyWalk:
    """Follows a level valley towards a goal, by steps that each settle back onto the floor.

    This is predictor-corrector continuation. The chord of a curved valley crosses high ground, so
    the hill-valley test alone would make every point of its floor an optimum.
    """

    here: Floats
    goal: Floats
    heading: Floats
    level: float
    stride: float
    corrector: ModelSearch | None = None
    strides: int = 0
    stumbles: int = 0

    @staticmethod
    def between(start: Basin, goal: Basin, archive: Archive) -> "ValleyWalk | None":
        """None unless the two are level, and the start is flat in some direction."""
        if abs(start.cost - goal.cost) > archive.tie(goal.cost) or not is_flat(start, archive):
            return None
        stride = min(settings.STRIDE, math.dist(start.point, goal.point) / 3)
        level = max(end.cost + settings.SIGNAL * end.spread for end in (start, goal))
        level += 2 * archive.margin(settings.PRECISION, goal.cost)
        return ValleyWalk(start.point, goal.point, goal.point - start.point, level, stride)

    def ask(self, context: Context) -> Points:
        if self.corrector:
            return self.corrector.ask(context, self.corrector.block(context))
        step = self.heading * self.stride / math.hypot(*self.heading)
        return np.clip(self.here + step, 0, 1)[None]

    def tell(self, points: Points, costs: Costs, context: Context) -> bool | None:
        adaptation, ending = context.adaptation, None
        adaptation.walked += len(costs)
        if self.corrector:
            ending = self.corrector.tell(points, costs, context, thorough=True)
        elif costs[0] <= LARGEST:
            self.corrector = ModelSearch.start(context, points[0], float(costs[0]), self.stride / 4)
            self.corrector.region.widest = self.stride / 2
        else:
            return True
        search = self.corrector
        if search.cost > self.level:
            lost = ending == "converged" or search.spent >= 3 * context.search_cost
            return True if lost or not context.may_walk(-context.search_cost) else None
        left, moved = math.dist(search.point, self.goal), math.dist(search.point, self.here)
        stumbled = math.dist(self.here, self.goal) - left < settings.HEADWAY * self.stride
        self.stumbles += stumbled
        if self.stumbles > settings.STUMBLES or not 1 / settings.CERTAIN < moved / self.stride < 3:
            return True
        self.strides += moved > settings.HEADWAY * self.stride
        adaptation.valleys |= self.strides > 1
        # Where the goal lies across the valley, keep on along it.
        self.heading = search.point - self.here if stumbled else self.goal - search.point
        self.here, self.corrector = search.point, None
        return False if left < self.stride else None
