"""Evaluates guesses, and follows up those that look good."""

import math
from dataclasses import replace

import numpy as np

from asktell.algorithms.atlas.chart import TIE, Basin, Chart, distances
from asktell.algorithms.atlas.expedition import Expedition
from asktell.algorithms.atlas.filing import Filing
from asktell.algorithms.atlas.scene import Scene
from asktell.algorithms.atlas.smooth import Smooth
from asktell.algorithms.atlas.task import Outcome, Task
from asktell.core.arrays import Costs, Points
from asktell.core.costs import LARGEST
from asktell.core.record import record

EXPLAINED = 0.4
"""A guess is in a known basin if it is this share as bad as that basin's curvature predicts."""
CHANCES = 4
"""How many of a block's near misses are looked at, for the one search that it may start."""
CHECK = 0.03
"""How far out a dent is checked, as a share of the way to the nearest known one."""


@record("atlas.Trials")
class Trials(Task):
    """A block of guesses from one basin."""

    points: Points
    parent: Basin
    near_miss: float
    """A guess within this share of the depth of a parent of interest is worth a search."""
    bar: float = -math.inf
    """A guess below this cost may be one more dent of a rugged funnel."""
    exact: bool = False

    def ask(self, scene: Scene) -> Points:
        return self.points

    def tell(self, points: Points, costs: Costs, scene: Scene) -> Outcome:
        chart, parent = scene.chart, self.parent
        wanted = chart.wanted(parent.cost)
        limit = parent.cost + (self.near_miss * (chart.ground - parent.cost) if wanted else 0.0)
        follow: list[Task] = []
        chances = CHANCES
        for row in np.argsort(costs, kind="stable").tolist():
            if (cost := float(costs[row])) > LARGEST:
                break
            shape = parent.width, parent.curvature, parent.axes, parent.blur
            guess = Basin(points[row].copy(), cost, *shape, exact=self.exact)
            if wanted and abs(cost - parent.cost) <= chart.margin(TIE, cost):
                follow.append(Filing(guess))  # taken for an optimum, and polished in due course
            elif cost < self.bar and parent.curvature is None:
                follow.append(DentCheck(guess, cost < parent.cost and not follow))
            elif cost < limit and chances > 0:
                chances -= 1
                if not _explained(guess, chart):
                    follow.append(_descend(guess, scene))
                    chances = 0
            elif cost > max(self.bar, parent.cost + chart.margin(TIE, cost)):
                break
        return Outcome(follow=follow)


@record("atlas.DentCheck")
class DentCheck(Task):
    """Tests whether a guess has landed right in a dent, where a search would cost far more."""

    guess: Basin
    promising: bool

    def ask(self, scene: Scene) -> Points:
        guess = self.guess
        size = CHECK * float(distances(scene.chart.points, guess.point).min())
        self.guess = replace(guess, width=0.05 * size)
        moves = scene.rng.standard_normal((2, scene.dimension)) * size / math.sqrt(scene.dimension)
        return np.clip(guess.point + np.vstack([moves, -moves]), 0.0, 1.0)

    def tell(self, points: Points, costs: Costs, scene: Scene) -> Outcome:
        if costs.min() > self.guess.cost:
            return Outcome(follow=[Filing(self.guess)])
        return Outcome(follow=[_descend(self.guess, scene)] if self.promising else [])


@record("atlas.Nudge")
class Nudge(Task):
    """One point beside a basin, and a search from there whatever it costs."""

    point: Points
    radius: float

    def ask(self, scene: Scene) -> Points:
        return self.point

    def tell(self, points: Points, costs: Costs, scene: Scene) -> Outcome:
        if costs[0] > LARGEST:
            return Outcome()
        search = Smooth.start(scene, points[0], float(costs[0]), self.radius)
        return Outcome(follow=[Expedition.of(search)])


def _explained(guess: Basin, chart: Chart) -> bool:
    known = chart.basins[int(distances(chart.points, guess.point).argmin())]
    if known.curvature is None:
        return False
    offset = guess.point - known.point
    return bool(guess.cost - known.cost > EXPLAINED * 0.5 * abs(offset @ known.curvature @ offset))


def _descend(guess: Basin, scene: Scene) -> Expedition:
    """A search that expects its parent's curvature, once a ridge test has shown it worthwhile."""
    radius = 0.1 * float(distances(scene.chart.points, guess.point).min())
    search = Smooth.start(scene, guess.point, guess.cost, radius, guess.curvature)
    expedition = Expedition.of(search)
    expedition.look_ahead(scene)
    return expedition
