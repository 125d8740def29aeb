"""The trust-region search, for smooth basins, and the rules for when it has finished."""

import math
from dataclasses import field, replace
from functools import partial

import numpy as np

from asktell.algorithms.atlas import conditions, settings
from asktell.algorithms.atlas.archive import Basin
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.subspace import Subspace
from asktell.algorithms.atlas.task import Driven, Ending
from asktell.core.arrays import Costs, Floats, Mask, Points
from asktell.core.costs import FAILED, LARGEST
from asktell.core.record import record
from asktell.models.residuals import ResidualModel
from asktell.searches.constrained_region import ConstrainedRegion
from asktell.searches.trust_region import Modeller, TrustRegion


@record("atlas.ModelSearch")
class ModelSearch(Driven):
    """Dozens of evaluations for a basin that a polynomial describes, and fewer given residuals.

    A discrete axis is held where it is once the region is narrower than its step.
    """

    region: TrustRegion
    subspace: Subspace
    seen: int
    """How many of the study's results it has looked at."""
    spent: int = 0
    failed: int = 0
    close: bool = False
    """Whether it has had the value to full precision, and is only refining the point."""
    zooms: list[tuple[float, float]] = field(default_factory=list)
    """The radius and the size of the Hessian, each time that the region has zoomed in."""
    rim: tuple[float, float] = (math.inf, math.inf)
    """The size of the Hessian, and the highest cost in the region, when it last fell sharply."""
    steady: Floats | None = None
    """The Hessian at the last zoom that did not sharpen it."""
    seems_rounded: bool = False
    """Whether it is stuck in a smooth basin, on what may be only the last digits of the costs."""

    @staticmethod
    def start(
        context: Context,
        point: Floats,
        cost: float,
        radius: float,
        curvature: Floats | None = None,
        free: Mask | None = None,
    ) -> "ModelSearch":
        """A search from a feasible point, which builds on the results around it."""
        radius = min(max(radius, settings.ZOOM * settings.RADII[0]), settings.RADII[1])
        if free is None:
            cell = np.where(context.held, np.inf, context.space.cell_at(point))
            radius = radius if (cell < 2 * radius).any() else float(cell.min())
            free = cell < 2 * radius
        subspace = Subspace.through(point, context, free)
        region = TrustRegion.start(
            *(subspace.inner(subspace.anchor), cost, radius, subspace.inner_matrix(curvature)),
            high_order=context.surrogates
            and not context.loss
            and "polynomial" not in context.without,
        )
        if context.study.constrained or context.space.region:
            outputs = context.outputs(point[None])[0]
            if (np.abs(outputs) <= LARGEST).all():
                region = ConstrainedRegion.around(region, outputs[1:])
        search = ModelSearch(region, subspace, context.evaluations)
        search._expand_conditions(region.point, context)
        points, costs = context.nearby(point)
        if not context.surrogates:  # a quadratic cannot take in another basin
            points, costs = points[costs >= cost], costs[costs >= cost]
        search._remember(points, costs, context)
        if context.surrogates and not region.lacking():
            region.plan(modeller=search._modeller(context))
        return search

    @property
    def method(self) -> TrustRegion:
        return self.region

    @property
    def variation(self) -> float:
        return self.region.variation

    def block(self, context: Context) -> int:
        region, n = self.region, len(self.region.point)
        count = min(max(region.block, context.evaluations // (settings.PLENTY * n) + 1), n + 1)
        if len(region.trial):
            return count
        return max(1, min(region.lacking(), count) if region.hessian.any() else region.lacking())

    def capacity(self) -> int:
        return len(self.region.point) + 2

    def ask(self, context: Context, count: int) -> Points:
        self.spent += count
        asked = self.region.ask(context.rng, count)
        if not (context.space.region or context.cell.any()):
            return self.subspace.placed(asked)
        points = conditions.admissible(self.region, asked, self.subspace, context)
        self.region.amend(asked, self.subspace.inner(points))
        return points

    def tell(self, points: Points, costs: Costs, context: Context, thorough: bool) -> Ending | None:
        own, inner = self.subspace.holds(points, context), self.subspace.inner
        points, costs, region = points[own], costs[own], self.region
        if context.surrogates and context.evaluations > self.seen + len(points):
            others = context.study[self.seen :]
            apart = ~(others.points[:, None] == points).all(axis=2).any(axis=1)
            apart &= ~(inner(others.points)[:, None] == region.awaited).all(axis=2).any(axis=1)
            self._remember(others.points[apart], context.unpenalised(others.costs[apart]), context)
        self.seen = context.evaluations
        self.failed += int(np.count_nonzero(costs == FAILED))
        if isinstance(region, ConstrainedRegion):
            region.observe(inner(points), context.outputs(points))
        if context.space.region and (lower := costs < self.cost).any():
            self._expand_conditions(inner(points[np.where(lower, costs, np.inf).argmin()]), context)
        region.tell(inner(points), costs, self._modeller(context))
        if context.cell.any():
            reach = 2 * region.radius * np.abs(region.axes).max(axis=1)
            if (held := inner(context.space.cell_at(self.point)) > reach).any():
                return self._hold(held, context)
        return self._ending(context, thorough)

    def basin(self) -> Basin:
        height = self.rim[1] - self.cost or math.inf
        return Basin(self.point, self.cost, self.radius, self._curvature(), height=height)

    def rounded_basin(self) -> Basin:
        """Its basin, if the roughness at the bottom is from rounding."""
        spread = settings.SIGNAL * max(self.variation, self.region.error)
        return replace(self.basin(), curvature=self.steady, spread=spread)

    def _ending(self, context: Context, thorough: bool) -> Ending | None:
        region, archive, cost = self.region, context.archive, self.cost
        if (
            archive.noise
            and min(region.variation, region.predicted_gain) < settings.SIGNAL * archive.noise
        ):
            return "noise"
        size = float(np.abs(region.curvature).max())
        if (region.poised or region.gauss_newton) and settings.ZOOM * size < self.rim[0]:
            self.rim = size, cost + region.variation
        # Far up a steep or wide basin each zoom looks like the last, and no depth is known yet.
        depth = min(archive.depth(cost), settings.LOCAL_DEPTH * (self.rim[1] - cost))
        round_off = settings.RESOLUTION * abs(cost)
        if cost >= archive.best - archive.rounding:  # a deeper basin may be smoother
            round_off += archive.rounding / settings.DEVIATIONS
        precise = region.predicted_gain <= settings.PRECISION * depth + round_off
        if precise and isinstance(region, ConstrainedRegion) and region.is_guessing:
            return "stuck"
        self.close |= precise
        settled = region.length * region.radius < settings.SETTLED
        if precise and (
            settled or region.predicted_gain <= settings.RESOLUTION * depth + round_off
        ):
            return "converged"
        cornered = (np.abs(region.point - 0.5) == 0.5).all() and region.predicted <= 0
        if cornered and region.radius < settings.CHORD:  # no step is left to test the model by
            return "converged"
        gap = 0.0 if thorough else archive.gap(cost)
        if (
            region.variation < settings.MODEL_VARIATION * gap
            and region.predicted_gain < settings.MODEL_HOPE * gap
        ):
            return "hopeless"
        # A smooth valley may be long and narrow, but CMA-ES would be slower along it.
        patience = settings.CRAWL[len(self.zooms) > 1 and not self._sharpens(*self.zooms[-2:])]
        crawling = self.spent > patience * (len(region.point) + 5) ** 2
        # No model shows it the edge of a region that fails.
        crawling |= self.failed > max(self.spent / 2, settings.FAILURES * (len(region.point) + 2))
        if crawling or region.radius < settings.RADII[0] or self._is_kinked(size):
            slight = self.variation <= settings.ROUNDING * depth and self.steady is not None
            self.seems_rounded = slight and not (crawling or self.close)
            return "converged" if self.close else "stuck"
        return None

    def _is_kinked(self, size: float) -> bool:
        """Whether curvature keeps growing as the region shrinks, as at a kink or in noise."""
        region, zooms = self.region, self.zooms
        on_edge = isinstance(region, ConstrainedRegion) and region.on_edge
        if on_edge or not region.poised or (zooms and region.radius * settings.ZOOM > zooms[-1][0]):
            return False
        zooms.append((region.radius, size))
        if len(zooms) > 1 and not self._sharpens(*zooms[-2:]):
            self.steady = self._curvature()
        # The first zoom's Hessian is barely learned.
        return len(zooms) > 3 and self._sharpens(*zooms[-3:-1]) and self._sharpens(*zooms[-2:])

    @staticmethod
    def _sharpens(wide: tuple[float, float], close: tuple[float, float]) -> bool:
        return bool(0 < wide[1] * (wide[0] / close[0]) ** settings.KINK < close[1])

    def _hold(self, held: Mask, context: Context) -> Ending | None:
        """Go on over the other axes, if there are any."""
        free = self.subspace.free.copy()
        free[self.subspace.free] = ~held
        if not free.any():
            return "converged"
        rest = self.start(context, self.point, self.cost, self.radius, self._curvature(), free)
        self.region, self.subspace = rest.region, rest.subspace
        self.zooms, self.steady = [], None
        return None

    def _remember(self, points: Points, costs: Costs, context: Context) -> None:
        own = self.subspace.holds(points, context)
        places = self.subspace.inner(context.space.snap(points[own]))
        if isinstance(self.region, ConstrainedRegion):
            self.region.observe(places, context.outputs(points[own]))
        self.region.remember(places, costs[own])

    def _expand_conditions(self, centre: Floats, context: Context) -> None:
        if isinstance(self.region, ConstrainedRegion) and (allowed := context.space.region):
            point = self.subspace.placed(centre)
            self.region.known = conditions.expansions(allowed, self.subspace, point)

    def _modeller(self, context: Context) -> Modeller | None:
        return partial(self._model, context) if context.loss else None

    def _model(
        self, context: Context, points: Points, steps: Floats, lengths: Floats
    ) -> ResidualModel | None:
        """None unless the centre and most of the `points` have residuals."""
        known = context.study.at(np.vstack([self.point, self.subspace.placed(points)]))
        pairs = zip(known.rows.tolist(), known.residuals, strict=True)
        rows = {place - 1: row for place, row in pairs if row is not None}
        if not context.loss or (base := rows.pop(-1, None)) is None or len(rows) <= len(points) / 2:
            return None
        used, changes = list(rows), np.array(list(rows.values())) - base
        scale = context.archive.depth(self.cost) or self.cost or 1.0
        return ResidualModel(steps[used], lengths[used], base, changes, context.loss, scale)

    def _curvature(self) -> Floats:
        return self.subspace.placed_matrix(self.region.curvature)
