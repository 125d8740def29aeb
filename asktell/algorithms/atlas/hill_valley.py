"""Tests of whether two points lie in one basin. `tell` says if they are apart, once it knows."""

import math

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Archive, Basin
from asktell.algorithms.atlas.context import Context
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
    if "model tests" in context.without or any(end.stuck or is_elongated(end) for end in (a, b)):
        return False
    doubt = max(archive.tie(a.cost), settings.MODEL_HOPE * archive.gap(max(a.cost, b.cost)))
    rises = a.predicted_rise(b.point), b.predicted_rise(a.point)
    return all(rise > settings.CERTAIN * doubt for rise in rises)


def is_elongated(basin: Basin) -> bool:
    if basin.curvature is None:
        return basin.axes is not None and bool(np.linalg.cond(basin.axes) > 1 / settings.FLAT)
    sizes = np.linalg.eigvalsh(basin.curvature)
    return bool(sizes[0] <= settings.FLAT * sizes[-1])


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
