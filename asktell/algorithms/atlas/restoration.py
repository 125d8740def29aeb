"""Feasibility restoration: from a point that breaks constraints to one that a search can use."""

import math

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Basin
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.task import Ending, Search
from asktell.core.arrays import Costs, Floats, Mask, Points
from asktell.core.costs import LARGEST
from asktell.core.record import record


@record("atlas.Restoration")
class Restoration(Search):
    """Newton steps on linear models of the constraints, with Broyden's update."""

    place: Floats
    lowest: float
    reach: float
    free: Mask
    limits: Floats
    """(m,) the constraints at `place`."""
    jacobian: Floats | None = None
    steps: int = 0

    @staticmethod
    def start(
        context: Context, point: Floats, cost: float, radius: float, free: Mask
    ) -> "Restoration":
        limits = context.outputs(point[None])[0, 1:]
        return Restoration(context.space.snap(point[None])[0], cost, radius, free, limits)

    @property
    def point(self) -> Floats:
        return self.place

    @property
    def cost(self) -> float:
        return self.lowest

    @property
    def radius(self) -> float:
        return self.reach

    @property
    def variation(self) -> float:
        return math.inf

    def block(self, context: Context) -> int:
        return 1

    def capacity(self) -> int:
        return 0

    def ask(self, context: Context, count: int) -> Points:
        """One step, or first the points of a forward difference."""
        if self.jacobian is not None:
            return context.space.snap((self.point + self._step(self.jacobian))[None])
        sizes = np.maximum(settings.FIRST_SCALE * self.radius, context.space.cell_at(self.point))
        steps = np.diag(np.where(self.point > 0.5, -sizes, sizes))[self.free]
        return np.asarray(np.clip(self.point + steps, 0.0, 1.0))

    def tell(self, points: Points, costs: Costs, context: Context, thorough: bool) -> Ending | None:
        limits = context.outputs(points)[:, 1:]
        moves, changes = points - self.point, limits - self.limits
        known = np.asarray(np.isfinite(changes).all(axis=1) & moves.any(axis=1))
        if self.jacobian is None:
            self.jacobian = np.array(np.linalg.lstsq(moves[known], changes[known])[0].T, float)
        elif known[0]:
            move = moves[0]
            self.jacobian += np.outer(changes[0] - self.jacobian @ move, move) / (move @ move)
        if costs[best := int(np.fmin(costs, np.inf).argmin())] < self.cost:
            self.place, self.lowest = points[best].copy(), float(costs[best])
            self.limits = limits[best]
        else:
            self.reach *= settings.RESTORATION_SHRINK
        self.steps += 1
        if self.cost <= LARGEST:
            return "feasible"
        return "stuck" if self.steps > settings.RESTORATION_STEPS + context.dimension else None

    def basin(self) -> Basin:
        return Basin(self.point, self.cost, self.radius)

    def _step(self, jacobian: Floats) -> Floats:
        """The least move that puts the models a little inside, or midway in a thin band."""
        from scipy.optimize import least_squares

        sizes = np.linalg.norm(jacobian, axis=1)
        sizes[sizes == 0] = np.inf
        slopes, outside = jacobian[:, self.free] / sizes[:, None], self.limits / sizes
        scale = float(outside.max(initial=0.0))
        step, reach = np.zeros(len(self.point)), self.radius / settings.FIRST_RADIUS
        if not scale > 0:
            return step

        def residuals(move: Floats) -> Floats:
            excess = np.maximum(outside / scale + slopes @ move + settings.RESTORATION_MARGIN, 0.0)
            return np.concatenate([excess, move / settings.CERTAIN])

        here = self.point[self.free]
        bounds = np.maximum(-here, -reach) / scale, np.minimum(1 - here, reach) / scale
        step[self.free] = scale * least_squares(residuals, np.zeros(len(here)), bounds=bounds).x
        return np.clip(self.point + step, 0.0, 1.0) - self.point
