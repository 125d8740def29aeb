"""The two local searches, each with the rules for when it has finished."""

import math
from dataclasses import field
from typing import Literal

import numpy as np

from asktell.algorithms.atlas.chart import Basin, Chart
from asktell.arrays import Costs, Floats, Points
from asktell.costs import FAILED, LARGEST
from asktell.record import record
from asktell.searches.cma import CMA, MAX_CONDITION
from asktell.searches.trust_region import TrustRegion

Ending = Literal["converged", "hopeless", "stuck"]

SMOOTH_HOPE = 1e-3
"""A model that promises less than this share of the gap to the range of interest stops."""
ROUGH_HOPE = 0.03
"""Likewise for all the variation that an evolution strategy has lately seen."""
COLLAPSE = 1e-8
"""A smooth basin has settled long before the trust region is this small."""
FINEST_STEP = 1e-16
WINDOW = 5
PATIENCE = 6
"""An evolution strategy is stuck after this many windows without progress."""
LATE = 1500
CROWD_MODEL = 8


@record
class Smooth:
    """A trust-region search: dozens of evaluations for a basin that a quadratic describes."""

    region: TrustRegion
    spent: int = 0

    @property
    def point(self) -> Floats:
        return self.region.center

    @property
    def cost(self) -> float:
        return self.region.cost

    @property
    def width(self) -> float:
        return self.region.radius

    def ask(self, rng: np.random.Generator, crowd: int, evaluations: int) -> Points:
        n = len(self.point)
        count = max(n // 2, crowd // CROWD_MODEL, evaluations // (LATE * n), 1)
        return self.region.ask(rng, min(count, n + 1))

    def tell(self, points: Points, costs: Costs, chart: Chart, thorough: bool) -> Ending | None:
        region, n = self.region, len(self.point)
        region.tell(points, costs)
        self.spent += len(costs)
        if region.promise <= chart.tolerance(self.cost):
            return "converged"
        gap = 0.0 if thorough else chart.gap(self.cost)
        if region.relief < gap * 0.3 and region.promise < SMOOTH_HOPE * gap:
            return "hopeless"
        if region.radius < COLLAPSE or self.spent > 100 + 60 * n + 6 * n * n:
            return "stuck"
        return None

    def basin(self) -> Basin:
        return Basin(self.point, self.cost, self.width, curvature=self.region.curvature)


@record
class Rough:
    """CMA-ES: it averages over ruggedness and noise, and follows kinks and edges."""

    strategy: CMA
    point: Floats
    cost: float = FAILED
    lows: list[float] = field(default_factory=list)
    """The lowest cost of each recent generation."""
    middles: list[float] = field(default_factory=list)

    @property
    def width(self) -> float:
        return self.strategy.step

    def ask(self, rng: np.random.Generator, crowd: int, evaluations: int) -> Points:
        return self.strategy.ask(rng)

    def tell(self, points: Points, costs: Costs, chart: Chart, thorough: bool) -> Ending | None:
        strategy = self.strategy
        strategy.tell(costs)
        order = costs.argsort(kind="stable")
        low, middle = float(costs[order[0]]), float(costs[order[len(order) // 2]])
        if low < self.cost:
            self.point, self.cost = points[order[0]].copy(), low
        window = WINDOW + math.ceil(WINDOW * len(self.point) / len(costs))
        self.lows = [*self.lows[1 - 2 * PATIENCE * window :], low]
        self.middles = [*self.middles[1 - 2 * PATIENCE * window :], middle]
        if len(self.lows) < window:
            return None
        lowest = min(self.lows[-window:])
        if lowest == FAILED:
            return "stuck"
        # At the edge of the feasible region the middle cost is no value, but the lows are.
        variation = max(c for c in (*self.lows[-window:], middle) if c <= max(LARGEST, lowest))
        variation -= lowest
        if lowest <= LARGEST:
            reached = lowest - self.cost <= chart.tie(self.cost)
            if variation <= chart.tolerance(lowest):
                return "converged" if reached else "hopeless"
            if not thorough and variation < ROUGH_HOPE * chart.gap(lowest):
                return "hopeless"
        if strategy.step < FINEST_STEP or strategy.condition >= 0.5 * MAX_CONDITION:
            return "stuck"
        if len(self.lows) == 2 * PATIENCE * window and strategy.generation % window == 0:
            half = PATIENCE * window
            if all(sorted(c[half:])[half // 2] >= sorted(c[:half])[half // 2] for c in (self.lows, self.middles)):
                return "stuck"
        return None

    def basin(self) -> Basin:
        return Basin(self.point, self.cost, self.width, axes=self.strategy.root)
