"""The response-surface search, for the bottom of a noisy basin, and when it has finished."""

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Basin
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.subspace import Subspace
from asktell.algorithms.atlas.task import Driven, Ending
from asktell.core.arrays import Costs, Points
from asktell.core.costs import LARGEST
from asktell.core.record import record
from asktell.searches.response_surface import ResponseSurface


@record("atlas.NoisySearch")
class NoisySearch(Driven):
    """One pass. A later one starts afresh from history, which holds all that this one learned."""

    surface: ResponseSurface
    subspace: Subspace
    spent: int = 0

    @staticmethod
    def start(context: Context, basin: Basin) -> "NoisySearch":
        recent = context.study[-settings.SURROGATE_RESULTS :]
        subspace = Subspace.through(basin.point, context)
        own = subspace.holds(recent.points, context)
        known = subspace.inner(recent.points[own]), context.unpenalised(recent.costs[own])
        radius = min(max(settings.ZOOM * basin.radius, settings.STRIDE), settings.RADII[1])
        point, curvature = subspace.inner(basin.point), subspace.inner_matrix(basin.curvature)
        surface = ResponseSurface.start(point, radius, context.archive.noise, known, curvature)
        return NoisySearch(surface, subspace)

    @property
    def method(self) -> ResponseSurface:
        return self.surface

    @property
    def variation(self) -> float:
        return self.surface.noise

    def block(self, context: Context) -> int:
        return context.dimension + 1

    def capacity(self) -> int:
        return 2 * len(self.point) + 1

    def tell(self, points: Points, costs: Costs, context: Context, thorough: bool) -> Ending | None:
        surface, back, n = self.surface, ~np.isnan(costs), context.dimension
        surface.tell(self.subspace.inner(points[back]), costs[back])
        self.spent += len(costs)
        if self.spent < settings.PASS[thorough] * (n + 1):
            return None
        gap = context.archive.gap(min(self.cost, LARGEST))
        if surface.predicted_gain < settings.NOISE_HOPE * surface.noise:
            return "converged"
        if not thorough and surface.predicted_gain < settings.EVOLUTION_HOPE[1] * gap:
            return "hopeless"
        return "stuck" if self.spent > settings.CRAWL[0] * (n + 2) ** 2 else None

    def basin(self) -> Basin:
        curvature = self.subspace.placed_matrix(self.surface.curvature)
        return Basin(self.point, self.cost, self.radius / settings.ZOOM, curvature)
