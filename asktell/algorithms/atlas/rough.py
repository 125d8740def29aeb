"""The search for rugged, kinked and noisy basins, with the rules for when it has finished."""

import math
from dataclasses import field

import numpy as np

from asktell.algorithms.atlas.chart import PRECISION, Basin
from asktell.algorithms.atlas.scene import Scene
from asktell.algorithms.atlas.smooth import RADII, Ending, Smooth
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import FAILED, LARGEST
from asktell.core.record import record
from asktell.searches.cma import CMA, MAX_CONDITION, default_population
from asktell.searches.trust_region import TrustRegion

WINDOW = 4
"""Progress is judged over this many generations, and as many for each D points of one."""
PATIENCE = 6
"""It is stuck after this many windows without progress."""
OVERSTATED = 20
"""The variation over a window is about this many times what is left to gain."""
HOPE = 0.03
"""It stops when the variation is under this share of its gap to the range of interest."""
EXACT = 3e-5
"""The same, for an end that guesses will be made from."""
LEAD = 1e-3
"""The same, of its lead over all else: that may be beaten yet, so polishing can wait."""
FINEST_STEP = 1e-16
ZOOM = 3.0
BOWL = 1.5
"""A spread of costs that falls as this power of the step is a bowl's; a cone's power is 1."""
CROWD_SHARE = 12
"""A generation takes at least one in so many of the evaluations in flight."""
PAIRED = True
"""Opposite pairs save a third of the evaluations at kinks, and miss fewer fractal optima."""


@record("atlas.Rough")
class Rough:
    """CMA-ES: it averages over ruggedness and noise, and follows kinks and edges."""

    strategy: CMA
    point: Floats
    cost: float = FAILED
    """The best of recent generations: an early lucky sample may lie in another basin."""
    age: int = 0
    lows: list[float] = field(default_factory=list)
    middles: list[float] = field(default_factory=list)
    variation: float = math.inf
    rival: float = -math.inf
    """Below this cost an end is worth locating exactly."""
    mark: tuple[float, float] = (math.inf, math.inf)
    """The step and the spread of costs when it last looked for a bowl."""

    @staticmethod
    def start(
        scene: Scene, point: Floats, step: float, growth: float = 1.0, axes: Floats | None = None
    ) -> "Rough":
        size = max(int(growth * default_population(scene.dimension)), scene.crowd // CROWD_SHARE)
        strategy = CMA.start(point, max(step, 10 * FINEST_STEP), size + size % 2, axes)
        strategy.paired = PAIRED
        return Rough(strategy, point)

    @property
    def width(self) -> float:
        return self.strategy.step

    def ask(self, scene: Scene) -> Points:
        return self.strategy.ask(scene.rng)

    def tell(self, points: Points, costs: Costs, scene: Scene, thorough: bool) -> Ending | None:
        """Take the generation's costs, NaN for any that is not back yet."""
        strategy, chart = self.strategy, scene.chart
        if math.isnan(costs[costs.argmax()]):
            back = ~np.isnan(costs)
            points, costs, strategy.normals = points[back], costs[back], strategy.normals[back]
        strategy.tell(costs)
        window = WINDOW + math.ceil(WINDOW * len(self.point) / strategy.population)
        self._note(points, costs, window)
        if len(self.lows) < window:
            return None
        lowest = min(self.lows[-window:])
        if lowest <= LARGEST:
            if self.variation <= chart.margin(OVERSTATED * PRECISION, lowest):
                return "converged"
            gap = 0.0 if thorough else chart.gap(lowest)
            lead = 0.0 if thorough else min(chart.best - lowest, chart.depth(lowest))
            if self.variation < max((EXACT if lowest < self.rival else HOPE) * gap, LEAD * lead):
                return "hopeless"
            if strategy.step > 10 * RADII[0] and self._is_bowl(scene) and gap < 2 * self.variation:
                return "bowl"
        if strategy.step < FINEST_STEP or strategy.condition >= 0.5 * MAX_CONDITION:
            return "converged"
        return "stuck" if lowest == FAILED or self._stalls(window) else None

    def late(self, points: Points, costs: Costs) -> None:
        if costs[0] < self.cost:
            self.point, self.cost, self.age = points[0], float(costs[0]), 0

    def shortcut(self, points: Points, costs: Costs, scene: Scene) -> Smooth:
        """A trust-region search from where this one stands, given its last generation."""
        radius = min(self.width * math.sqrt(len(self.point)), RADII[1])
        known, shape = (points, costs), self.strategy.root
        self.mark = self.width / 10, math.inf  # if that fails, look again only much closer in
        return Smooth.of(
            TrustRegion.start(self.point, self.cost, radius, known, shape=shape), scene
        )

    def basin(self) -> Basin:
        blur = self.variation if self.variation < math.inf else 0.0
        axes, exact = self.strategy.root, self.width < RADII[0]
        return Basin(self.point, self.cost, self.width, axes=axes, blur=blur, exact=exact)

    def _note(self, points: Points, costs: Costs, window: int) -> None:
        order = costs.argsort(kind="stable")
        low, middle = float(costs[order[0]]), float(costs[order[len(order) // 2]])
        self.age += 1
        if low < self.cost or (self.age > 2 * window and low <= LARGEST):
            self.point, self.cost, self.age = points[order[0]].copy(), low, 0
        self.lows = [*self.lows[1 - 2 * PATIENCE * window :], low]
        self.middles = [*self.middles[1 - 2 * PATIENCE * window :], middle]
        # At the edge of the feasible region the middle cost is no value, but the lows are.
        values = [cost for cost in (*self.lows[-window:], middle) if cost <= LARGEST]
        self.variation = max(values) - self.cost if len(values) > 2 else math.inf

    def _is_bowl(self, scene: Scene) -> bool:
        step, (before, spread_before) = self.strategy.step, self.mark
        if step * ZOOM > before:
            return False
        spread = sum(self.middles[-3:]) - sum(self.lows[-3:])
        self.mark = step, spread
        if scene.results.constrained:  # an edge makes a cone of any bowl, but models can follow it
            return True
        return before < math.inf and spread * (before / step) ** BOWL < spread_before < LARGEST

    def _stalls(self, window: int) -> bool:
        half = PATIENCE * window
        if len(self.lows) < 2 * half or self.strategy.generation % window:
            return False
        return all(
            sorted(costs[half:])[half // 2] >= sorted(costs[:half])[half // 2]
            for costs in (self.lows, self.middles)
        )
