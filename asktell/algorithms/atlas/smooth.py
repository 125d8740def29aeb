"""The search for smooth basins, with the rules for when it has finished."""

from dataclasses import field
from typing import Literal

import numpy as np

from asktell.algorithms.atlas.chart import PRECISION, RESOLUTION, Basin
from asktell.algorithms.atlas.scene import Scene
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import LARGEST
from asktell.core.record import record
from asktell.searches.edge_region import EdgeRegion
from asktell.searches.trust_region import TrustRegion

Ending = Literal["converged", "hopeless", "stuck", "bowl"]

RADII = (1e-7, 0.25)
"""The range of first radii."""
HOPE = 1e-3
"""A model that promises less than this share of the gap to the range of interest stops."""
SETTLED = 3e-7
"""A step this short has found the point, as well as the value."""
COLLAPSE = 1e-9
"""A smooth basin has settled long before the region is this small."""
ZOOM = 6.0
SHARPENING = 0.6
"""Curvature that grows as this power of the zoom is no smooth basin's; a kink's power is 1."""
CROWD_SHARE = 8
"""A block takes up to one in so many of the evaluations in flight."""
PLENTY = 700
"""Blocks grow by a point for each so many evaluations a dimension: fewer fits, little waste."""


@record("atlas.Smooth")
class Smooth:
    """A trust-region search: dozens of evaluations for a basin that a quadratic describes."""

    region: TrustRegion
    spent: int = 0
    close: bool = False
    """Whether it has had the value to full precision, and is only refining the point."""
    marks: list[tuple[float, float]] = field(default_factory=list)
    """The radius and the size of the Hessian, each time that the region has zoomed in."""

    @staticmethod
    def start(
        scene: Scene, point: Floats, cost: float, radius: float, curvature: Floats | None = None
    ) -> "Smooth":
        known = scene.survey.around(point, 2 * scene.dimension + 1)
        radius = min(max(radius, RADII[0]), RADII[1])
        return Smooth.of(TrustRegion.start(point, cost, radius, known, curvature), scene)

    @staticmethod
    def of(region: TrustRegion, scene: Scene) -> "Smooth":
        if scene.results.constrained:
            outputs = scene.outputs(region.points)
            if (np.abs(outputs[-1]) <= LARGEST).all() and outputs[-1, 0] == region.cost:
                return Smooth(EdgeRegion.around(region, outputs))
        return Smooth(region)

    @property
    def point(self) -> Floats:
        return self.region.center

    @property
    def cost(self) -> float:
        return self.region.cost

    @property
    def width(self) -> float:
        return self.region.radius

    def ask(self, scene: Scene) -> Points:
        n = scene.dimension
        count = max(n // 2, scene.crowd // CROWD_SHARE, scene.evaluations // (PLENTY * n) + 1)
        return self.region.ask(scene.rng, min(count, n + 1))

    def tell(self, points: Points, costs: Costs, scene: Scene, thorough: bool) -> Ending | None:
        """Take the block's costs, NaN for any but the first that is not back yet."""
        region, n, back = self.region, len(self.point), ~np.isnan(costs)
        chart = scene.chart
        if isinstance(region, EdgeRegion):
            region.observe(points[back], scene.outputs(points[back]))
        region.tell(points[back], costs[back])
        self.spent += len(costs)
        precise = region.promise <= chart.margin(PRECISION, self.cost)
        self.close |= precise
        if precise and (
            region.length * region.radius < SETTLED
            or region.promise <= chart.margin(RESOLUTION, self.cost)
        ):
            return "converged"
        gap = 0.0 if thorough else chart.gap(self.cost)
        if region.relief < 0.3 * gap and region.promise < HOPE * gap:
            return "hopeless"
        crawling = self.spent > 100 + 60 * n + 6 * n * n  # thrice what a hard smooth basin takes
        if crawling or region.radius < COLLAPSE or self._sharpens():
            return "converged" if self.close else "stuck"
        return None

    def late(self, points: Points, costs: Costs) -> None:
        self.region.remember(points, costs)

    def basin(self) -> Basin:
        return Basin(self.point, self.cost, self.width, curvature=self.region.curvature)

    def _sharpens(self) -> bool:
        """Whether curvature keeps growing as the region shrinks, as at a kink or in noise."""
        radius, marks = self.region.radius, self.marks
        on_edge = isinstance(self.region, EdgeRegion) and self.region.on_edge
        if on_edge or self.region.doubted or (marks and radius * ZOOM > marks[-1][0]):
            return False
        marks.append((radius, float(np.abs(self.region.curvature).max())))
        return (
            len(marks) > 3
            and all(  # the first mark's Hessian is barely learned
                0 < wide[1] * (wide[0] / close[0]) ** SHARPENING < close[1]
                for wide, close in (marks[-3:-1], marks[-2:])
            )
        )
